"""Holt-Winters and ARIMA on arrays, through statsmodels."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel
from threadpoolctl import threadpool_limits

from hci.forecasting.bounds import RECENT, Floats, margins

DEFAULT_ORDER = (0, 1, 1)
NIMBLE = (0.8, 0.4)
"""A second start for the smoothing weights of the level and the trend."""
CLEARLY_LIKELIER = 1.0


@dataclass(frozen=True)
class Model:
    name: str
    order: tuple[int, int, int]
    season: int | None


@dataclass(frozen=True, eq=False)
class Prediction:
    mean: Floats
    margin: Floats
    """Half the interval."""
    converged: bool


@dataclass(frozen=True, eq=False)
class _Fit:
    mean: Floats
    se: Floats
    observations: int
    parameters: int
    converged: bool


@threadpool_limits.wrap(1, "blas")  # the matrices are tiny, and idle threads spin
def predict(values: Floats, horizon: int, model: Model, level: float, regressors: Floats | None = None) -> Prediction:
    """`regressors` has a row for each value and each step ahead."""
    arima = model.name == "arima"
    with warnings.catch_warnings():  # statsmodels' remarks on its starting values; convergence is returned
        warnings.simplefilter("ignore")
        fit = _arima(values, horizon, model, regressors) if arima else _holt_winters(values, horizon, model.season)
    if model.season or model.order != DEFAULT_ORDER or horizon > RECENT:
        return Prediction(fit.mean, _widened(fit, level), fit.converged)
    # ARIMA(0, 1, 1) with drift is Holt-Winters with a trend that never changes, so one set of bounds serves both.
    return Prediction(fit.mean, margins(values, fit.mean, level, regressors), fit.converged)


def _widened(fit: _Fit, level: float) -> Floats:
    """statsmodels' own margin, with a degree of freedom lost to each parameter and an error in the trend."""
    freedom = max(fit.observations - fit.parameters, 1)
    ahead = np.arange(1, len(fit.mean) + 1)
    widening = np.sqrt(fit.observations / freedom * (1 + ahead / fit.observations))
    return np.asarray(stdtrit(freedom, (1 + level) / 2) * widening * fit.se)


def _holt_winters(values: Floats, horizon: int, season: int | None) -> _Fit:
    seasonal: dict[str, Any] = {"seasonal": "add", "seasonal_periods": season} if season else {}
    model = ETSModel(pd.Series(values), error="add", trend="add", **seasonal)
    # From its own start, statsmodels can settle on a straight line through a series that plainly turns.
    fit, second = (model.fit(start, disp=False) for start in (None, np.r_[NIMBLE, model.start_params[2:]]))
    fit = second if second.llf > fit.llf + CLEARLY_LIKELIER else fit
    ahead = fit.get_prediction(start=len(values), end=len(values) + horizon - 1)
    mean, variance = np.asarray(ahead.predicted_mean), np.asarray(ahead.var_pred_mean)
    return _Fit(mean, np.sqrt(variance), len(values), 4 + (season or 0), bool(fit.mle_retvals["converged"]))


def _arima(values: Floats, horizon: int, model: Model, regressors: Floats | None) -> _Fit:
    past, future = (None, None) if regressors is None else np.split(regressors[: len(values) + horizon], [len(values)])
    # Differencing turns the highest power of time into a constant drift, and removes the lower ones.
    differences = model.order[1] + bool(model.season)
    seasonal = (0, 1, 1, model.season) if model.season else (0, 0, 0, 0)
    trend = {0: "c", 1: "t"}.get(differences, "n")
    fit = ARIMA(values, exog=past, order=model.order, seasonal_order=seasonal, trend=trend).fit()
    ahead = fit.get_forecast(horizon, exog=future)
    observations = int(np.isfinite(values).sum()) - model.order[1] - (model.season or 0)
    converged = bool(fit.mle_retvals["converged"])
    return _Fit(ahead.predicted_mean, ahead.se_mean, observations, len(fit.params) - 1, converged)
