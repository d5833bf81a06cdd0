"""Exponential smoothing."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray


def exponential(values: ArrayLike, alpha: float) -> NDArray[np.float64]:
    """Move `alpha` of the way to each new value, starting at the first. A gap is skipped, and stays a gap.

    >>> exponential([np.nan, 10.0, np.nan, 20.0], 0.5)
    array([nan, 10., nan, 15.])
    """
    column = pd.Series(np.asarray(values, float))
    return np.array(column.ewm(alpha=alpha, adjust=False, ignore_na=True).mean().where(column.notna()))
