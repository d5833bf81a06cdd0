"""The sum of the dearest Artist Prices, and what moved it from one month to the next."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.artists.windows import Window


@dataclass(frozen=True)
class Sum:
    """One month. The total's change since the month before is `prices + entries + exits`."""

    total: float
    largest: float
    artists: int
    prices: float
    """The change in the prices of the artists who are in both months."""
    entries: float
    exits: float
    """Never above zero."""
    retained: int


def highest(values: NDArray[np.float64], eligible: NDArray[np.bool_], top: int) -> NDArray[np.intp]:
    """The positions of the `top` highest eligible values, rising. A tie goes to the earlier position.

    >>> highest(np.array([5.0, 9.0, 5.0, 7.0]), np.array([True, True, True, False]), 2)
    array([0, 1])
    """
    if np.count_nonzero(eligible) <= top:
        return np.flatnonzero(eligible)
    own = np.where(eligible, values, -np.inf)
    lowest = np.partition(own, -top)[-top]
    chosen = np.flatnonzero(own >= lowest)
    tied = np.flatnonzero(own[chosen] == lowest)
    return np.delete(chosen, tied[len(tied) - (len(chosen) - top) :])


def monthly_sums(windows: Iterable[Window], top: int, least_lots: int) -> Iterator[Sum]:
    """Sum consecutive windows. In the first, every artist is an entry."""
    before, old = np.array([], np.intp), np.array([], np.float64)
    for window in windows:
        members = highest(window.price, window.lots >= least_lots, top)
        new = window.price[members]
        stayed, staying = np.isin(members, before, kind="table"), np.isin(before, members, kind="table")
        yield Sum(
            total=float(new.sum()),
            largest=float(new.max(initial=0)),
            artists=len(members),
            prices=float((new[stayed] - old[staying]).sum()),
            entries=float(new[~stayed].sum()),
            exits=0 - float(old[~staying].sum()),
            retained=int(stayed.sum()),
        )
        before, old = members, new
