"""Model inputs, stored by distinct value, so that whatever depends on one input is worked out once per value."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Coded:
    """Input `j` of row `i` is `values[j][codes[sources[j]][i]]`. Inputs that derive from each other share codes."""

    codes: list[NDArray[np.int32]]
    values: list[Floats]
    sources: list[int]

    def __len__(self) -> int:
        return len(self.codes[0])

    def spread(self, position: int, per_value: NDArray) -> NDArray:
        """Give each row the entry of `per_value` that belongs to its value of one input."""
        return per_value.take(self.codes[self.sources[position]])

    def column(self, position: int) -> Floats:
        return self.spread(position, self.values[position])

    def matrix(self) -> Floats:
        return np.column_stack([self.column(position) for position in range(len(self.values))])

    def take(self, rows: Rows) -> "Coded":
        return Coded([codes.take(rows) for codes in self.codes], self.values, self.sources)


def distinct(numbers: Floats) -> tuple[NDArray[np.int32], Floats]:
    codes, values = pd.factorize(numbers, use_na_sentinel=False)
    return codes.astype(np.int32), values
