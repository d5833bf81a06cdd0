"""Which periods the data can compare with which."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from hci.methods.regression.least_squares import Codes, Floats, Mask

KNOWN = -1
"""The label of a characteristic whose coefficient is the same in every solution."""
_COLLINEAR = 1e-9
_UNDETERMINED = 1e-5


def by_chains(normal: Floats) -> tuple[Mask, Codes]:
    """Where the columns are periods alone: two are linked by a chain of sets or pairs, whose first period is 0."""
    _, links = connected_components(sparse.csr_array(normal != 0), directed=False)
    estimated = np.ones(len(normal), bool)
    estimated[np.unique(links, return_index=True)[1]] = False
    return estimated, links


def by_rank(normal: Floats, sizes: Floats, periods: int) -> tuple[Mask, Codes]:
    """Where characteristics follow the periods' columns: two periods are linked if every solution agrees on their gap.

    `sizes` holds each column's sum of squares before any effects were absorbed.
    """
    scale = np.sqrt(np.where(sizes > 0, sizes, 1))
    scaled = normal / np.outer(scale, scale)
    factor, pivots, rank, _ = linalg.lapack.dpstrf(scaled, tol=_COLLINEAR)
    if scaled.diagonal().max() <= _COLLINEAR:  # LAPACK takes the first pivot whatever its size
        rank = 0
    kept, free = pivots[:rank] - 1, pivots[rank:] - 1
    # Each column is a direction in which the coefficients can move without changing the fit.
    slack = np.zeros((len(normal), len(free)))
    slack[free, np.arange(len(free))] = 1
    if rank:
        slack[kept] = -linalg.solve_triangular(factor[:rank, :rank], factor[:rank, rank:])
    slack *= scale[free] / scale[:, None]
    links = np.where((np.abs(slack) < _UNDETERMINED).all(axis=1), KNOWN, np.arange(len(normal)))
    links[:periods] = np.arange(periods)
    unplaced = np.flatnonzero(sizes[:periods])
    while len(unplaced):
        alike = (np.abs(slack[unplaced] - slack[unplaced[0]]) < _UNDETERMINED).all(axis=1)
        links[unplaced[alike]], unplaced = unplaced[0], unplaced[~alike]
    return np.isin(np.arange(len(normal)), kept), links
