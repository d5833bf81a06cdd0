import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

import hci
from hci.findings import Finding
from hci.series.filtering import filtered
from hci.series.state_space import Smoothness, estimate


def noisy(logs, error=0.1, base=0, findings=()):
    """Yearly readings with independent errors, all divided by the base's."""
    labels, from_base = [str(2000 + year) for year in range(len(logs))], np.eye(len(logs))
    from_base[:, base] -= 1
    covariance = error**2 * from_base @ from_base.T
    values, reach = 100 * np.exp(from_base @ logs), np.exp(1.959964 * np.sqrt(np.diag(covariance)))
    rows = pd.DataFrame({"period": labels, "index": values, "lower": values / reach, "upper": values * reach, "n": 9})
    return hci.IndexSeries(rows, "sets", covariance=pd.DataFrame(covariance, labels, labels), findings=findings)


LOGS = np.random.default_rng(0).normal(0, [[0.05], [0.1]], (2, 20))
LOGS = LOGS[0].cumsum() + LOGS[1]


def test_independent_errors_give_the_kalman_filter_and_smoother_of_statsmodels():
    model = UnobservedComponents(LOGS, "local level", use_exact_diffuse=True)
    theirs, given = model.smooth([0.1**2, 0.05**2]), (LOGS, 0.1**2 * np.eye(20), np.arange(20.0))
    for horizons, state, variance in (
        (np.arange(20), theirs.filtered_state, theirs.filtered_state_cov),
        (np.full(20, 19), theirs.smoothed_state, theirs.smoothed_state_cov),
    ):
        ours = estimate(*given, horizons, [(Smoothness(0.05), 1)])
        assert ours.logs == pytest.approx(state[0], abs=1e-9)
        assert np.diag(ours.covariance) == pytest.approx(variance[0, 0], abs=1e-9)


def test_the_covariance_is_that_of_the_errors_of_a_linear_estimate():
    years, smoothness = np.array([0, 1, 2, 5, 6.0]), Smoothness(0.1, 0.05, 0.02)
    root = np.random.default_rng(1).normal(0, 0.1, (5, 5))
    ours = estimate(LOGS[:5], root @ root.T, years, np.array([1, 1, 2, 3, 4]), [(smoothness, 1)])
    lag = (ours.weights - np.eye(5)) @ np.tril(np.ones((5, 4)), -1)
    expected = lag @ smoothness.of_changes(years) @ lag.T + ours.weights @ root @ root.T @ ours.weights.T
    assert ours.covariance == pytest.approx(expected)


@pytest.mark.parametrize("base", [0, 4])
def test_later_periods_change_no_filtered_value_but_revise_the_history(base):
    columns = ["index", "lower", "upper"]
    short, long = noisy(LOGS[:9], base=base), noisy(LOGS, base=base)
    assert filtered(short).rows[columns].to_numpy() == pytest.approx(filtered(long).rows[columns][:9].to_numpy())
    assert filtered(long).rows.loc[base, columns].tolist() == [100, 100, 100]
    assert filtered(short, "history").rows["index"][8] != pytest.approx(filtered(long, "history").rows["index"][8])
    assert filtered(long, "history").rows["index"][19] == pytest.approx(filtered(long).rows["index"][19])
    assert np.linalg.eigvalsh(filtered(long).covariance).min() > -1e-12


def test_exact_values_stay_as_they_are():
    assert filtered(noisy(LOGS, error=0)).rows["index"].tolist() == pytest.approx(noisy(LOGS).rows["index"].tolist())


def test_a_review_follows_its_period_into_the_values_that_rest_on_it():
    series = filtered(noisy(LOGS, findings=(Finding("stale", "review", status="stale", period="2005"),)))
    assert series.rows["status"][4:7].tolist() == ["ok", "review: stale", "review: stale (in 2005, smoothed in)"]
    assert series.rows["status"][15] == "ok"


def test_a_crash_after_a_long_calm_is_flagged():
    series = filtered(noisy(np.r_[np.zeros(40), -0.22], error=0.05))
    assert series.has("smoothing-lags").tolist() == [False] * 40 + [True]


def test_a_value_with_no_interval_is_left_and_marked_and_a_gap_stays():
    whole = noisy(LOGS)
    rows, kept = whole.rows.copy(), whole.covariance.index.drop(["2003", "2006"])
    rows.loc[3, ["lower", "upper"]] = rows.loc[6, ["index", "lower", "upper"]] = np.nan
    series = filtered(hci.IndexSeries(rows, "sets", covariance=whole.covariance.loc[kept, kept]))
    assert series.rows.loc[3, ["index", "status"]].tolist() == [rows["index"][3], "not smoothed"]
    assert series.rows["index"].isna().tolist() == rows["index"].isna().tolist()


def test_an_unknown_mode_is_refused():
    with pytest.raises(hci.InputError, match="filtered"):
        filtered(noisy(LOGS), "both")
