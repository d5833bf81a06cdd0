"""Scoring deep trees: 64 like rows go down every tree together, as the bits of one word.

One vector comparison parts them at a node. Like rows mostly go the same way, so they share most of their steps.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Coded, Floats
from hci.baseline.trees import LEAF, Trees
from hci.compiling import kernel
from hci.vectors import above

_RANK_BITS, _SCALE_BITS = 24, 14
_NEVER = 2**_RANK_BITS - 1
MAX_NODES = 2 ** (64 - _RANK_BITS - _SCALE_BITS)
_LANES = 64
_SORTING_TREES = 3
Ranks = NDArray[np.unsignedinteger]


@dataclass(frozen=True, eq=False)
class _Scale:
    """Ranks one feature's values, so that a row goes right at a node where its rank is above the node's."""

    feature: int
    thresholds: Floats | None
    level_ranks: NDArray[np.int64] | None = None
    missing_left: bool = False

    def ranks(self, values: Floats) -> NDArray[np.uint32]:
        if self.level_ranks is not None:
            known = values < len(self.level_ranks)
            ranks = np.where(known, self.level_ranks[np.where(known, values, 0).astype(np.int64)], _NEVER)
        else:
            assert self.thresholds is not None
            ranks = np.where(
                np.isnan(values), 0 if self.missing_left else _NEVER, np.searchsorted(self.thresholds, values)
            )
        return ranks.astype(np.uint32)


@dataclass(frozen=True, eq=False)
class WalkKernel:
    trees: Trees

    @cached_property
    def _packed(self) -> tuple[NDArray[np.uint64], list[_Scale]]:
        trees = self.trees
        leaf = trees.feature == LEAF
        scale_of, rank = np.zeros(len(leaf), np.uint64), np.full(len(leaf), _NEVER, np.uint64)
        scales: list[_Scale] = []
        kinds = np.where(leaf, -1, trees.feature.astype(np.int32) * 2 + (trees.missing_left & ~trees.categorical))
        for kind in np.flatnonzero(np.bincount(kinds + 1)[1:]).tolist():
            nodes = np.flatnonzero(kinds == kind)
            which, tests = pd.factorize(trees.value[nodes], sort=True)
            if trees.categorical[nodes[0]]:
                own, chain_of, ranks = _level_scales(kind // 2, trees.level_sets[tests.astype(np.int64)])
                scale_of[nodes], rank[nodes] = len(scales) + chain_of[which], ranks[which]
            else:
                own = [_Scale(kind // 2, tests, missing_left=bool(kind % 2))]
                scale_of[nodes], rank[nodes] = len(scales), which
            scales += own
        if len(leaf) > MAX_NODES or len(scales) > 2**_SCALE_BITS:
            raise OverflowError("the trees have more nodes or kinds of split than a packed node can name")
        onward = np.where(leaf, np.arange(len(leaf)), trees.left).astype(np.uint64)
        return onward << np.uint64(_RANK_BITS + _SCALE_BITS) | scale_of << np.uint64(_RANK_BITS) | rank, scales

    @cached_property
    def _rank_type(self) -> type[np.uint16] | type[np.uint32]:
        """Wide enough that its highest number is above every node's rank."""
        ranks = self._packed[0][self.trees.feature != LEAF] & np.uint64(_NEVER)
        return np.uint16 if ranks.max(initial=0) < 2**16 - 1 else np.uint32

    def predict(self, inputs: Coded) -> Floats:
        nodes, scales = self._packed
        kind = self._rank_type
        ranks = np.zeros((max(len(scales), 1), len(inputs)), kind)
        for position, scale in enumerate(scales):
            per_value = np.minimum(scale.ranks(inputs.values[scale.feature]), np.iinfo(kind).max).astype(kind)
            ranks[position] = inputs.spread(scale.feature, per_value)
        order = _likeness_order(ranks, self.trees.roots, nodes)
        return self.trees.fixed.to_float(_walk(ranks, order, self.trees.roots, nodes, self.trees.fixed.values))


