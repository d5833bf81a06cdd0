import json

import numpy as np
import pandas as pd
import pytest

import hci
from experiments.hammer_study import index_errors
from experiments.simulated_auctions import simulate, simulate_market
from tests.methods.artists.lots import months, steady

NAMES = [f"Artist {n}" for n in range(12)]


def values(series):
    return series.rows.set_index("period")["index"]


def test_prices_that_all_rise_one_percent_a_month():
    sales = steady(NAMES, "2010-01", 36)
    series = hci.hammer(sales.assign(price=100 * 1.01 ** np.repeat(np.arange(36), 12)))
    assert values(series)[:"2010-11"].isna().all()
    assert list(values(series)["2010-12":]) == pytest.approx(1000 * 1.01 ** np.arange(25), rel=1e-3)
    assert series.groups is None
    assert set(series.rows["status"]) == {"before the first rebalancing", "ok"}


def test_dear_newcomers_do_not_move_the_index():
    sales = pd.concat([steady(NAMES, "2010-01", 36), steady(["Artist X", "Artist Y"], "2011-03", 22, price=1e7)])
    series = hci.hammer(sales)
    assert list(values(series).dropna()) == pytest.approx([1000] * 25)
    assert list(series.rows["n"][16:18]) == [12, 14]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_index_follows_its_holdings_true_worth_though_the_mix_shifts(seed):
    market = simulate_market(seed, artists=100, years=8)
    sales = market.sales
    sales = sales[(sales["date"] < "2012") | (sales["medium"] == "Oil") | (sales["area"] > 4000)]
    errors = index_errors(hci.hammer(sales, facts=market.facts, top=20), market)
    assert len(errors) == 85
    assert np.sqrt((errors**2).mean()) < 0.06
    assert index_errors(hci.hammer(sales, top=20, without=["medium", "area"]), market).iloc[-1] > 0.15


def test_constituents_are_each_segments_best_on_the_trailing_year_weighted_by_score():
    sales = simulate(0, artists=12, years=3)
    table = hci.hammer(sales, top=4).tables["constituents"]
    assert list(table["period"].unique()) == ["2008-12", "2009-06", "2009-12", "2010-06", "2010-12"]
    year = pd.concat([hci.hammer_scores(sales, month=month) for month in months("2008-12", 13)[1:]])
    best = year.query("segment == 'Modern'").groupby("artist")["score"].mean().nlargest(4)
    held = table.query("period == '2009-12' and segment == 'Modern'").set_index("artist")
    assert list(held.index) == list(best.index)
    assert list(held["weight"]) == pytest.approx(list(best / best.sum()))


def test_at_most_500_of_a_segment_are_held():
    assert hci.hammer(steady([f"Artist {n}" for n in range(510)], "2010-01", 12)).rows["n"].iloc[-1] == 500


def test_each_segment_has_its_own_index():
    flat = steady(NAMES, "2010-01", 30).assign(sector="Flat")
    rising = flat.assign(sector="all", price=100 * 1.02 ** np.repeat(np.arange(30), 12))
    last = hci.hammer(pd.concat([flat, rising])).to_frame().groupby("group")["index"].last()
    expected = {"Flat": 1000, "all (segment)": 1000 * 1.02**18, "all": 1000 * 1.02**9}
    assert last.to_dict() == pytest.approx(expected, rel=1e-3)


def test_a_long_gap_has_no_values_and_the_next_sales_link_across_it():
    series = hci.hammer(pd.concat([steady(NAMES, "2010-01", 14), steady(NAMES, "2014-02", 24, price=200)]))
    rows = series.rows.set_index("period")
    assert list(rows["status"][["2011-03", "2013-02", "2014-02"]]) == [
        "no sales: carried forward",
        "no sale in 24 months",
        "resumes after a gap",
    ]
    assert rows["index"]["2013-02":"2014-01"].isna().all()
    assert rows["index"].iloc[-1] == pytest.approx(2000, rel=0.01)


def test_the_settings_make_the_series_again_in_any_row_order(tmp_path):
    market = simulate_market(0, artists=12, years=3, unsold=0.1)
    market.facts.to_csv("facts.csv", index=False)
    series = hci.hammer(market.sales, facts="facts.csv", top=3, weights={"rarity": 1, "velocity": 3}, heritage="Modrn")
    assert series.settings["facts"] == [str(tmp_path / "facts.csv")]
    assert "Did you mean 'Modern'" in series.warnings[0]
    assert list(series.tables["weights"].iloc[-1][["velocity", "rarity", "liquidity"]]) == [0.75, 0.25, 0]
    shuffled = market.sales.sample(frac=1, random_state=0)
    again = getattr(hci, series.method)(sources=shuffled, **json.loads(json.dumps(series.settings)))
    pd.testing.assert_frame_equal(again.to_frame(), series.to_frame())


@pytest.mark.parametrize(("first", "weights"), [("2010-02", "equal"), ("2010-01", {"rarity": 1})])
def test_an_index_that_cannot_start_is_refused(first, weights):
    with pytest.raises(hci.InputError, match="no artist has a score in any June or December"):
        hci.hammer(steady(NAMES, first, 13), weights=weights)
