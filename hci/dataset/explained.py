"""How well some fields predict a number, such as the date of a sale. Pure functions of arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.integer]
_FEWEST_FREE_ROWS = 10


def within(values: Floats, groups: Codes | None) -> Floats:
    """A column, or each column of a matrix, less its group's mean. Any integers may label the groups."""
    if groups is None:
        return np.asarray(values - values.mean(axis=0))
    if values.ndim > 1:
        return np.column_stack([within(column, groups) for column in values.T]) if values.size else values
    groups = groups - groups.min()
    return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def share_explained(target: Floats, numbers: Floats | None = None, groups: Codes | None = None) -> float:
    """The adjusted R squared of `target` on a column of numbers, or a matrix of them, and an effect for each group.

    Rows that lack a value are passed over. It is 0 where too few rows are left to tell, so a category with a level
    for each row explains nothing. Where the target is the date, a share near 1 means that a regression on these
    fields can hardly tell their effect from that of time.

    >>> year, building = np.tile(np.arange(2000.0, 2020), 2), np.repeat([0, 1], 20)
    >>> lease = np.array([2050, 2090])[building] - year
    >>> round(share_explained(year, lease), 2), round(share_explained(year, lease, building), 2)
    (0.05, 1.0)
    """
    columns = np.empty((len(target), 0)) if numbers is None else numbers.reshape(len(target), -1)
    whole = np.isfinite(target) & np.isfinite(columns).all(axis=1)
    if not whole.all():
        target, columns, groups = target[whole], columns[whole], None if groups is None else groups[whole]
    if len(target) <= _FEWEST_FREE_ROWS or np.ptp(target) == 0:
        return 0.0
    free = (
        len(target) - columns.shape[1] - (1 if groups is None else np.count_nonzero(np.bincount(groups - groups.min())))
    )
    if free < _FEWEST_FREE_ROWS:
        return 0.0
    rest, centred = within(target, groups), within(columns, groups)
    centred = centred[:, np.abs(centred).max(axis=0, initial=0) > 1e-9 * np.abs(columns).max(axis=0, initial=0)]
    if centred.size:
        centred = centred / np.linalg.norm(centred, axis=0)
        rest = rest - centred @ np.linalg.lstsq(centred, rest, rcond=1e-8)[0]
    return max(0.0, float(1 - rest @ rest / free / target.var(ddof=1)))
