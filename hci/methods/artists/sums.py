"""The sum of the dearest Artist Prices, and what moved it from one month to the next."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.methods.artists.windows import Window

_STRIDE = 32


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
    near = _contenders(values, eligible, top)
    if len(near) <= top:
        return near
    own = values[near]
    lowest = np.partition(own, -top)[-top]
    chosen, tied = own > lowest, np.flatnonzero(own == lowest)
    chosen[tied[: top - np.count_nonzero(chosen)]] = True
    return near[chosen]


def _contenders(values: NDArray[np.float64], eligible: NDArray[np.bool_], top: int) -> NDArray[np.intp]:
    """Eligible positions among which the highest must be. A sample shows how far down they are likely to reach."""
    sample, reach = values[::_STRIDE][eligible[::_STRIDE]], int(1.2 * top / _STRIDE) + 10
    if len(sample) > reach:
        near = np.flatnonzero(eligible & (values >= np.partition(sample, -reach)[-reach]))
        if len(near) >= top:
            return near
    return np.flatnonzero(eligible)


def monthly_sums(windows: Iterable[Window], top: int, least_lots: int) -> Iterator[Sum]:
    """Sum consecutive windows. In the first, every artist is an entry."""
    before, old = np.array([], np.intp), np.array([], np.float64)
    for window in windows:
        members = highest(window.price, window.lots >= least_lots, top)
        new = window.price[members]
        was_in, is_in = np.zeros((2, len(window.price)), bool)
        was_in[before] = is_in[members] = True
        stayed, staying = was_in[members], is_in[before]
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
