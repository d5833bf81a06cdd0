import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from experiments.simulated_auctions import simulate
from hci.methods.artists.sums import highest
from tests.methods.artists.lots import PAPER_PRICES, lots, months, steady


def values(series):
    return series.rows.set_index("period")["index"]


def test_the_base_is_the_first_full_window():
    series = hci.artist_index(steady([f"Artist {n}" for n in range(10)], "2018-01", 26))
    assert values(series)[:"2019-11"].isna().all()
    assert list(values(series)["2019-12":]) == pytest.approx([1000] * 3)
    assert list(series.rows["status"][22:24]) == ["window not yet full", "ok"]
    assert {f.code for f in series.findings if f.severity != "note"} == {"stale"}  # these prices never change


def test_a_chosen_base_may_lie_in_a_window_that_is_not_full():
    sales = lots(("A", "2020-01-15", 100), ("A", "2020-02-15", 400))
    with pytest.raises(hci.InputError, match="--base 2020-01"):
        hci.artist_index(sales)
    assert list(values(hci.artist_index(sales, base="2020-01"))) == pytest.approx([1000, 3000])


@pytest.mark.parametrize(("alpha", "last"), [(1, 60000), (0.5, 55379.9), (0.2, 47380.3)])
def test_the_papers_smoothing(alpha, last):
    sales = steady(["A"], "2020-01", 12).assign(price=PAPER_PRICES)
    assert values(hci.artist_index(sales, window=1, alpha=alpha)).iloc[-1] * 22 == pytest.approx(last, abs=0.05)


def test_the_papers_retention():
    names = [f"Artist {n}" for n in range(464)]
    sales = pd.concat([steady(names[:447], "2018-01", 1), steady(names[14:], "2018-02", 1)])
    row = hci.artist_index(sales, window=1).tables["retention"].iloc[0]
    assert (row["previous"], row["retained"], round(row["retention"], 2)) == (447, 433, 96.87)


def test_only_the_top_ten_thousand_are_summed():
    names = [f"Artist {n}" for n in range(10_050)]
    first, second = steady(names, "2020-01", 1), steady(names, "2020-02", 1).assign(price=np.arange(1, 10_051))
    series = hci.artist_index(pd.concat([first, second]), window=1)
    assert list(series.rows["n"]) == [10_000, 10_000]
    assert values(series).iloc[-1] == pytest.approx(1000 * sum(range(51, 10_051)) / (100 * 10_000))


def test_core_sums_only_artists_with_thirty_lots():
    january = [("A", "2020-01-15", 100)] * 30 + [("B", "2020-01-15", 900)] * 29
    february = [("A", "2020-02-15", 110)] * 30 + [("B", "2020-02-15", 900)] * 30
    assert list(values(hci.artist_index(lots(*january, *february), window=1, core=True))) == [1000, 10100]
    with pytest.raises(hci.InputError, match="Leave out --core"):
        hci.artist_index(lots(*january[1:]), window=1, core=True)


def test_a_move_splits_into_prices_entries_and_exits():
    sales = lots(("A", "2020-01-15", 60), ("B", "2020-01-15", 40), ("A", "2020-02-15", 66), ("C", "2020-02-15", 90))
    series = hci.artist_index(sales, window=1)
    move = series.tables["moves"].iloc[0].to_dict()
    assert move == {"period": "2020-02", "change": 560, "prices": 60, "entries": 900, "exits": -400} | {
        "entered": 1,
        "left": 1,
    }
    assert "+500.0 points" in series.warnings[0]


@pytest.mark.parametrize("weighting", ["date", "order"])
def test_the_details_add_up_to_the_index(weighting):
    sales = simulate(1, years=5, lots_a_year=2)
    series = hci.artist_index(sales, top=15, window=7, weighting=weighting)
    moves, last = series.tables["moves"], series.tables["constituents"]
    assert moves[["prices", "entries", "exits"]].sum(axis=1).to_numpy() == pytest.approx(values(series).diff().dropna())
    assert moves["entered"].sum() > 0
    prices = hci.artist_prices(sales, window=7, weighting=weighting).head(15)
    pd.testing.assert_frame_equal(last[prices.columns], prices)
    history = series.tables["artists"].query("period == '2012-12'").set_index("artist")["price"]
    assert list(history[last["artist"]]) == list(last["price"])


def test_a_month_with_an_empty_window_has_no_value():
    series = hci.artist_index(lots(("A", "2020-01-15", 100), ("A", "2020-04-15", 121)), window=2)
    assert list(values(series)) == pytest.approx([np.nan, 1000, np.nan, 1210], nan_ok=True)
    assert list(series.rows["status"][2:]) == ["no sales in the window", "thin: under 10 artists"]


def test_one_dominant_artist_is_marked():
    sales = steady([f"Artist {n}" for n in range(10)], "2020-01", 1).assign(price=[1000] + [100] * 9)
    assert hci.artist_index(sales, window=1).rows["status"].item() == "one artist is over half the sum"


def test_houses_are_chosen_and_their_shares_shown():
    sales = steady("ABC", "2020-01", 2).assign(house=["Sotheby's", "Phillips", "Other"] * 2, price=[300, 100, 999] * 2)
    series = hci.artist_index(sales, window=2, houses=["sothebys", "Phillips", "Othr"])
    assert series.tables["houses"].set_index("house")["share"].to_dict() == {"Sotheby's": 0.75, "Phillips": 0.25}
    assert (series.sources[0].kept, series.sources[0].read) == (4, 6)
    assert "Did you mean 'Other'" in series.warnings[0]
    with pytest.raises(hci.InputError, match="made no sale"):
        hci.artist_index(sales, houses="Nowhere")


def test_neither_row_order_nor_splitting_the_file_matters():
    sales = simulate(2, years=4, lots_a_year=3)
    shuffled = sales.sample(frac=1, random_state=0)
    parts = [shuffled.iloc[:100], shuffled.iloc[100:].assign(artist=lambda rows: rows["artist"].str.upper())]
    pd.testing.assert_frame_equal(hci.artist_index(parts).rows, hci.artist_index(sales).rows)


def test_the_settings_make_the_series_again():
    sales = simulate(3, years=3, lots_a_year=3)
    series = hci.artist_index(sales, window=6, alpha=0.5, base="2009-01", houses=["House A"], until="2010-06")
    again = getattr(hci, series.method)(sources=sales, **json.loads(json.dumps(series.settings)))
    pd.testing.assert_frame_equal(again.rows, series.rows)
    assert list(series.rows["period"]) == months("2008-01", 30)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"alpha": 0}, "--alpha"), ({"top": 0}, "--top"), ({"base": "1999-01"}, "nearest month that has some is 2020-01")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(hci.InputError, match=message):
        hci.artist_index(steady("A", "2020-01", 30), **options)


@given(st.lists(st.tuples(st.integers(0, 4), st.booleans()), min_size=1), st.integers(1, 8))
def test_the_highest_are_those_that_a_stable_sort_puts_first(artists, top):
    prices, eligible = np.array(artists).T
    ranked = [position for position in np.argsort(-prices, kind="stable") if eligible[position]]
    assert list(highest(prices.astype(float), eligible.astype(bool), top)) == sorted(ranked[:top])
