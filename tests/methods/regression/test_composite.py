import numpy as np
import pandas as pd
import pytest

import hci
from tests.methods.regression.made import planted, values


def sales(*cells):
    """From (artist, month, effect, lots)."""
    rows = [
        (artist, f"2020-{month:02}", 50 * np.exp(effect)) for artist, month, effect, lots in cells for _ in range(lots)
    ]
    return pd.DataFrame(rows, columns=["artist", "date", "price"])


def monthly(table, **options):
    return hci.sets(table, set_by="artist", period="month", **options)


@pytest.mark.parametrize("method", ["corrected", "paper"])
def test_the_papers_example(method):
    table = sales(
        ("A", 1, 0, 1), ("B", 1, 0, 1), ("A", 2, 0.12, 30), ("B", 2, 0.23, 40), ("B", 3, 0.22, 50), ("A", 4, 0.13, 20)
    )
    series = monthly(table, carry=12, method=method)
    assert values(series) == pytest.approx([100, 120.0643, 120.0214, 121.4443], abs=5e-5)
    assert series.rows["n"].tolist() == [2, 70, 80, 70]


def test_a_value_is_carried_only_so_long_and_says_so():
    rows = monthly(sales(("A", 1, 0, 2), ("A", 2, np.log(2), 2), ("A", 5, np.log(3), 2)), carry=1).rows
    assert rows["index"].tolist() == pytest.approx([100, 200, 200, np.nan, 300], nan_ok=True)
    assert ["carried forward" in status for status in rows["status"]] == [False, False, True, False, False]
    assert rows["status"][3] == "no usable prices"


def test_an_artist_who_joins_moves_the_papers_composite_but_not_ours():
    table = sales(("A", 1, 0, 2), *[("A", month, np.log(4), 2) for month in (2, 3, 4)], ("B", 3, 0, 2), ("B", 4, 0, 2))
    assert values(monthly(table, carry=12)) == pytest.approx([100, 400, 400, 400])
    assert values(monthly(table, carry=12, method="paper")) == pytest.approx([100, 400, 200, 200])


def test_artists_who_never_overlap_are_not_linked():
    table = sales(("A", 1, 0, 2), ("A", 2, 0, 2), ("B", 4, 0, 2), ("B", 5, np.log(2), 2))
    assert values(monthly(table, carry=0)) == pytest.approx([100, 100, *[np.nan] * 3], nan_ok=True)
    assert values(monthly(table, carry=0, base="2020-04")) == pytest.approx([*[np.nan] * 3, 100, 200], nan_ok=True)


@pytest.mark.slow
def test_the_error_is_the_spread_over_draws():
    design = planted(lots=200, sets=12, artists=4, noise=0)
    design = design[(design["artist"] != "Artist 0") | (design["date"] > "2000")]
    rng = np.random.default_rng(0)
    draws = [
        hci.sets(
            design.assign(price=design["price"] * rng.lognormal(0, 0.2, len(design))), carry=1, level=0.6827
        ).rows.iloc[3]
        for _ in range(60)
    ]
    ends = np.log(pd.DataFrame(draws)[["index", "upper"]])
    assert (ends["upper"] - ends["index"]).mean() == pytest.approx(ends["index"].std(), rel=0.2)