def _level_scales(feature: int, sets: NDArray[np.bool_]) -> tuple[list[_Scale], NDArray[np.int64], NDArray[np.int64]]:
    """Sets of levels that nest are thresholds on one ranking. Returns the rankings, and each set's ranking and rank."""
    chains: list[list[int]] = []
    chain_of, rank = np.zeros(len(sets), np.int64), np.zeros(len(sets), np.int64)
    for member in np.argsort(sets.sum(axis=1), kind="stable"):
        fits = next((n for n, chain in enumerate(chains) if not (sets[chain[-1]] & ~sets[member]).any()), len(chains))
        if fits == len(chains):
            chains.append([])
        chain_of[member], rank[member] = fits, len(chains[fits])
        chains[fits].append(member)
    return [_Scale(feature, None, (~sets[chain]).sum(axis=0)) for chain in chains], chain_of, rank


@kernel(inline="always")
def _unpacked(node: np.uint64) -> tuple[np.uint64, np.uint64, np.uint64]:
    """A node's left child, scale and rank. A leaf is its own child, and has the rank `_NEVER`."""
    scale = node >> np.uint64(_RANK_BITS) & np.uint64(2**_SCALE_BITS - 1)
    return node >> np.uint64(_RANK_BITS + _SCALE_BITS), scale, node & np.uint64(_NEVER)


def _likeness_order(ranks: Ranks, roots: NDArray[np.int32], nodes: NDArray[np.uint64]) -> NDArray[np.int64]:
    """By the way that rows go down the first trees. It changes the speed, and never a sum."""
    return np.lexsort([_paths(ranks, root, nodes) for root in reversed(roots[:_SORTING_TREES])])


@kernel(nogil=True)
def _paths(ranks: Ranks, root: int, nodes: NDArray[np.uint64]) -> NDArray[np.uint16]:
    """Each row's first sixteen turns, as bits."""
    at, paths = np.full(ranks.shape[1], root, np.uint64), np.zeros(ranks.shape[1], np.uint16)
    for _ in range(16):
        for row in range(len(at)):
            left, scale, rank = _unpacked(nodes[at[row]])
            right = ranks[scale, row] > rank
            at[row], paths[row] = left + np.uint64(right), 2 * paths[row] + right
    return paths


@kernel(nogil=True)
def _walk(
    ranks: Ranks,
    order: NDArray[np.int64],
    roots: NDArray[np.int32],
    nodes: NDArray[np.uint64],
    values: NDArray[np.int64],
) -> NDArray[np.int64]:
    """Level by level, through a list of nodes and the rows at each. No step branches.

    Fetching, comparing and listing are loops of their own, so that no store's address waits on a fetch from memory.
    """
    zero, one, totals = np.uint64(0), np.uint64(1), np.empty(len(order), np.int64)
    own, sums = np.zeros((len(ranks), _LANES), ranks.dtype), np.empty(_LANES, np.int64)
    room = _LANES * len(roots) + 2  # a row is at one node of each tree
    level, leaves, steps = (
        np.empty((room, 2), np.uint64),
        np.empty((room, 2), np.uint64),
        np.empty((room, 3), np.uint64),
    )
    for start in range(0, len(order), _LANES):
        rows = order[start : start + _LANES]
        for position in range(len(ranks)):
            for lane, row in enumerate(rows):
                own[position, lane] = ranks[position, np.uint64(row)]
        level[: len(roots), 0], level[: len(roots), 1] = roots, ~zero >> np.uint64(_LANES - len(rows))
        count, arrived = np.uint64(len(roots)), zero
        while count:
            for entry in range(count):
                steps[entry, 0] = nodes[level[entry, 0]]
            for entry in range(count):
                _, scale, rank = _unpacked(steps[entry, 0])
                steps[entry, 1], steps[entry, 2] = level[entry, 1], level[entry, 1] & above(own, scale, rank)
            onward = zero
            for entry in range(count):
                left, _, rank = _unpacked(steps[entry, 0])
                lanes, right, split = steps[entry, 1], steps[entry, 2], rank != _NEVER
                leaves[arrived, 0], leaves[arrived, 1] = left, lanes
                level[onward, 0], level[onward, 1] = left, lanes ^ right
                onward += np.uint64(split & (lanes != right))
                level[onward, 0], level[onward, 1] = left + one, right
                onward += np.uint64(split & (right != zero))
                arrived += np.uint64(not split)
            count = onward
        for entry in range(arrived):
            leaves[entry, 0] = values[leaves[entry, 0]]
        sums[:] = 0
        for entry in range(arrived):
            value, lanes = np.int64(leaves[entry, 0]), leaves[entry, 1]
            for lane in range(_LANES):
                sums[lane] += value if lanes >> np.uint64(lane) & one else 0
        totals[rows] = sums[: len(rows)]
    return totals
