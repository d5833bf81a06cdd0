"""The time dummy in rolling windows, chained as the rolling index chains its own."""

from dataclasses import dataclass, replace

import numpy as np

from hci.hashing import Hashes
from hci.methods.regression.effects import Effects
from hci.methods.regression.hedonic import HedonicModel
from hci.methods.regression.least_squares import Codes, Floats
from hci.methods.rolling.chain import Step, chained, spans, steps_of, window_of
from hci.methods.rolling.sample import sample_of


@dataclass(frozen=True, eq=False)
class Windows:
    model: HedonicModel
    size: int
    splice: str
    items: Hashes

    @classmethod
    def of(cls, model: HedonicModel, size: int, splice: str) -> "Windows":
        sample, items = sample_of(model.data, list(model.data.labels)), np.zeros(len(model.items), np.uint64)
        items[sample.positions] = sample.items
        return cls(model, size, splice, items)

    def fit(self, positions: Codes) -> tuple[Effects, Floats]:
        """With each row's residual in the first window that holds it."""
        labels, periods = self.model.data.labels, self.model.data.periods[positions]
        place, counts = {label: at for at, label in enumerate(labels)}, np.bincount(periods, minlength=len(labels))
        steps: list[Step] = []
        residuals = np.full(len(positions), np.nan)
        for span in spans([labels[at] for at in np.flatnonzero(counts)], self.size):
            held = [place[label] for label in span]
            own = np.flatnonzero((periods >= held[0]) & (periods <= held[-1]))
            within = np.searchsorted(held, periods[own])
            fit, _ = self.model.regression(positions[own], within, len(span))
            window = window_of(fit, span, within, self.items[positions[own]])
            steps += steps_of(window, {step.period for step in steps}, self.splice)
            residuals[own] = np.where(np.isnan(residuals[own]), fit.residuals, residuals[own])
        return replace(chained(steps, labels), counts=counts), residuals
