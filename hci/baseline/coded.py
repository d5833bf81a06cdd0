"""Model inputs, stored by distinct value, so that whatever depends on one input is worked out once per value."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.words import Documents

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Coded:
    """Input `j` of row `i` is `values[j][codes[sources[j]][i]]`. Inputs that derive from each other share codes."""

    codes: list[NDArray[np.int32]]
    values: list[Floats]
    sources: list[int]
    documents: Documents | None = None
    """The distinct texts. Until a model has read them, the last input is each row's place among them."""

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
        return replace(self, codes=[codes.take(rows) for codes in self.codes])

    def distinct_rows(self) -> tuple["Coded", Rows]:
        """Each different row once, and every row's place among them."""
        keys, count = np.zeros(len(self), np.int64), 1
        for source, codes in enumerate(self.codes):
            size = len(self.values[self.sources.index(source)])
            if count * size >= 2**63:
                keys, count = pd.factorize(keys)[0], len(self)
            keys, count = keys * size + codes, count * size
        places, found = pd.factorize(keys)
        examples = np.empty(len(found), np.int64)
        examples[places] = np.arange(len(places))
        return self.take(examples), places

    def with_input(self, codes: NDArray[np.int32], count: int) -> "Coded":
        """One more input, whose values are 0 to `count` - 1."""
        return Coded([*self.codes, codes], [*self.values, np.arange(float(count))], [*self.sources, len(self.codes)])

    def texts(self) -> Documents:
        """Each row's own."""
        assert self.documents is not None
        return self.documents.take(self.codes[-1])

    def with_scores(self, scores: Floats) -> "Coded":
        """With the log price that each row's text suggests in place of the text."""
        own, values = distinct(scores)
        return Coded([*self.codes[:-1], own], [*self.values[:-1], values], self.sources)


def distinct(numbers: Floats) -> tuple[NDArray[np.int32], Floats]:
    codes, values = pd.factorize(numbers, use_na_sentinel=False)
    return codes.astype(np.int32), values
