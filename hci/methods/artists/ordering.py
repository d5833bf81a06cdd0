"""Putting lots in the order of their days, in linear time."""

from typing import Any

import numpy as np
import pandas as pd
from numba import njit
from numpy.typing import NDArray

from hci import periods
from hci.parallel import in_threads

_SECONDS_A_DAY = 86_400


def oldest_first(lots: pd.DataFrame) -> pd.DataFrame:
    """The lots with `month` in place of `date`, and with each artist as a position among the categories."""
    seconds = lots["date"].to_numpy("datetime64[s]").view(np.int64)
    first, last = seconds.min() // _SECONDS_A_DAY, seconds.max() // _SECONDS_A_DAY
    calendar = np.arange(first, last + 1).astype("datetime64[D]")
    periods.split(pd.Series(calendar[[0, -1]]), "month")  # refuses too many months
    places, daily = _places(seconds, first, len(calendar))
    columns = {name: column for name, column in lots.items() if name != "date"}
    columns["artist"] = pd.Series(lots["artist"].array.codes.astype(np.uint32), copy=False)
    moved = dict(zip(columns, in_threads(lambda column: _moved(column, places), columns.values(), None), strict=True))
    return pd.DataFrame({**moved, "month": np.repeat(periods.ordinals(calendar, "month"), daily)}, copy=False)


def _moved(column: pd.Series, places: NDArray[np.uint32]) -> Any:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return pd.Categorical.from_codes(_scattered(column.array.codes, places), dtype=column.dtype, validate=False)
    if column.dtype.kind in "iuf":
        return _scattered(column.to_numpy(), places)
    return column.array.take(_scattered(np.arange(len(places)), places))


def _scattered(values: NDArray[Any], places: NDArray[np.uint32]) -> NDArray[Any]:
    """Writing out of order is several times as quick as reading out of order."""
    moved = np.empty_like(values)
    moved[places] = values
    return moved


@njit(cache=True, nogil=True)
def _places(seconds: NDArray[np.int64], first: int, days: int) -> tuple[NDArray[np.uint32], NDArray[np.int64]]:
    """Where a stable counting sort puts each lot, and each day's count."""
    places, daily = np.empty(len(seconds), np.uint32), np.zeros(days, np.int64)
    for row, second in enumerate(seconds):
        places[row] = second // _SECONDS_A_DAY - first
        daily[places[row]] += 1
    free = np.cumsum(daily) - daily
    for row, day in enumerate(places):
        places[row] = free[day]
        free[day] += 1
    return places, daily
