"""Scoring deep trees: each node is one 64-bit word, and a block of rows steps down a tree together.

The steps of different rows do not wait on each other and none branches, so the processor overlaps them.
"""

from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Coded, Floats
from hci.baseline.fixed_point import FixedPoint
from hci.baseline.trees import LEAF, Trees

_RANK_BITS, _SCALE_BITS = 24, 14
_NEVER = 2**_RANK_BITS - 1
MAX_NODES = 2 ** (64 - _RANK_BITS - _SCALE_BITS)
_ROWS = 256
_STEPS = 4
"""Between looks at which rows have arrived. A leaf leads to itself, so an extra step is harmless."""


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
    def _fixed(self) -> FixedPoint:
        return FixedPoint.of(self.trees)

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

    def predict(self, inputs: Coded) -> Floats:
        nodes, scales = self._packed
        ranks = np.zeros((len(inputs), max(len(scales), 1)), np.uint32)
        for position, scale in enumerate(scales):
            ranks[:, position] = inputs.spread(scale.feature, scale.ranks(inputs.values[scale.feature]))
        return self._fixed.to_float(_walk(ranks.ravel(), ranks.shape[1], self.trees.roots, nodes, self._fixed.values))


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


@numba.njit(cache=True, nogil=True)
def _walk(
    ranks: NDArray[np.uint32],
    width: int,
    roots: NDArray[np.int32],
    nodes: NDArray[np.uint64],
    values: NDArray[np.int64],
) -> NDArray[np.int64]:
    rank_mask, scale_mask = np.uint64(_NEVER), np.uint64(2**_SCALE_BITS - 1)
    rank_bits, onward_shift = np.uint64(_RANK_BITS), np.uint64(_RANK_BITS + _SCALE_BITS)
    totals = np.zeros(len(ranks) // width, np.int64)
    at, walking = np.empty(_ROWS, np.uint64), np.empty(_ROWS, np.uint64)
    for root in roots:
        for start in range(0, len(totals), _ROWS):
            active = min(_ROWS, len(totals) - start)
            for lane in range(active):
                at[lane], walking[lane] = root, start + lane
            while active:
                for _ in range(_STEPS):
                    for lane in range(active):
                        node = nodes[at[lane]]
                        rank = ranks[walking[lane] * np.uint64(width) + (node >> rank_bits & scale_mask)]
                        at[lane] = (node >> onward_shift) + np.uint64(rank > node & rank_mask)
                still = 0
                for lane in range(active):
                    here, row = at[lane], walking[lane]
                    totals[row] += values[here]  # 0 at a split
                    at[still], walking[still] = here, row
                    still += nodes[here] & rank_mask != rank_mask
                active = still
    return totals
