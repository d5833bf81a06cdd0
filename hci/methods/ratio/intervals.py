"""Bounds on a weighted sum of levels."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri, stdtrit

from hci.methods.ratio.levels import Level

INTERVALS = ("bootstrap", "normal", "percentile-t")


def bounds(
    levels: Sequence[Level], weights: Sequence[float], interval: str, confidence: float, unmeasured: float = 0
) -> tuple[float, float]:
    """`unmeasured` is the variance of classes that have no sample. NaN where a level rests on a single bucket."""
    if min(level.freedom for level in levels) < 1:
        return np.nan, np.nan
    pairs = list(zip(weights, levels, strict=True))
    value = sum(weight * level.value for weight, level in pairs)
    parts = np.array([(weight * level.value) ** 2 * level.variance for weight, level in pairs])
    error, tail = np.sqrt(parts.sum()), (1 - confidence) / 2
    below = above = 0.0
    if error > 1e-13 * value:
        # Welch and Satterthwaite: a thin class's variance is itself uncertain.
        freedom = 1 / np.sum((parts / parts.sum()) ** 2 / [level.freedom for level in levels])
        multiple = float(stdtrit(freedom, 1 - tail))
        below = above = multiple * error
        if interval != "normal":
            moves = np.sum([weight * level.draws for weight, level in pairs], axis=0) - value
            # A median's variance cannot be told from within one draw, so it is not studentised.
            if interval == "bootstrap" or not any(level.draw_variances.any() for level in levels):
                wider = float(ndtr(-multiple))  # Hesterberg's expanded percentile, the same allowance
                below, above = np.quantile(moves, [wider, 1 - wider]) * [-1, 1]
            else:
                variances = np.sum(
                    [(weight * level.draws) ** 2 * level.draw_variances for weight, level in pairs], axis=0
                )
                studentised = moves / np.sqrt(np.maximum(variances, (error / 100) ** 2))
                above, below = np.quantile(studentised, [tail, 1 - tail]) * [-error, error]
    extra = float(ndtri(1 - tail)) * np.sqrt(unmeasured)
    return max(0.0, value - np.hypot(max(below, 0), extra)), value + np.hypot(max(above, 0), extra)
