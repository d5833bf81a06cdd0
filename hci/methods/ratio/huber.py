"""Huber's location: a mean in which no value counts as further from the centre than a cut."""

import numpy as np

from hci.baseline.coded import Floats
from hci.baseline.outliers import robust_spread

TUNING = 1.345
"""The cut in robust standard deviations. On normal data it keeps 95% of the mean's efficiency."""
_LEAST_CUT = 1e-4


def cut_of(values: Floats) -> float:
    return max(TUNING * robust_spread(values, float(np.median(values))), _LEAST_CUT)


def location(values: Floats, cut: float) -> float:
    """
    >>> round(location(np.array([1.0, 2.0, 3.0, 4.0, 100.0]), 2.0), 9)
    3.0
    """
    from scipy.optimize import brentq  # slow to import, and the default centre does not need it

    ordered = np.sort(values)  # so that the order of rows cannot change one bit
    middle = float(np.median(ordered))

    def pull(centre: float) -> float:
        return float(np.clip(ordered - centre, -cut, cut).mean())

    # Between two distant halves every centre balances, and the median is taken.
    if abs(pull(middle)) < 1e-12 * cut:
        return middle
    return float(brentq(pull, middle - 2 * cut, middle + 2 * cut, xtol=1e-14))


def pseudo_values(values: Floats, cut: float) -> Floats:
    """Their mean is the location, and its sampling error is the location's."""
    centre = location(values, cut)
    inside = max(int(np.sum(np.abs(values - centre) <= cut)), 1) / len(values)
    return centre + np.clip(values - centre, -cut, cut) / inside
