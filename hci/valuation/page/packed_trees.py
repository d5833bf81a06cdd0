"""Trees in about two bytes a node. `model.js` reads them."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hci.baseline.trees import LEAF, Trees

_LEAF_STEPS = 2**14 - 1


def pack_trees(trees: Trees) -> dict[str, Any]:
    """Each tree's nodes come level by level, so the children of its k-th split are its nodes 2k + 1 and 2k + 2.

    An odd word is a split, and the rest of it numbers one of the distinct tests. An even word is a leaf, and the rest
    of it is the leaf's value in steps of its tree's scale.
    """
    tree_of = np.repeat(np.arange(len(trees.roots)), trees.sizes)
    levels = [trees.roots]
    while len(lefts := trees.left[levels[-1][trees.feature[levels[-1]] != LEAF]]):
        levels.append(np.column_stack([lefts, lefts + 1]).ravel())
    order = np.concatenate(levels)
    order = order[np.argsort(tree_of[order], kind="stable")]

    split = trees.feature != LEAF
    leaves = np.where(split, 0, trees.value)
    scales = (np.maximum(np.maximum.reduceat(np.abs(leaves), trees.roots), 1e-30) / _LEAF_STEPS).astype(np.float32)
    words = 2 * np.rint(leaves / scales[tree_of]).astype(np.int64)
    sets, set_of = np.unique(trees.level_sets, axis=0, return_inverse=True)
    bounds = trees.value.copy()
    bounds[trees.categorical] = set_of.ravel()[bounds[trees.categorical].astype(np.int64)]
    described = np.column_stack([trees.feature, bounds, trees.missing_left + 2 * trees.categorical])[split]
    tests, test_of = np.unique(described, axis=0, return_inverse=True)
    words[split] = 2 * test_of.ravel() + 1
    wide = len(tests) > _LEAF_STEPS
    return {
        "wide": wide,
        "words": _text(words[order], "<i4" if wide else "<i2"),
        "roots": _text(trees.roots, "<i4"),
        "scales": _text(scales, "<f4"),
        "inputs": _text(tests[:, 0], "<i2"),
        "bounds": _text(tests[:, 1], "<f8"),
        "flags": _text(tests[:, 2], "u1"),
        "sets": _text(np.packbits(sets, axis=1), "u1"),
        "setBytes": -(-sets.shape[1] // 8),
    }


def _text(numbers: NDArray, kind: str) -> str:
    return base64.b64encode(numbers.astype(kind).tobytes()).decode()
