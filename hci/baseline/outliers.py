"""Telling a typing error from a price. The rule is relative to the class, so a real crash is not clipped."""

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Floats

OUTLIER = "priced too far from the model to be right"
LEAST_FACTOR = 4
SPREADS = 6
_MAD_TO_SD = 1.4826


def robust_spread(values: Floats, centre: float) -> float:
    return _MAD_TO_SD * float(np.median(np.abs(values - centre)))


def outlying(log_ratios: Floats, classes: NDArray[np.integer]) -> NDArray[np.bool_]:
    """
    >>> outlying(np.log([1.0, 1.1, 0.9, 10.0, 10.0, 11.0]), np.array([0, 0, 0, 0, 1, 1]))
    array([False, False, False,  True, False, False])
    """
    wild = np.zeros(len(log_ratios), bool)
    if not len(wild) or np.ptp(log_ratios) <= np.log(LEAST_FACTOR):
        return wild
    for members in rows_by_group(classes):
        if len(members):
            own = log_ratios[members]
            centre = float(np.median(own))
            wild[members] = np.abs(own - centre) > max(np.log(LEAST_FACTOR), SPREADS * robust_spread(own, centre))
    return wild


def rows_by_group(groups: NDArray[np.integer], count: int = 0) -> list[NDArray[np.int64]]:
    """The positions of each group's rows, in their order."""
    sizes = np.bincount(groups, minlength=count)
    small = groups.astype(np.int16) if len(sizes) < 2**15 else groups  # NumPy sorts short integers in linear time
    return np.split(np.argsort(small, kind="stable"), np.cumsum(sizes)[:-1])
