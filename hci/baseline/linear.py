"""The additive part of a model: the whole of the GLM, and where boosting and the forest start from.

Each input adds `intercepts[s] + slopes[s] * t`. For a level, `s` is the level and `t` the item's scaled log size.
For a number, `s` is its segment between knots, or the last one if it is missing, and `t` the number itself, scaled.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Coded, Floats
from hci.compiling import kernel


@dataclass(frozen=True)
class Scale:
    log: bool
    centre: float
    spread: float
    low: float | None
    high: float | None
    """Beyond the baseline's range, a number counts as at its edge."""
    knots: Sequence[float] = ()

    def scaled(self, values: Floats) -> Floats:
        bounded = np.clip(values, self.low, self.high) if self.low is not None else values
        return np.nan_to_num(((np.log(bounded) if self.log else bounded) - self.centre) / self.spread)

    def segments(self, values: Floats) -> NDArray[np.int64]:
        return np.where(np.isnan(values), len(self.knots) + 1, np.searchsorted(self.knots, values, side="right"))


@dataclass(frozen=True)
class Term:
    input: int
    intercepts: Sequence[float]
    slopes: Sequence[float]
    scale: Scale | None = None


@dataclass(frozen=True)
class Linear:
    constant: float
    terms: Sequence[Term] = ()
    size: int | None = None
    """The position among `terms` of the unit's."""

    @classmethod
    def from_dict(cls, stored: dict) -> "Linear":
        terms = [Term(**{**term, "scale": term["scale"] and Scale(**term["scale"])}) for term in stored["terms"]]
        return cls(stored["constant"], terms, stored["size"])

    def sizes(self, inputs: Coded) -> Floats:
        if self.size is None or (term := self.terms[self.size]).scale is None:
            return np.zeros(len(inputs))
        return inputs.spread(term.input, term.scale.scaled(inputs.values[term.input]))

    def predict(self, inputs: Coded) -> Floats:
        tables: dict[int, Floats] = {}
        for term in self.terms:
            values = inputs.values[term.input]
            segments = term.scale.segments(values) if term.scale else values.astype(np.int64)
            intercepts, slopes = np.take(term.intercepts, segments), np.take(term.slopes, segments)
            table = tables.setdefault(inputs.sources[term.input], np.zeros((2, len(values))))
            table += (
                (intercepts + slopes * term.scale.scaled(values), 0 * slopes) if term.scale else (intercepts, slopes)
            )
        total, sizes = np.full(len(inputs), self.constant), self.sizes(inputs)
        for source, table in tables.items():
            _add_term(total, table, inputs.codes[source], sizes)
        return total


@kernel(nogil=True, steps=lambda total, *_: len(total))
def _add_term(total: Floats, table: Floats, codes: NDArray[np.int32], sizes: Floats) -> None:
    for row in range(len(total)):
        code = np.uint32(codes[row])
        total[row] += table[0, code] + table[1, code] * sizes[row]
