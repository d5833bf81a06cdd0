import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import hci
from experiments import forecast_coverage
from hci import InputError
from hci.forecasting import bounds as forecast_bounds
from hci.forecasting.grid import even_steps
from tests.series.made import months, series, weeks


def walk(count, seed=0):
    shocks = np.random.default_rng(seed).normal(size=(2, count))
    return 1000 + np.cumsum(1 + 5 * shocks[0]) + 3 * shocks[1]


@pytest.fixture(autouse=True)
def quiet_statsmodels():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


@pytest.mark.parametrize(
    ("options", "theirs"),
    [
        ({}, lambda y: ETSModel(pd.Series(y), trend="add").fit(disp=False)),
        ({"season": 4}, lambda y: ETSModel(pd.Series(y), trend="add", seasonal="add", seasonal_periods=4).fit(disp=0)),
        ({"model": "arima"}, lambda y: ARIMA(y, order=(0, 1, 1), trend="t").fit()),
        ({"order": (1, 0, 0)}, lambda y: ARIMA(y, order=(1, 0, 0)).fit()),
        ({"model": "arima", "season": 4}, lambda y: ARIMA(y, order=(0, 1, 1), seasonal_order=(0, 1, 1, 4)).fit()),
    ],
)
def test_forecasts_equal_statsmodels_own(options, theirs):
    made = hci.forecast(series(walk(60)), origins=0, **options)
    assert list(made.rows["forecast"]) == pytest.approx(list(theirs(walk(60)).forecast(4)), rel=1e-10)
    assert list(made.rows["period"]) == weeks(64)[60:]


def test_a_series_that_turns_is_not_forecast_by_a_line_through_it():
    turning = [1000, 1005.15, 1013.99, 1018.47, 1013.97, 1002.37, 985.38, 971.78, 967.65, 973.38, 981.5, 985.61]
    assert ETSModel(pd.Series(turning), trend="add").fit(disp=False).forecast(1).item() < 970
    assert hci.forecast(series(turning), origins=0).rows["forecast"][0] > 980


def test_on_a_long_series_the_bounds_come_to_statsmodels_own():
    made = hci.forecast(series(walk(600)), order=(1, 1, 0), origins=0).rows
    theirs = ARIMA(walk(600), order=(1, 1, 0), trend="t").fit().get_forecast(4).conf_int(alpha=0.2)
    assert list(made["upper"] - made["lower"]) == pytest.approx(list(np.diff(theirs).ravel()), rel=0.01)


def test_for_a_known_random_walk_the_bounds_are_the_textbook_t_interval(monkeypatch):
    monkeypatch.setattr(forecast_bounds, "LEVEL_WEIGHTS", np.array([1.0]))
    monkeypatch.setattr(forecast_bounds, "TREND_SHARES", (0.0,))
    steps, ahead = np.diff(values := walk(12)), np.arange(1, 5)
    expected = stats.t.ppf(0.9, 10) * steps.std(ddof=1) * np.sqrt(ahead * (1 + ahead / 11))
    assert forecast_bounds.margins(values, values[-1] + ahead * steps.mean(), 0.8) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["holt-winters", "arima"])
def test_the_80_percent_bounds_hold_on_short_simulated_series(model):
    held = []
    for draw in range(200):
        values, outcomes = np.split(forecast_coverage.simulate("walk with sampling noise", 20, draw), [20])
        lower, upper = forecast_coverage.our_bounds(values, model).T
        held.append((lower <= outcomes) & (outcomes <= upper))
    assert 0.75 <= np.mean(held) <= 0.85


def test_the_backtest_refits_on_the_past_alone():
    values = walk(20)
    tested = hci.forecast(series(values), horizon=2, origins=3).backtest
    past = [hci.forecast(series(values[:known]), origins=0).rows["forecast"][0] for known in (17, 18, 19)]
    assert list(tested["forecasts"]) == [3, 2]
    assert tested["error"][0] == pytest.approx(np.sqrt(np.mean((values[17:] - past) ** 2)))
    assert tested["no_change"][1] == pytest.approx(np.sqrt(np.mean((values[18:] - values[16:18]) ** 2)))


def test_a_leading_regressor_is_used_with_its_lag_and_nothing_later():
    lead = walk(64, seed=1)
    index = series(2 * lead[:60] + np.random.default_rng(2).normal(0, 0.3, 60), weeks(64)[4:])
    made = hci.forecast(index, regressors=[series(lead)], origins=5)
    assert list(made.rows["forecast"]) == pytest.approx(list(2 * lead[60:]), abs=1)
    assert (made.backtest["error"] < made.backtest["no_change"] / 3).all()
    assert (made.rows["upper"] - made.rows["lower"]).max() < 3
    with_future = hci.forecast(index, regressors=[series([*lead, 1e6, 0])], origins=5)
    assert with_future.rows.equals(made.rows)
    with pytest.raises(InputError, match="does not reach"):
        hci.forecast(index, regressors=[series(lead[:50])])


def test_gaps_go_to_arima_and_are_not_filled():
    values = walk(30)
    values[[7, 20]] = np.nan
    made = hci.forecast(series([*values, np.nan], months(31)), origins=2)
    assert (made.model, made.rows["period"][0]) == ("arima", "2022-07")
    assert list(made.rows["forecast"]) == pytest.approx(
        list(ARIMA(values, order=(0, 1, 1), trend="t").fit().forecast(4))
    )
    with pytest.raises(InputError, match="--model arima"):
        hci.forecast(series(values), model="holt-winters")


@pytest.mark.parametrize("model", ["holt-winters", "arima"])
@pytest.mark.parametrize("slope", [0, 2])
def test_a_straight_line_goes_on(model, slope):
    made = hci.forecast(series(100 + slope * np.arange(12)), model=model, origins=1).rows
    assert made[["forecast", "lower", "upper"]].iloc[-1].tolist() == pytest.approx([100 + 15 * slope] * 3, abs=0.1)


def test_logarithms_keep_a_wild_series_above_zero():
    wild = series([100, 300, 60, 500, 90, 20, 400, 30, 200, 25, 10, 40])
    assert "--log" in hci.forecast(wild, origins=0).warnings[-1]
    assert hci.forecast(wild, log=True, origins=0).rows["lower"].min() > 0


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        (["2020-W52", "2020-W53"], "2021-W01"),
        (["2020-01-06", "2020-01-20"], "2020-02-03"),
        (["2020-01-15", "2020-02-14"], "2020-03"),
        (["2020-01-03", "2020-01-06", "2020-01-07", "2020-01-08", "2020-01-09", "2020-01-10"], "2020-01-13"),
        (["spring", "autumn"], "autumn +1"),
    ],
)
def test_the_next_period(labels, following):
    assert even_steps(labels, 1).labels == [*labels, following]


@pytest.mark.parametrize(
    ("made", "options", "message"),
    [
        (series(walk(9)), {}, "it has 9 values, and this model needs 10"),
        (series(walk(20)), {"season": 12}, "needs 30"),
        (series(walk(20)), {"lag": 1, "regressors": [series(walk(20))]}, "from the future"),
        (series(walk(20)), {"regressors": [series([5] * 20)]}, "never changes"),
        (series(walk(20)), {"horizon": 0}, "--horizon"),
        (series(walk(20)), {"order": (1, 1)}, "three whole numbers"),
        (series(walk(12), [*weeks(11), "2025-03-18"]), {}, "fall in one week"),
    ],
)
def test_bad_requests(made, options, message):
    with pytest.raises(InputError, match=message):
        hci.forecast(made, **options)
