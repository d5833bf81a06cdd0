"""Pairs of consecutive sales of one item."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Pairs:
    items: NDArray[np.integer]
    first: NDArray[np.integer]
    second: NDArray[np.integer]
    """The two sales' periods."""
    changes: NDArray[np.float64]
    """In log price."""


def consecutive_pairs(items: NDArray[np.integer], periods: NDArray[np.integer], prices: NDArray[np.float64]) -> Pairs:
    """Several sales of an item in one period count as one, at the mean of their logs.

    >>> pairs = consecutive_pairs(np.array([0, 0, 0, 1]), np.array([2, 0, 2, 1]), np.array([2.0, 1.0, 8.0, 5.0]))
    >>> pairs.first, pairs.second, np.exp(pairs.changes)
    (array([0]), array([2]), array([4.]))
    """
    count = int(periods.max(initial=0)) + 1
    cells, keys = pd.factorize(items.astype(np.int64) * count + periods, sort=True)
    logs = np.bincount(cells, np.log(prices)) / np.bincount(cells)
    item, period = np.divmod(keys, count)
    resold = item[1:] == item[:-1]
    return Pairs(item[1:][resold], period[:-1][resold], period[1:][resold], np.diff(logs)[resold])
