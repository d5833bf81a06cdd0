"""The Artist Price: each artist's weighted mean price over a moving window of months."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from hci.compiling import kernel

Weighting = Literal["date", "order"]
WEIGHTINGS: tuple[Weighting, ...] = get_args(Weighting)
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
    artist: NDArray[np.integer], month: NDArray[np.integer], price: NDArray[np.float64], *, end: int, **shape: Any
) -> Window:
    """One of `moving_windows`."""
    return moving_windows(artist, month, price, ends=[end], **shape)[0]


def moving_windows(
    artist: NDArray[np.integer],
    month: NDArray[np.integer],
    price: NDArray[np.float64],
    *,
    artists: int,
    ends: Sequence[int],
    length: int,
    weighting: str,
) -> list[Window]:
    """The windows that end with these months, from sales that come oldest first. None reads a later sale."""
    starts = np.searchsorted(month, np.add.outer(ends, np.arange(1 - length, 2)).astype(month.dtype))
    means, lots = np.empty((len(ends), artists)), np.empty((len(ends), artists), np.int32)
    _weighted_means(artist, price, starts, weighting == "order", means, lots)
    return list(map(Window, ends, means, lots))


@kernel(nogil=True, error_model="numpy")
def _weighted_means(
    artist: NDArray[np.integer],
    price: NDArray[np.float64],
    starts: NDArray[np.intp],
    by_order: bool,
    means: NDArray[np.float64],
    counts: NDArray[np.int32],
) -> None:
    """Each has a row for each window. `starts` holds where each month's sales start, and then where the last's end."""
    sums, months = np.empty(2 * means.shape[1]), starts.shape[1] - 1
    one = np.uint64(1)  # numba checks no unsigned index for a minus sign, which halves the time
    for window in range(len(starts)):
        lots = counts[window]
        sums[:], lots[:] = 0, 0
        for month in range(months):
            by_age = 1 / (months - month)
            for sale in range(np.uint64(starts[window, month]), np.uint64(starts[window, month + 1])):
                own = np.uint64(artist[sale])
                lots[own] += 1
                weight = lots[own] if by_order else by_age
                sums[own + own] += weight * price[sale]
                sums[own + own + one] += weight
        for position in range(len(lots)):
            means[window, position] = sums[2 * position] / sums[2 * position + 1]
