import numpy as np
import pandas as pd
import pytest

import hci
from experiments.sector_drift import flat_market, outcome
from hci.methods.regression.ranking import are_prints, print_words, rank_artists
from tests.methods.regression.made import planted, values


def test_the_rank_decays_six_years_of_median_times_lots():
    years = pd.Series([2000, 2000, 2000, 2001, 2007])
    ranking = rank_artists(pd.Series(["A"] * 5), years, pd.Series([1.0, 2, 90, 10, 999]), until=2007, top=1)
    expected = [6, *(6 * np.exp(-j) + 10 * np.exp(1 - j) for j in range(1, 6)), 10 * np.exp(-5)]
    assert ranking["score"].tolist() == pytest.approx(expected)
    assert ranking["year"].tolist() == list(range(2001, 2008))


def test_prints_are_known_in_several_languages():
    media = pd.Series(["Screenprint in colours", "litografia barwna", "sucha igła", "Oil", "olej", "fingerprint ink"])
    assert are_prints(media, print_words()).tolist() == [True] * 3 + [False] * 3


def takeover(dates):
    """A rises 10% a step, and B is flat but sells far more from 2002. C's prints would outrank both."""
    rows = []
    for step, date in enumerate(dates):
        rows += [("A", "oil", date, 100 * 1.1**step), ("C", "lithograph", date, 1e6 * 2**step)]
        rows += [("B", "oil", date, 50)] * (1000 if date >= "2002" else 1)
    return pd.DataFrame(rows, columns=["artist", "medium", "date", "price"])


@pytest.mark.parametrize(
    ("method", "leaders", "expected"),
    [("paper", "AABBB", [100, 110, 121, 121, 121, 121]), ("corrected", "AABB", [100, 110, 121, 121, 121])],
)
def test_each_year_moves_with_its_own_leaders(method, leaders, expected):
    series = hci.sector(takeover([str(year) for year in range(2000, 2006)]), top=1, method=method)
    assert values(series) == pytest.approx(expected)
    constituents = series.tables["constituents"]
    assert "".join(constituents["artist"]) == leaders
    assert constituents["period"].tolist() == series.rows["period"][1:].tolist()


def test_january_is_scaled_to_december_or_the_last_month_with_sales():
    series = hci.sector(takeover(["2001-12", "2002-01", "2002-11", "2003-01"]), top=1, period="month", method="paper")
    assert series.rows["index"].dropna().tolist() == pytest.approx([100, 110, 121, 121])
    assert series.tables["joints"].to_numpy().tolist() == [
        ["2002-01", "2001-12"],
        ["2002-11", "2001-12"],
        ["2003-01", "2002-11"],
    ]


def test_later_sales_never_change_a_closed_year():
    sales = flat_market(0, 0.3, artists=30, years=8)
    early = hci.sector(sales, top=8, until="2005").rows
    pd.testing.assert_frame_equal(early, hci.sector(sales, top=8).rows[: len(early)], rtol=1e-5)


def test_a_base_starts_the_chain_later():
    sales = flat_market(0, 0.3, artists=30, years=8)
    whole = hci.sector(sales, top=8).rows.set_index("period")["index"]
    assert values(hci.sector(sales, top=8, base=2004)) == pytest.approx((100 * whole["2004":] / whole["2004"]).tolist())


def test_one_link_has_the_error_of_its_regression():
    sales = planted(levels=(0, 0.1, 0.2))
    columns = ["index", "lower", "upper"]
    expected = hci.sets(sales, weights="artist", base=2001).rows[1:][columns].to_numpy()
    assert hci.sector(sales).rows[columns].to_numpy() == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_flat_market_sinks_only_by_the_papers_ranking():
    markets = [flat_market(seed, 0.6, years=12) for seed in range(6)]
    drift = {
        method: np.mean([outcome(sales, method)["drift"] for sales in markets]) for method in ("corrected", "paper")
    }
    assert drift["paper"] < -0.05
    assert abs(drift["corrected"]) < 0.02


def test_only_the_named_sector_is_ranked():
    sales = takeover(["2000", "2001", "2002"])
    sales["sector"] = np.where(sales["artist"] == "B", "Old Masters", "Modern")
    assert values(hci.sector(sales, sector="old masters", top=1)) == [100, 100]


def test_too_short_a_history_is_explained():
    with pytest.raises(hci.InputError, match="2 or more years earlier"):
        hci.sector(takeover(["2000", "2001"]))
