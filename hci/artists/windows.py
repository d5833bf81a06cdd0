"""The Artist Price: each artist's weighted mean price over a moving window of months."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

WEIGHTINGS = ("date", "order")
MEDIUM, FREQUENT, CORE = 11, 60, 30


@dataclass(frozen=True, eq=False)
class Window:
    """Every artist, by position, in the window that ends with `month`."""

    month: int
    price: NDArray[np.float64]
    """NaN where the artist sold nothing."""
    lots: NDArray[np.int32]


def frequency(lots: NDArray[np.integer]) -> NDArray[np.str_]:
    """Rare, Medium or Frequent.

    >>> frequency(np.array([10, 11, 59, 60])).tolist()
    ['R', 'M', 'M', 'F']
    """
    return np.array(["R", "M", "F"])[np.digitize(lots, [MEDIUM, FREQUENT])]


def moving_window(
    artist: NDArray[np.integer],
    month: NDArray[np.integer],
    price: NDArray[np.float64],
    *,
    artists: int,
    end: int,
    length: int,
    weighting: str,
) -> Window:
    """The window that ends with the month `end`, from sales that come oldest first. It reads no later sale."""
    starts = np.searchsorted(month, np.arange(end - length + 1, end + 2, dtype=month.dtype))
    return Window(end, *_weighted_means(artist, price, starts, artists, weighting == "order"))


@njit(cache=True, nogil=True)
def _weighted_means(
    artist: NDArray[np.integer], price: NDArray[np.float64], starts: NDArray[np.intp], artists: int, by_order: bool
) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
    """`starts` holds where each month's sales start, and then where the last month's end."""
    sums, lots = np.zeros((artists, 2)), np.zeros(artists, np.int32)
    months = len(starts) - 1
    for month in range(months):
        by_age = 1 / (months - month)
        for sale in range(starts[month], starts[month + 1]):
            own = artist[sale]
            lots[own] += 1
            weight = lots[own] if by_order else by_age
            sums[own, 0] += weight * price[sale]
            sums[own, 1] += weight
    return sums[:, 0] / sums[:, 1], lots
