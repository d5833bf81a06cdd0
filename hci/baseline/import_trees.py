"""Copying LightGBM's and scikit-learn's trees into plain arrays that predict the same."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hci.baseline.trees import LEAF, GrownTree, Trees, freeze

_CATEGORICAL, _DEFAULT_LEFT, _MISSING_KIND, _MISSING_IS_NAN = 1, 2, 12, 8


class _LevelSets:
    def __init__(self) -> None:
        self._numbers: dict[tuple[int, ...], int] = {}

    def number(self, members: NDArray[np.integer]) -> int:
        return self._numbers.setdefault(tuple(members.tolist()), len(self._numbers))

    def table(self) -> NDArray[np.bool_]:
        table = np.zeros((len(self._numbers), 1 + max((max(s, default=0) for s in self._numbers), default=0)), bool)
        for members, number in self._numbers.items():
            table[number, list(members)] = True
        return table


def from_lightgbm(booster: Any) -> Trees:
    """Up to the booster's best round. Its text form holds every number in full."""
    sets = _LevelSets()
    blocks = booster.model_to_string().partition("end of trees")[0].split("\nTree=")[1:]
    grown = [
        _lightgbm_tree(dict(line.split("=", 1) for line in block.splitlines() if "=" in line), sets) for block in blocks
    ]
    return freeze(grown, sets.table())


def _lightgbm_tree(text: Mapping[str, str], sets: _LevelSets) -> GrownTree:
    def numbers(name: str, dtype: Any = np.int64) -> NDArray:
        return np.array(text.get(name, "").split(), dtype=dtype)

    leaves, threshold, kind = numbers("leaf_value", float), numbers("threshold", float), numbers("decision_type")
    categorical = kind & _CATEGORICAL > 0
    # A feature that had no gaps in training reads a gap as 0.
    missing_left = (
        np.where(kind & _MISSING_KIND == _MISSING_IS_NAN, kind & _DEFAULT_LEFT > 0, threshold >= 0) & ~categorical
    )
    bounds, words = numbers("cat_boundaries"), numbers("cat_threshold", "<u4")
    for node in np.flatnonzero(categorical):
        own = words[bounds[int(threshold[node])] : bounds[int(threshold[node]) + 1]]
        threshold[node] = sets.number(np.flatnonzero(np.unpackbits(own.view(np.uint8), bitorder="little")))
    left, right = (
        np.where(child < 0, len(kind) + ~child, child) for child in map(numbers, ("left_child", "right_child"))
    )
    no = np.zeros(len(leaves), bool)
    return GrownTree(
        feature=np.append(numbers("split_feature"), np.full(len(leaves), LEAF)),
        left=left,
        right=right,
        value=np.append(threshold, leaves),
        missing_left=np.append(missing_left, no),
        categorical=np.append(categorical, no),
    )


def from_sklearn(forest: Any, ranks: Mapping[int, NDArray[np.int64]] | None = None) -> Trees:
    """`ranks[feature][level]` is the number that stood for a category's level in training."""
    sets = _LevelSets()
    grown = []
    for estimator in forest.estimators_:
        tree = estimator.tree_
        leaf = tree.children_left < 0
        feature = np.where(leaf, LEAF, tree.feature)
        value = np.where(leaf, tree.value[:, 0, 0] / len(forest.estimators_), _as_float64_threshold(tree.threshold))
        for position, rank in (ranks or {}).items():
            cuts, which = np.unique(tree.threshold[feature == position], return_inverse=True)
            value[feature == position] = np.array([sets.number(np.flatnonzero(rank <= cut)) for cut in cuts])[which]
        categorical = np.isin(feature, list(ranks or {}))
        missing_left = tree.missing_go_to_left.astype(bool) & ~categorical
        grown.append(GrownTree(feature, tree.children_left, tree.children_right, value, missing_left, categorical))
    return freeze(grown, sets.table())


def _as_float64_threshold(threshold: NDArray[np.float64]) -> NDArray[np.float64]:
    """scikit-learn rounds its inputs to float32. Find the largest float64 that would then still go left."""
    below = threshold.astype(np.float32)
    below = np.where(below > threshold, np.nextafter(below, np.float32(-np.inf)), below)
    middle = (below.astype(np.float64) + np.nextafter(below, np.float32(np.inf))) / 2
    return np.where(middle.astype(np.float32) == below, middle, np.nextafter(middle, -np.inf))
