"""The filter of `--smooth` in thin simulated markets, against one that is told the true smoothness.

    python -m experiments.filter_study [DRAWS]

Each period has a few sales of works by 25 artists. The comparable-set regression gives the readings and their
covariance, as it does for a user. Errors are in the log index, over all periods after the base.
"""

import sys

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci.design import indicators
from hci.methods.regression.effects import Effects
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import least_squares
from hci.series.state_space import Smoothness, estimate

ARTISTS = 25
MARKETS = {
    # Periods, periods in a year, sales in a period, scatter of log prices, true smoothness
    "Years, volatile": (30, 1, 15, 0.6, Smoothness(0.15)),
    "Years, calm with drift": (30, 1, 15, 0.6, Smoothness(0.04, 0.05)),
    "Years, only 12": (12, 1, 15, 0.6, Smoothness(0.10)),
    "Quarters, random walk": (40, 4, 12, 0.4, Smoothness(0.10)),
    "Quarters, turning trend": (40, 4, 12, 0.4, Smoothness(0.02, 0.05, 0.06)),
    "Months, very volatile": (48, 12, 10, 0.4, Smoothness(0.50)),
    "Months, calm": (48, 12, 10, 0.2, Smoothness(0.03, 0.05)),
    "Quarters, almost flat": (40, 4, 12, 0.4, Smoothness(0.01)),
}


def readings_of(truth: np.ndarray, sales: int, scatter: float, random: np.random.Generator) -> Effects:
    count = len(truth)
    periods = np.repeat(np.arange(count), 3 + random.poisson(sales - 3, count))
    artists = pd.factorize(random.integers(ARTISTS, size=len(periods)))[0]
    logs = truth[periods] + random.normal(size=ARTISTS)[artists] + random.normal(0, scatter, len(periods))
    fit = least_squares(indicators(periods, count), logs, by_chains, groups=artists)
    return Effects.of(fit, np.bincount(periods), "classical")


def study(market: str, draws: int) -> dict[str, float]:
    count, per_year, sales, scatter, smoothness = MARKETS[market]
    random, years, steps = np.random.default_rng(0), np.arange(count) / per_year, np.arange(count)
    errors: dict[str, list[np.ndarray]] = {"unsmoothed": [], "filtered": [], "told": [], "history": []}
    covered: dict[str, list[np.ndarray]] = {"filtered": [], "history": [], "changes": []}
    for _ in range(draws):
        truth = np.r_[0, random.multivariate_normal(np.zeros(count - 1), smoothness.of_changes(years)).cumsum()]
        effects = readings_of(truth, sales, scatter, random)
        given = effects.values, effects.covariance, years
        ours = {"filtered": estimate(*given, steps), "history": estimate(*given, np.full(count, count - 1))}
        errors["unsmoothed"].append((effects.values - truth)[1:])
        errors["told"].append((estimate(*given, steps, [(smoothness, 1)]).logs - truth)[1:])
        for name, result in ours.items():
            errors[name].append(error := (result.logs - truth)[1:])
            covered[name].append(np.abs(error) < ndtri(0.975) * np.sqrt(np.diag(result.covariance)[1:]))
        of_changes = np.diag(np.diff(np.diff(ours["filtered"].covariance, axis=0), axis=1))
        covered["changes"].append(np.abs(np.diff(ours["filtered"].logs - truth)) < ndtri(0.975) * np.sqrt(of_changes))
    sizes = {name: 100 * float(np.sqrt(np.mean(np.square(own)))) for name, own in errors.items()}
    coverage = {f"coverage, {name}": 100 * float(np.mean(own)) for name, own in covered.items()}
    return {**sizes, "ratio": sizes["filtered"] / sizes["told"], **coverage}


if __name__ == "__main__":
    draws = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print(pd.DataFrame({market: study(market, draws) for market in MARKETS}).T.round(2).to_string())
