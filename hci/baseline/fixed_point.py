"""Leaf values as whole numbers. Their sum is the same in any order, so on any processor and any number of cores."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.baseline.trees import LEAF, Trees


@dataclass(frozen=True, eq=False)
class FixedPoint:
    values: NDArray[np.int64]
    exponent: int

    @classmethod
    def of(cls, trees: Trees) -> "FixedPoint":
        """As fine as 62 bits allow, given the largest sum that the trees could reach."""
        leaves = np.where(trees.feature == LEAF, trees.value, 0)
        exponent = 62 - int(np.frexp(max(np.abs(leaves).max() * len(trees.roots), 1.0))[1])
        return cls(np.rint(np.ldexp(leaves, exponent)).astype(np.int64), exponent)

    def to_float(self, totals: NDArray[np.int64]) -> NDArray[np.float64]:
        return totals.astype(np.float64) * 2.0**-self.exponent
