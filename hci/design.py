"""The columns of a regression on log price. The time dummy, the GLM and the artists' hedonic model all use these."""

from collections.abc import Collection, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse


def indicators(codes: NDArray[np.integer], count: int, values: NDArray[np.float64] | None = None) -> sparse.csr_array:
    """A row for each code, with a 1, or else the row's value, in that code's column.

    >>> indicators(np.array([1, 0]), 2, np.array([3.0, 4.0])).toarray().tolist()
    [[0.0, 3.0], [4.0, 0.0]]
    """
    starts, entries = np.arange(len(codes) + 1, dtype=np.int32), np.ones(len(codes)) if values is None else values
    return sparse.csr_array((entries, codes.astype(np.int32, copy=False), starts), shape=(len(codes), count))


def memberships(codes: NDArray[np.integer], lists: Sequence[Collection[str]]) -> tuple[list[str], sparse.csr_array]:
    """A column for each trait or word, and a row for each code, which picks one of `lists`.

    >>> names, columns = memberships(np.array([1, 0]), [{"oil"}, {"oil", "canvas"}])
    >>> names, columns.toarray().tolist()
    (['canvas', 'oil'], [[1.0, 1.0], [0.0, 1.0]])
    """
    names = sorted(set().union(*lists))
    position = {name: column for column, name in enumerate(names)}
    cells = np.array([(row, position[name]) for row, own in enumerate(lists) for name in own], int).reshape(-1, 2)
    return names, sparse.csr_array((np.ones(len(cells)), tuple(cells.T)), shape=(len(lists), len(names)))[codes]


def number_columns(values: NDArray[np.float64], centre: float, spread: float = 1.0) -> NDArray[np.float64]:
    """Two columns: the number about its centre, and whether it is missing, which is a level of its own."""
    missing = ~np.isfinite(values)
    return np.column_stack([np.where(missing, 0, (values - centre) / spread), missing])
