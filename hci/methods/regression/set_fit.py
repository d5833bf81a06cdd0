"""The comparable-set regression on arrays: log price = set effect + period effect + error."""

import numpy as np

from hci.design import indicators
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import Codes, Fit, Floats, Mask, least_squares


def renumbered(codes: Codes) -> Codes:
    """The same groups in the same order, numbered without gaps.

    >>> renumbered(np.array([7, 2, 7]))
    array([1, 0, 1], dtype=int32)
    """
    return (np.cumsum(np.bincount(codes) > 0, dtype=np.int32) - 1)[codes]


def sold_once(sets: Codes) -> Mask:
    return np.bincount(sets)[sets] == 1


def fit_sets(
    prices: Floats, sets: Codes, periods: Codes, count: int, weights: Floats | None = None, paper: bool = False
) -> Fit:
    """`count` is the number of periods. Sets with one sale should be gone."""
    dummies = indicators(periods, count)
    return least_squares(
        dummies, np.log(prices), by_chains, groups=renumbered(sets), weights=weights, plain_means=paper
    )


def first_overlap(sets: Codes, periods: Codes) -> int | None:
    """The first period that holds both a later sale of one set and the first sale of another."""
    firsts = np.full(sets.max() + 1, periods.max(), periods.dtype)
    np.minimum.at(firsts, sets, periods)
    later = periods > firsts[sets]
    both = (np.bincount(periods, later) > 0) & (np.bincount(periods, ~later) > 0)
    return int(both.argmax()) if both.any() else None


def scatter(fit: Fit) -> Floats:
    """For each set, the factor by which a price typically strays from what its set and period predict."""
    sets = fit.design.groups
    counts = np.bincount(sets)
    deviations = fit.residuals - (np.bincount(sets, fit.residuals) / counts)[sets]
    return np.exp(np.sqrt(np.bincount(sets, deviations**2) / (counts - 1)))
