"""How much each lot counts in the comparable-set regression."""

import numpy as np
import pandas as pd

from hci.methods.regression.least_squares import Codes, Floats

WEIGHTS = ("equal", "cap", "artist")


def _cells(groups: Codes, periods: Codes) -> Codes:
    cells: Codes = pd.factorize(groups.astype(np.int64) * (int(periods.max()) + 1) + periods)[0]
    return cells


def cap_weights(prices: Floats, sets: Codes, periods: Codes) -> Floats:
    """The set's mean price in the period, over the period's total.

    >>> cap_weights(np.array([1.0, 3.0, 6.0]), np.array([0, 0, 1]), np.array([0, 0, 0]))
    array([0.2, 0.2, 0.6])
    """
    cells = _cells(sets, periods)
    return (np.bincount(cells, prices) / np.bincount(cells))[cells] / np.bincount(periods, prices)[periods]


def artist_weights(artists: Codes, periods: Codes, holdings: Floats | None = None) -> Floats:
    """Share each period's lots equally among the artists who sold in it, or in proportion to their `holdings`.

    >>> artist_weights(np.array([0, 0, 1]), np.array([0, 0, 0]))
    array([0.75, 0.75, 1.5 ])
    """
    cells = _cells(artists, periods)
    shares = (1 if holdings is None else holdings[artists]) / np.bincount(cells)[cells]
    return shares * np.bincount(periods)[periods] / np.bincount(periods, shares)[periods]


def effective_counts(weights: Floats, periods: Codes, count: int, clusters: Codes | None = None) -> Floats:
    """How many equally weighted lots, or clusters, each period is worth (Kish); NaN where it has none."""
    totals = weights if clusters is None else np.bincount(cells := _cells(clusters, periods), weights)[cells]
    with np.errstate(invalid="ignore"):
        return np.bincount(periods, weights, count) ** 2 / np.bincount(periods, weights * totals, count)
