"""The Artist Price: each artist's weighted mean price over a moving window of months."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WEIGHTINGS = ("date", "order")
MEDIUM, FREQUENT, CORE = 11, 60, 30


@dataclass(frozen=True, eq=False)
class Window:
    """Every artist, by position, in the window that ends with `month`."""

    month: int
    price: NDArray[np.float64]
    """NaN where the artist sold nothing."""
    lots: NDArray[np.int64]


def frequency(lots: NDArray[np.int64]) -> NDArray[np.str_]:
    """Rare, Medium or Frequent.

    >>> frequency(np.array([10, 11, 59, 60])).tolist()
    ['R', 'M', 'M', 'F']
    """
    return np.array(["R", "M", "F"])[np.digitize(lots, [MEDIUM, FREQUENT])]


def moving_windows(
    artist: NDArray[np.int64],
    month: NDArray[np.int64],
    price: NDArray[np.float64],
    *,
    artists: int,
    ends: Iterable[int],
    length: int,
    weighting: str,
) -> Iterator[Window]:
    """The window at each of the months `ends`, from sales that come oldest first. It reads no later sale."""
    if weighting == "date":
        # Sales of one artist in one month weigh alike, so they are added up once, not in every window.
        artist, month, price, sales = _monthly_totals(artist, month, price, artists)
    else:
        place = _places(artist, artists)
    for end in ends:
        start, stop = np.searchsorted(month, [end - length + 1, end + 1])
        own, inside = artist[start:stop], slice(start, stop)
        if weighting == "date":
            weight = np.reciprocal(end + 1 - month[inside], dtype=np.float64)
            lots = np.bincount(own, sales[inside], artists).astype(np.int64)
            weights = np.bincount(own, weight * sales[inside], artists)
        else:
            lots = np.bincount(own, minlength=artists)
            oldest = np.full(artists, len(place))
            np.minimum.at(oldest, own, place[inside])
            weight = (place[inside] - oldest[own] + 1).astype(np.float64)
            weights = lots * (lots + 1) / 2
        with np.errstate(invalid="ignore"):
            mean = np.bincount(own, weight * price[inside], artists) / weights
        yield Window(end, mean, lots)


def _monthly_totals(
    artist: NDArray[np.int64], month: NDArray[np.int64], price: NDArray[np.float64], artists: int
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], NDArray[np.float64]]:
    """The artist, month, total price and number of sales of each artist's each month, oldest first."""
    cells, cell = np.unique(month * artists + artist, return_inverse=True)
    return cells % artists, cells // artists, np.bincount(cell, price), np.bincount(cell).astype(np.float64)


def _places(artist: NDArray[np.int64], artists: int) -> NDArray[np.int64]:
    """Numbers that go up by one with each of an artist's sales."""
    place = np.empty_like(artist)
    place[np.argsort(artist.astype(np.min_scalar_type(artists)), kind="stable")] = np.arange(len(artist))
    return place
