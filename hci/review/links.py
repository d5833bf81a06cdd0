"""How many sales a period's comparison with the base rests on."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components, maximum_flow

Codes = NDArray[np.integer]


def linking_sales(groups: Codes, periods: Codes, count: int, base: int, most: int) -> Codes:
    """For each period, the fewest sales whose loss would part it from the base, counted up to `most`.

    A sale joins its period to its group of comparable items, so this is a minimum cut.

    >>> linking_sales(np.array([0, 0, 1, 1, 2, 2]), np.array([0, 1, 0, 1, 1, 2]), 4, base=0, most=5)
    array([5, 2, 1, 0])
    """
    sales = sparse.csr_array((np.ones(len(groups), np.int32), (groups, periods)), shape=(groups.max() + 1, count))
    # Periods that share enough groups directly count as one. On most data that leaves nothing to search.
    present = sales.minimum(1)
    size, part = connected_components((present.T @ present) >= most, directed=False)
    merged = sales @ sparse.csr_array((np.ones(count, np.int32), (np.arange(count), part)), shape=(count, size))
    merged = merged[np.diff(merged.indptr) > 1]
    graph = sparse.block_array([[None, merged.T], [merged, None]], format="csr", dtype=np.int32)
    cuts = np.zeros(size, np.int64)
    for other in np.unique(merged.indices):
        if other != part[base]:
            cuts[other] = maximum_flow(graph, int(part[base]), int(other)).flow_value
    cuts[part[base]] = most
    return np.minimum(cuts, most)[part]
