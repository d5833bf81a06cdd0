"""Least squares on a sparse design, with one set of group effects absorbed, so that no group needs a column."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from hci.design import indicators

Floats = NDArray[np.float64]
Codes = NDArray[np.integer]
Mask = NDArray[np.bool_]
Identify = Callable[[Floats], tuple[Mask, Codes]]
"""From the normal matrix: the columns to estimate, and a label that columns share when their difference is known."""

ERRORS = ("classical", "robust", "clustered")
_BLOCK = 16_384
_EXACT = 1e-9


def _scaled(matrix: sparse.csr_array, by: Floats) -> sparse.csr_array:
    data = matrix.data * np.repeat(by, np.diff(matrix.indptr))
    return sparse.csr_array((data, matrix.indices, matrix.indptr), shape=matrix.shape)


def _sums(matrix: sparse.csr_array, values: Floats, groups: Codes, count: int) -> sparse.csr_array:
    """Each group's sum of value x row."""
    rows = np.repeat(groups.astype(np.int32, copy=False), np.diff(matrix.indptr))
    return sparse.csr_array((_scaled(matrix, values).data, (rows, matrix.indices)), shape=(count, matrix.shape[1]))


def _product(left: sparse.csr_array, right: sparse.csr_array) -> Floats:
    """left' right, in blocks of rows that stay in the processor's cache."""
    total = np.zeros((left.shape[1], right.shape[1]))
    step = max(_BLOCK, total.size)
    for start in range(0, left.shape[0], step):
        total += (left[start : start + step].T @ right[start : start + step]).toarray()
    return total


@dataclass(frozen=True, eq=False)
class Design:
    """The columns `x` less their group means. The difference is dense, so it is never formed."""

    x: sparse.csr_array
    groups: Codes
    """Numbered from 0 without gaps."""
    mean_weights: Floats
    """Each row's share in its group's mean."""
    means: sparse.csr_array
    absorbed: int

    @classmethod
    def within(cls, x: sparse.csr_array, groups: Codes, weights: Floats | None = None) -> "Design":
        totals = np.bincount(groups, weights)
        shares = (1 if weights is None else weights) / totals[groups]
        return cls(x, groups, shares, _sums(x, shares, groups, len(totals)), len(totals))

    @classmethod
    def plain(cls, x: sparse.csr_array) -> "Design":
        rows, columns = x.shape
        return cls(x, np.zeros(rows, np.int32), np.zeros(rows), sparse.csr_array((1, columns)), 0)

    def _by_group(self, values: Floats) -> Floats:
        return np.bincount(self.groups, values).astype(float, copy=False)

    def centred(self, values: Floats) -> Floats:
        return values - self._by_group(self.mean_weights * values)[self.groups]

    def times(self, coefficients: Floats) -> Floats:
        return self.x @ coefficients - (self.means @ coefficients)[self.groups]

    def total(self, values: Floats) -> Floats:
        """The sum of value x row."""
        return self.x.T @ values - self.means.T @ self._by_group(values)

    def cross_product(self, values: Floats, as_in_means: bool = False) -> Floats:
        """The sum of value x row' row. Where the means were taken with these same weights, two terms cancel."""
        raw = _product(_scaled(self.x, values), self.x)
        between = _product(_scaled(self.means, self._by_group(values)), self.means)
        if as_in_means:
            return raw - between
        mixed = _product(_sums(self.x, values, self.groups, self.means.shape[0]), self.means)
        return raw - mixed - mixed.T + between

    def cluster_totals(self, values: Floats, clusters: Codes) -> sparse.csr_array:
        count = int(clusters.max()) + 1
        membership = indicators(self.groups, self.means.shape[0])
        return _sums(self.x, values, clusters, count) - _sums(membership, values, clusters, count) @ self.means


@dataclass(frozen=True, eq=False)
class Fit:
    design: Design
    weights: Floats
    coefficients: Floats
    """0 in the columns that were not estimated."""
    inverse: Floats
    """Of the normal matrix, with zeros for those columns."""
    links: Codes
    residuals: Floats
    rank: int
    freedom: int

    @property
    def squares(self) -> float:
        return float(self.weights @ self.residuals**2)

    def influence(self, contrast: Floats) -> Floats:
        """Each row's part in the error of a sum of coefficients. Their squares add up to its robust variance."""
        correction = np.sqrt(len(self.residuals) / self.freedom) if self.freedom else np.nan
        return correction * self.weights * self.residuals * self.design.times(self.inverse @ contrast)

    def hidden_covariance(self) -> Floats:
        """What robust errors miss: a row that alone decides a coefficient is fitted exactly, and shows no noise.

        Such rows are given the variance of all the others.
        """
        exact = (np.abs(self.residuals) < _EXACT) & (self.design.mean_weights < 1)
        if not exact.any() or self.freedom < 1:
            return np.zeros_like(self.inverse)
        return (
            self.inverse @ self.design.cross_product(exact * self.weights) @ self.inverse * self.squares / self.freedom
        )

    def covariance(self, errors: str, clusters: Codes | None = None) -> tuple[Floats, int]:
        """With its degrees of freedom; NaN where there are none. Clusters are the absorbed groups unless given.

        The corrections for small samples are those of fixest: HC1 and CRV1.
        """
        rows, scores = len(self.residuals), self.weights * self.residuals
        count = self.design.absorbed if clusters is None else int(clusters.max()) + 1
        if self.freedom < 1 or (errors == "clustered" and count < 2):
            return np.full_like(self.inverse, np.nan), 0
        if errors == "classical":
            return self.inverse * self.squares / self.freedom, self.freedom
        if errors == "robust":
            middle = self.design.cross_product(scores**2) * rows / self.freedom
            return self.inverse @ middle @ self.inverse, self.freedom
        # Effects that lie within clusters cost no degrees of freedom but the constant's.
        freedom = rows - self.rank - 1 if clusters is None else self.freedom
        totals = self.design.cluster_totals(scores, self.design.groups if clusters is None else clusters)
        middle = _product(totals, totals) * count / (count - 1) * (rows - 1) / freedom
        return self.inverse @ middle @ self.inverse, count - 1


def least_squares(
    x: sparse.csr_array,
    y: Floats,
    identify: Identify,
    *,
    groups: Codes | None = None,
    weights: Floats | None = None,
    plain_means: bool = False,
) -> Fit:
    """Regress `y` on `x` and an effect for each of `groups`.

    With `plain_means` the group means are unweighted and cost no degrees of freedom, as in artnet's paper.
    """
    design = Design.plain(x) if groups is None else Design.within(x, groups, None if plain_means else weights)
    weights = np.ones(len(y)) if weights is None else weights
    normal = design.cross_product(weights, as_in_means=not plain_means)
    estimated, links = identify(normal)
    inverse, block = np.zeros_like(normal), np.ix_(estimated, estimated)
    if estimated.any():
        inverse[block] = linalg.cho_solve(linalg.cho_factor(normal[block]), np.eye(estimated.sum()))
    centred = design.centred(y)
    coefficients = inverse @ design.total(weights * centred)
    rank = int(estimated.sum())
    freedom = len(y) - rank - design.absorbed
    if plain_means and freedom:
        freedom += design.absorbed
    return Fit(design, weights, coefficients, inverse, links, centred - design.times(coefficients), rank, freedom)
