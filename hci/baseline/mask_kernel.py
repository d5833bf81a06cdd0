"""Scoring small trees without walking them (after Lucchese and others' QuickScorer, 2015).

Number a tree's leaves from left to right. Each input's value rules some of them out, which leaves a 64-bit mask.
AND a row's masks, and the lowest bit still set is the leaf that the row reaches.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from hci.baseline.coded import Coded, Floats
from hci.baseline.trees import LEAF, MAX_LEAVES, Trees
from hci.compiling import kernel

_BLOCK = 64
"""Trees taken at a time, so that their masks and leaves stay in cache."""
_TABLES = 4
"""Masks that the inner loop combines at once."""
_JOINT_BINS = 256
_ALL = np.uint64(2**64 - 1)


@dataclass(frozen=True, eq=False)
class MaskKernel:
    trees: Trees

    @cached_property
    def _numbered(self) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
        blocks = -(-len(self.trees.roots) // _BLOCK)
        keep_right, leaves = _number_leaves(
            self.trees.roots, self.trees.feature, self.trees.left, self.trees.fixed.values, blocks
        )
        return keep_right, leaves.reshape(blocks, _BLOCK * MAX_LEAVES)

    @cached_property
    def _splits(self) -> dict[int, tuple[NDArray[np.int64], NDArray[np.int64]]]:
        """Each feature's nodes, and their trees."""
        trees = self.trees
        tree_of = np.repeat(np.arange(len(trees.roots)), trees.sizes)
        nodes = {int(f): np.flatnonzero(trees.feature == f) for f in np.unique(trees.feature) if f != LEAF}
        return {feature: (own, tree_of[own]) for feature, own in nodes.items()}

    def predict(self, inputs: Coded) -> Floats:
        binned = {source: self._bin(inputs, source) for source in {inputs.sources[feature] for feature in self._splits}}
        groups = _join({source: masks.shape[1] for source, (_, masks) in binned.items()})
        blocks = len(self._numbered[1])
        tables = [np.full((blocks, 1, _BLOCK), _ALL)]  # row 0 rules nothing out, and pads a short list of tables
        places = np.zeros((max(_TABLES, len(groups)), len(inputs)), np.uint32)
        for place, group in zip(places, groups, strict=False):
            joint = tables[0]
            for source in group:
                bins, masks = binned[source]
                _shift_in(place, masks.shape[1], bins, inputs.codes[source])
                joint = (joint[:, :, None] & masks[:, None]).reshape(blocks, -1, _BLOCK)
            place += sum(table.shape[1] for table in tables)
            tables.append(joint)
        return self.trees.fixed.to_float(_sum_leaves(places, np.concatenate(tables, axis=1), self._numbered[1]))

    def _bin(self, inputs: Coded, source: int) -> tuple[NDArray[np.uint32], NDArray[np.uint64]]:
        """Each code's bin among those that the trees can tell apart, and the masks by block, bin and tree."""
        trees, (keep_right, leaves) = self.trees, self._numbered
        features = [feature for feature in self._splits if inputs.sources[feature] == source]
        bins = np.zeros(len(inputs.values[features[0]]), np.int64)
        for feature in features:
            values, nodes = inputs.values[feature], self._splits[feature][0]
            ranks = values if trees.categorical[nodes[0]] else np.searchsorted(np.unique(trees.value[nodes]), values)
            ranks = np.where(np.isnan(values), 0, ranks + 1).astype(np.int64)
            _, examples, bins = np.unique(bins * (ranks.max() + 1) + ranks, return_index=True, return_inverse=True)
        masks = np.full((len(leaves), len(examples), _BLOCK), _ALL)
        for feature in features:
            nodes, tree_of = self._splits[feature]
            values = inputs.values[feature][examples]
            if trees.categorical[nodes[0]]:
                _rule_out_levels(
                    masks, values, nodes, tree_of, keep_right, trees.value, trees.missing_left, trees.level_sets
                )
            else:
                masks &= self._number_masks(values, nodes, tree_of)
        return bins.astype(np.uint32), masks

    def _number_masks(self, values: Floats, nodes: NDArray[np.int64], tree_of: NDArray[np.int64]) -> NDArray[np.uint64]:
        """A split rules out the same leaves for every number above it, so masks accumulate up the sorted numbers."""
        (keep_right, leaves), numbers = self._numbered, np.unique(values[~np.isnan(values)])
        above_all, missing = len(numbers), len(numbers) + 1
        masks = np.full((missing + 1, len(leaves) * _BLOCK), _ALL)
        first_above = np.searchsorted(numbers, self.trees.value[nodes], "right")
        np.bitwise_and.at(masks.reshape(-1), first_above * masks.shape[1] + tree_of, keep_right[nodes])
        np.bitwise_and.accumulate(masks[:above_all], out=masks[:above_all])
        right = ~self.trees.missing_left[nodes]
        np.bitwise_and.at(masks[missing], tree_of[right], keep_right[nodes[right]])
        places = np.where(np.isnan(values), missing, np.searchsorted(numbers, values))
        return masks[places].reshape(len(values), -1, _BLOCK).swapaxes(0, 1)


