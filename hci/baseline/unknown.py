"""Cells that a baseline cannot use: a level that it never saw, or one that was not given."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Rows
from hci.baseline.outliers import rows_by_group

Unknown = Mapping[str, NDArray[np.bool_]]
"""For each of some fields, the rows whose cell is to be ignored."""


def by_unknown_fields(unknown: Unknown, rows: int) -> Iterator[tuple[list[str], Rows]]:
    """
    >>> list(by_unknown_fields({"lab": np.array([True, False, True])}, 3))
    [([], array([1])), (['lab'], array([0, 2]))]
    """
    groups = np.zeros(rows, np.int64)
    for mask in unknown.values():
        groups = np.unique(2 * groups + mask, return_inverse=True)[1]
    for members in rows_by_group(groups):
        if len(members):
            yield [name for name, mask in unknown.items() if mask[members[0]]], members
