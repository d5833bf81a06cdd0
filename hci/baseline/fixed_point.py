"""Leaf values as whole numbers. Their sum is the same in any order, so on any processor and any number of cores."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class FixedPoint:
    values: NDArray[np.int64]
    exponent: int

    @classmethod
    def of(cls, leaves: NDArray[np.float64], tree_count: int) -> "FixedPoint":
        """As fine as 62 bits allow, given the largest sum that the trees could reach."""
        exponent = 62 - int(np.frexp(max(np.abs(leaves).max() * tree_count, 1.0))[1])
        return cls(np.rint(np.ldexp(leaves, exponent)).astype(np.int64), exponent)

    def to_float(self, totals: NDArray[np.int64]) -> NDArray[np.float64]:
        return totals.astype(np.float64) * 2.0**-self.exponent
