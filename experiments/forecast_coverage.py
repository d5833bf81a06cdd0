"""How often the forecasts' 80% bounds hold the outcome, on simulated series.

Each series is forecast four periods past its end. statsmodels' own bounds on the same series stand beside ours.
"""

import warnings
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import NDArray
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

import hci
from experiments import reporting
from hci.forecasting.forecast import MODELS, ModelName

LEVEL, HORIZON = 0.8, 4
LENGTHS = (12, 26, 52, 156)
Shocks = NDArray[np.float64]
MARKETS: dict[str, Callable[[Shocks], Shocks]] = {
    "random walk": lambda e: np.cumsum(1 + 5 * e[0]),
    "walk with sampling noise": lambda e: np.cumsum(1 + 5 * e[0]) + 4 * e[1],
    "wandering trend": lambda e: np.cumsum(5 * e[0] + np.cumsum(0.5 * e[2])) + 4 * e[1],
}


def simulate(market: str, length: int, draw: int) -> Shocks:
    """The series, and the outcomes that follow it."""
    return 1000 + MARKETS[market](np.random.default_rng([length, draw]).normal(size=(3, length + HORIZON)))


def our_bounds(values: Shocks, model: ModelName) -> Shocks:
    weeks = pd.date_range("2020-01-06", periods=len(values), freq="7D").strftime("%Y-%m-%d")
    series = hci.IndexSeries(pd.DataFrame({"period": weeks, "index": values}), "simulated")
    rows = hci.forecast(series, model=model, horizon=HORIZON, level=LEVEL, origins=0).rows
    return np.array(rows[["lower", "upper"]])


def statsmodels_bounds(values: Shocks, model: str) -> Shocks:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if model == "arima":
            return np.array(
                ARIMA(values, order=(0, 1, 1), trend="t").fit().get_forecast(HORIZON).conf_int(alpha=1 - LEVEL)
            )
        fit = ETSModel(pd.Series(values), trend="add").fit(disp=False)
        return np.array(fit.get_prediction(len(values), len(values) + HORIZON - 1).pred_int(alpha=1 - LEVEL))


def coverage(market: str, length: int, model: ModelName, draws: int) -> dict[str, str | float]:
    """The percentage of outcomes within the bounds, and the standard error of ours."""
    held = np.empty((draws, 2))
    for draw in range(draws):
        values, outcomes = np.split(simulate(market, length, draw), [length])
        for column, bounds in enumerate((our_bounds, statsmodels_bounds)):
            lower, upper = bounds(values, model).T
            held[draw, column] = 100 * np.mean((lower <= outcomes) & (outcomes <= upper))
    ours, theirs = held.mean(axis=0)
    measured = {"hci": ours, "se": held[:, 0].std(ddof=1) / np.sqrt(draws), "statsmodels": theirs}
    return {"model": model, "market": market, "length": length, **measured}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=-1)
    given = parser.parse_args()
    cases = product(MODELS, MARKETS, LENGTHS)
    table = pd.DataFrame(
        Parallel(given.jobs)(delayed(coverage)(market, length, model, given.draws) for model, market, length in cases)
    )
    metrics = {f"coverage {model}": value for model, value in table.groupby("model")["hci"].mean().items()}
    reporting.report("forecast_coverage", given, {"Coverage": table}, metrics, decimals=1)


if __name__ == "__main__":
    main()
