import statistics

import numpy as np
import pandas as pd
import pytest

import hci
from experiments.simulated_auctions import simulate
from hci.diagnostics.measures import diagnose, volatility
from tests.methods.regression.made import planted, quarterly, stones


def from_values(index):
    return hci.IndexSeries(pd.DataFrame({"period": [str(2000 + n) for n in range(len(index))], "index": index}), "own")


def test_volatility_is_the_rolling_spread_of_returns_and_bridges_no_gap():
    table = volatility(from_values([100, 110, 99, 99, np.nan, 120]))
    expected = [*[np.nan] * 3, statistics.stdev([0.1, -0.1, 0]), np.nan, np.nan]
    assert table["volatility"].tolist() == pytest.approx(expected, nan_ok=True)


def test_a_series_without_data_says_what_it_cannot_show():
    series = diagnose(from_values([100, 110, 99, 99]))
    assert series.tables["diagnostics"]["measure"].tolist() == ["mean volatility"]
    assert [note.split(":")[0] for note in series.notes[1:]] == ["No figure for revision", "No figure for accuracy"]


def test_revision_by_hand():
    # B and C put Q2 at 200 by way of Q3, and A's own pair at 100. The three pairs share the difference equally.
    sales = quarterly("A Q1 1; A Q2 1; B Q1 1; B Q3 2; C Q2 1; C Q3 1", "id")
    [row] = diagnose(hci.repeat_sales(sales, period="quarter"), sales).tables["revision"].to_dict("records")
    assert row["period"] == "2020-Q2"
    assert [row["first"], row["latest"], row["mean"]] == pytest.approx([100, 100 * 2 ** (1 / 3), 2 ** (1 / 3) - 1])


def test_a_pair_is_judged_by_an_index_that_never_saw_it():
    quarterly("A Q1 100; A Q2 110; B Q1 100; B Q2 130", "id").to_csv("sales.csv", index=False)
    table = diagnose(hci.repeat_sales("sales.csv", period="quarter")).tables["accuracy"]
    assert table["error"].tolist() == pytest.approx([(130 - 110) / 110, (110 - 130) / 130])
    assert table["error_without_index"].tolist() == pytest.approx([-10 / 110, -30 / 130])


def test_only_the_chosen_artists_resales_are_judged():
    sales = planted(lots=200, sets=20).rename(columns={"set": "id"})
    table = diagnose(hci.sets(sales, artists="artist 1"), sales).tables["accuracy"]
    assert set(table["id"]) == {"1", "6", "11", "16"}
    sales["sector"] = np.where(sales["artist"] == "Artist 2", "Modern", "Old")
    table = diagnose(hci.sector(sales, sector="modern"), sales).tables["accuracy"]
    assert set(table["id"]) == {"2", "7", "12", "17"}


def test_snapshots():
    stock = stones(0, count=200).assign(id=range(200))
    snapshots = {f"2025-01-0{day}": stock.assign(price=stock["price"] * 1.1**day) for day in range(1, 5)}
    figures = diagnose(hci.time_dummy(snapshots), snapshots).tables["diagnostics"].set_index("measure")
    assert figures["value"].tolist() == pytest.approx([0, 0, 0, 0, 0, 1 - 1 / 1.1], abs=1e-9)
    assert figures["n"].tolist() == [1, 3, 3, 600, 600, 600]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["sector", "artist_index", "hammer"])
def test_indices_that_never_look_ahead_are_never_revised(method):
    simulate(artists=12, years=6).to_csv("sales.csv", index=False)
    tables = diagnose(getattr(hci, method)("sales.csv"), vintages=2, folds=2).tables
    assert tables["revision"]["largest"].max() == 0
    assert len(tables["accuracy"]) > 20


def test_the_models_index():
    stock = stones(0, count=300).assign(id=range(300))
    snapshots = {f"2025-01-0{day}": stock.assign(price=stock["price"] * 1.1**day) for day in range(1, 4)}
    hci.train(stock, model="glm").save("baseline")
    series = diagnose(hci.score(hci.load("baseline"), snapshots), snapshots, folds=2)
    assert series.tables["revision"]["largest"].max() == 0
    assert series.tables["accuracy"]["error"].tolist() == pytest.approx([0] * 600, abs=1e-6)
