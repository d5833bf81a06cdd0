"""Thin, partial and weakly linked periods, and intervals of no width."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import hci
from hci.review.links import linking_sales
from tests.ledger.sales import FIRST, release


@pytest.mark.parametrize("seed", range(8))
def test_the_links_are_the_fewest_sales_whose_loss_parts_a_period_from_the_base(seed):
    groups, periods = np.random.default_rng(seed).integers(0, [[6], [4]], (2, 14))
    expected = np.full(4, 3)
    for size in (2, 1, 0):
        for lost in combinations(range(14), size):
            kept = np.setdiff1d(range(14), lost)
            graph = sparse.coo_array((np.ones(len(kept)), (periods[kept], 4 + groups[kept])), shape=(10, 10))
            part = connected_components(graph, directed=False)[1][:4]
            expected[part != part[0]] = size
    assert linking_sales(groups, periods, 4, base=0, most=3).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("links", "status"), [(1, "review: rests on one linking sale"), (3, "weakly linked: 3 sales"), (5, "ok")]
)
def test_a_weak_link_marks_every_period_beyond_it(links, status):
    later = [(2022, 2023, rise) for *_, rise in FIRST]
    series = release(FIRST + [(2021, 2022, rise) for *_, rise in FIRST[:links]] + later)
    assert series.rows["status"].tolist() == ["ok", "ok", status, status]


def test_no_interval_has_zero_width_after_a_transform_either():
    series = release([(2020, 2021, 1.1)] * 6, by="size")
    for rows in (series.rows, series.groups, hci.rebase(series, value=50).rows):
        assert rows["lower"].isna().tolist() == [False, True]
        assert "no interval" in rows["status"].iloc[-1]


@pytest.mark.parametrize(
    ("first", "last", "step", "partial"),
    [
        ("2020-01-01", "2022-12-31", "3D", []),
        ("2020-01-01", "2022-01-31", "3D", ["2022"]),
        ("2020-09-01", "2022-12-31", "3D", ["2020"]),
        ("2020-05-10", "2022-05-31", "365D", []),  # one auction a year
    ],
)
def test_a_period_that_the_dates_do_not_span_is_partial(first, last, step, partial):
    dates = pd.date_range(first, last, freq=step).repeat(8)
    sales = pd.DataFrame({"date": dates, "set": "a", "price": np.random.default_rng(0).uniform(90, 110, len(dates))})
    series = hci.sets(sales)
    assert series.rows["period"][series.rows["status"] == "partial period"].tolist() == partial
