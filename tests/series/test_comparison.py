import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hci
from hci import InputError
from tests.series.made import months, series, weeks

A, B = 100 * np.exp(np.random.default_rng(0).normal(0, 0.02, (2, 24)).cumsum(axis=1))


def test_standardising_gives_the_indexs_mean_and_spread_on_shared_dates():
    rows = hci.compare(series(A), series(B, weeks(28)[4:])).rows
    assert (rows["scaled"].mean(), rows["scaled"].std()) == pytest.approx((A[4:].mean(), A[4:].std(ddof=1)))
    assert list(rows["value"]) == list(B[:20])


def test_the_correlation_and_its_interval_are_scipys():
    summary = hci.compare(series(A), series(B)).summary.iloc[0]
    theirs = stats.pearsonr(np.diff(np.log(A)), np.diff(np.log(B)))
    assert list(summary[["correlation", "lower", "upper"]]) == pytest.approx(
        [theirs.statistic, *theirs.confidence_interval()]
    )


def test_snapshots_meet_the_nearest_trading_day():
    days = [day for day in pd.bdate_range("2025-01-01", "2025-01-15").strftime("%Y-%m-%d") if day != "2025-01-13"]
    daily = series([float(day[-2:]) for day in days], days)
    rows = hci.compare(series([200, 210, 220]), daily, scale="rebase").rows
    assert list(rows["value"]) == [6, 14]
    assert list(rows["scaled"]) == pytest.approx([200, 200 * 14 / 6])


def test_other_frequencies_meet_at_the_lower_one():
    yearly = series([10, 30], ["2020", "2021"])
    for pair, column in [((series(A, months(24)), yearly), "index"), ((yearly, series(A, months(24))), "value")]:
        compared = hci.compare(*pair)
        assert list(compared.rows[column]) == pytest.approx([A[:12].mean(), A[12:].mean()])
        assert "no correlation" in compared.notes[0]


def test_a_rate_that_goes_below_zero_is_compared_by_its_differences():
    rate = series(np.log(A / A.mean()))
    assert hci.compare(series(A), rate).summary["correlation"][0] == pytest.approx(1)
    with pytest.raises(InputError, match="cannot be rebased"):
        hci.compare(series(A), rate, scale="rebase")


def test_series_that_never_meet_are_refused_with_their_dates():
    with pytest.raises(InputError, match=r"1990-01 to 1991-12\) shares 0 periods"):
        hci.compare(series(A), series(B, months(24, "1990-01")))
