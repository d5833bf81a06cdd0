"""A local linear trend behind noisy readings whose errors are correlated, on arrays.

A Kalman recursion, such as that of statsmodels, needs errors that are independent from one period to the next. Those
of an index are not. The Cholesky factor of the changes' covariance gives the same innovations for any errors, and its
first rows depend on the first readings alone. So one factor holds the likelihood and the estimate at every period.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from hci.series.uncertainty import Floats


@dataclass(frozen=True)
class Smoothness:
    """Standard deviations of the true log index, over one year."""

    level: float
    """Of its random walk."""
    drift: float = 0.0
    """Of its growth rate at the start."""
    slope: float = 0.0
    """Of the random walk of that growth rate."""

    def of_changes(self, years: Floats) -> Floats:
        """The covariance of the true changes between these times.

        >>> Smoothness(level=1.0, drift=2.0).of_changes(np.array([0.0, 1.0, 3.0])).tolist()
        [[5.0, 8.0], [8.0, 18.0]]
        """
        gaps = np.diff(years)
        middles = years[1:] - years[0] - gaps / 2
        growth = self.drift**2 + self.slope**2 * (np.minimum.outer(middles, middles) - np.diag(gaps / 6))
        return np.diag(self.level**2 * gaps) + np.outer(gaps, gaps) * growth


_USUAL = 0.1
_TRENDS = {(0.0, 0.0): 4, (0.1, 0.0): 4, (0.1, 0.03): 3, (0.1, 0.1): 2, (0.2, 0.3): 1, (1.0, 1.5): 0.3}
CANDIDATES = [
    (Smoothness(level, *trend), share * level / (_USUAL**2 + level**2))
    for level in np.geomspace(0.004, 4, 18).tolist()
    for trend, share in _TRENDS.items()
]
"""Each with its prior weight, which is half-Cauchy in the level's volatility. Published values depend on these."""


@dataclass(frozen=True, eq=False)
class Estimate:
    logs: Floats
    covariance: Floats
    """Of the errors against the true index, so it includes the lag."""
    weights: Floats
    """`logs` is `weights @ readings`."""
    surprises: Floats
    """Each reading's distance from its estimate, in standard deviations of that distance."""
    volatility: Floats
    """The standard deviation of a year's true change about the trend, as known at each period."""


def estimate(
    readings: Floats,
    noise: Floats,
    years: Floats,
    horizons: NDArray[np.integer],
    candidates: Sequence[tuple[Smoothness, float]] = CANDIDATES,
) -> Estimate:
    """Each period's true log index, from the readings up to the position that `horizons` gives for it.

    The candidates are averaged by their likelihood on those same readings. Taking only the likeliest would often find
    no movement at all in a short series, and then give intervals that are far too narrow.
    """
    count = len(readings)
    differences = np.diff(np.eye(count), axis=0)
    changes, with_noise = np.diff(readings), np.diff(noise, axis=0)
    of_changes, seen = np.diff(with_noise, axis=1), np.arange(count - 1)[:, None] < horizons

    def factor(smoothness: Smoothness) -> Floats:
        lower: Floats = linalg.cholesky(smoothness.of_changes(years) + of_changes, lower=True, check_finite=False)
        return lower

    evidence = [np.log(prior) + _log_likelihoods(factor(own), changes)[horizons] for own, prior in candidates]
    shares = special.softmax(evidence, axis=0)
    removed, explained = np.zeros((count, count)), np.zeros(count)
    covariance, corrections = np.zeros((count, count)), np.zeros_like(shares)
    for number, ((smoothness, _), share) in enumerate(zip(candidates, shares, strict=True)):
        whitening = linalg.solve_triangular(factor(smoothness), differences, lower=True, check_finite=False)
        gains = whitening @ noise
        used = gains * seen
        noise_weights, remaining = used.T @ whitening, np.triu(noise - gains.T @ used)
        corrections[number] = noise_weights @ readings
        removed += share[:, None] * noise_weights
        explained += share * (used**2).sum(axis=0)
        covariance += np.sqrt(np.outer(share, share)) * (remaining + np.triu(remaining, 1).T)
    correction = (shares * corrections).sum(axis=0)
    disagreement = np.sqrt(shares) * (corrections - correction)
    return Estimate(
        readings - correction,
        covariance + disagreement.T @ disagreement,
        np.eye(count) - removed,
        np.divide(correction, np.sqrt(explained), out=np.zeros(count), where=explained > 0),
        np.exp(np.log([own.level for own, _ in candidates]) @ shares),
    )


def _log_likelihoods(factor: Floats, changes: Floats) -> Floats:
    """Of no changes, of the first, of the first two, and so on."""
    innovations = linalg.solve_triangular(factor, changes, lower=True, check_finite=False)
    return np.r_[0, -np.cumsum(innovations**2 / 2 + np.log(np.diag(factor)))]
