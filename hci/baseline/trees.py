"""Decision trees as plain arrays, whichever library grew them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hci.baseline.fixed_point import FixedPoint

LEAF = -1
MAX_LEAVES = 64
"""The most that a tree may have for its leaves to be the bits of one word."""


@dataclass(frozen=True, eq=False)
class Trees:
    """The prediction is the sum, over the trees, of the value of the leaf that a row reaches.

    A row goes left where its number is at most `value`, or where its level is in the set `level_sets[value]`.
    """

    roots: NDArray[np.int32]
    """Each tree's first node. Its nodes run up to the next tree's."""
    feature: NDArray[np.int16]
    left: NDArray[np.int32]
    """The left child. The right one follows it."""
    value: NDArray[np.float64]
    """A leaf's value, a number's threshold, or a row of `level_sets`."""
    missing_left: NDArray[np.bool_]
    categorical: NDArray[np.bool_]
    level_sets: NDArray[np.bool_]

    @property
    def sizes(self) -> NDArray[np.int64]:
        return np.diff(self.roots, append=len(self.feature))

    @cached_property
    def fixed(self) -> FixedPoint:
        """Each leaf's value as the kernels sum it, and 0 for a split."""
        return FixedPoint.of(np.where(self.feature == LEAF, self.value, 0), len(self.roots))

    def walk(self, matrix: NDArray[np.float64]) -> NDArray[np.float64]:
        """Each row's prediction, a level of every tree at a time. It needs no tables, so it suits a few rows."""
        at = np.tile(self.roots, len(matrix))
        going = np.arange(len(at))
        while len(going := going[self.feature[at[going]] != LEAF]):
            nodes = at[going]
            numbers, values = matrix[going // len(self.roots), self.feature[nodes]], self.value[nodes]
            by_level = self.categorical[nodes]
            goes_left = ~by_level & (numbers <= values)
            known = by_level & (numbers >= 0) & (numbers < self.level_sets.shape[1])
            goes_left[known] = self.level_sets[values[known].astype(int), numbers[known].astype(int)]
            at[going] = self.left[nodes] + ~np.where(np.isnan(numbers), self.missing_left[nodes], goes_left)
        return self.fixed.to_float(self.fixed.values[at].reshape(len(matrix), len(self.roots)).sum(axis=1))

    def is_sound(self, inputs: int) -> bool:
        """The kernels do not check bounds, so arrays from a file are checked before they reach them."""
        nodes = len(self.feature)
        if any(a.shape != (nodes,) for a in (self.feature, self.left, self.value, self.missing_left, self.categorical)):
            return False
        if self.level_sets.ndim != 2 or not len(self.roots) or self.roots[0] != 0 or (self.sizes <= 0).any():
            return False
        splits = np.flatnonzero(self.feature != LEAF)
        left, sets = self.left[splits].astype(np.int64), self.value[self.categorical]
        ends = np.repeat(self.roots + self.sizes, self.sizes)[splits]
        if not ((left > splits) & (left + 1 < ends)).all():
            return False
        parents = np.bincount(np.concatenate([left, left + 1, self.roots]), minlength=nodes)
        return bool(
            (parents == 1).all()
            and ((self.feature >= LEAF) & (self.feature < inputs)).all()
            and ((sets >= 0) & (sets < len(self.level_sets))).all()
            and not np.isnan(self.value).any()
        )


@dataclass(frozen=True, eq=False)
class GrownTree:
    """One tree as libraries hold it: node 0 is the root, and children may be anywhere."""

    feature: NDArray[np.integer]
    left: NDArray[np.integer]
    right: NDArray[np.integer]
    value: NDArray[np.float64]
    missing_left: NDArray[np.bool_]
    categorical: NDArray[np.bool_]


def freeze(grown: Sequence[GrownTree], level_sets: NDArray[np.bool_]) -> Trees:
    """Renumber each tree so that siblings are neighbours. Every library numbers a parent before its children."""
    parts: list[tuple[NDArray, ...]] = []
    roots = np.cumsum([0, *(len(tree.feature) for tree in grown)])[:-1]
    for root, tree in zip(roots, grown, strict=True):
        splits = np.flatnonzero(tree.feature != LEAF)
        order = np.concatenate([[0], np.column_stack([tree.left[splits], tree.right[splits]]).ravel()]).astype(np.int64)
        left = np.zeros(len(order), np.int64)
        left[splits] = root + 1 + 2 * np.arange(len(splits))
        parts.append(tuple(a[order] for a in (tree.feature, left, tree.value, tree.missing_left, tree.categorical)))
    feature, left, value, missing_left, categorical = map(np.concatenate, zip(*parts, strict=True))
    return Trees(
        roots.astype(np.int32),
        feature.astype(np.int16),
        left.astype(np.int32),
        value,
        missing_left,
        categorical,
        level_sets,
    )