def _join(bin_counts: dict[int, int]) -> list[list[int]]:
    """Pack features with few bins into joint tables, so that a row has fewer masks to fetch."""
    groups: list[list[int]] = []
    sizes: list[int] = []
    for feature, count in sorted(bin_counts.items(), key=lambda item: -item[1]):
        fits = next((group for group, size in enumerate(sizes) if size * count <= _JOINT_BINS), None)
        if fits is None:
            groups.append([feature])
            sizes.append(count)
        else:
            groups[fits].append(feature)
            sizes[fits] *= count
    return groups


@kernel(nogil=True)
def _number_leaves(
    roots: NDArray[np.int32],
    feature: NDArray[np.int16],
    left: NDArray[np.int32],
    values: NDArray[np.int64],
    blocks: int,
) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    """For each split, the mask without its left branch's leaves; and each tree's leaf values in order."""
    count = np.ones(len(feature), np.int64)
    for node in range(len(feature) - 1, -1, -1):
        if feature[node] != LEAF:
            count[node] = count[left[node]] + count[left[node] + 1]
    first = np.zeros(len(feature), np.int64)
    keep_right = np.zeros(len(feature), np.uint64)
    leaves = np.zeros((blocks * _BLOCK, MAX_LEAVES), np.int64)
    tree = -1
    for node in range(len(feature)):
        if tree + 1 < len(roots) and roots[tree + 1] == node:
            tree += 1
        if feature[node] == LEAF:
            leaves[tree, first[node]] = values[node]
        else:
            child = left[node]
            first[child], first[child + 1] = first[node], first[node] + count[child]
            keep_right[node] = ~(((np.uint64(1) << np.uint64(count[child])) - np.uint64(1)) << np.uint64(first[node]))
    return keep_right, leaves


@kernel(nogil=True)
def _rule_out_levels(
    masks: NDArray[np.uint64],
    examples: Floats,
    nodes: NDArray[np.int64],
    tree_of: NDArray[np.int64],
    keep_right: NDArray[np.uint64],
    value: Floats,
    missing_left: NDArray[np.bool_],
    level_sets: NDArray[np.bool_],
) -> None:
    for split, node in enumerate(nodes):
        block, tree = divmod(tree_of[split], _BLOCK)
        for position, example in enumerate(examples):
            if np.isnan(example):
                goes_left = missing_left[node]
            else:
                goes_left = 0 <= example < level_sets.shape[1] and level_sets[int(value[node]), int(example)]
            if not goes_left:
                masks[block, position, tree] &= keep_right[node]


@kernel(nogil=True)
def _shift_in(places: NDArray[np.uint32], bin_count: int, bins: NDArray[np.uint32], codes: NDArray[np.int32]) -> None:
    for row in range(len(places)):
        places[row] = places[row] * bin_count + bins[np.uint32(codes[row])]


@kernel(nogil=True)
def _sum_leaves(places: NDArray[np.uint32], masks: NDArray[np.uint64], leaves: NDArray[np.int64]) -> NDArray[np.int64]:
    tables, rows = places.shape
    totals = np.zeros(rows, np.int64)
    rest = np.full(_BLOCK, _ALL)
    for block in range(len(masks)):
        own, values = masks[block], leaves[block]
        for row in range(rows):
            if tables > _TABLES:
                place = places[_TABLES, row]
                for tree in range(_BLOCK):
                    rest[tree] = own[place, tree]
                for table in range(_TABLES + 1, tables):
                    place = places[table, row]
                    for tree in range(_BLOCK):
                        rest[tree] &= own[place, tree]
            a, b, c, d = places[0, row], places[1, row], places[2, row], places[3, row]
            total = 0
            for tree in range(_BLOCK):
                mask = own[a, tree] & own[b, tree] & own[c, tree] & own[d, tree] & rest[tree]
                leaf: int = trailing_zeros(mask)  # type: ignore[call-arg]
                total += values[np.uint64(tree * MAX_LEAVES) + np.uint64(leaf)]
            totals[row] += total
    return totals
