"""The index's classes and their weights, fixed at the baseline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.bands import band_name
from hci.baseline.coded import Coded, Floats
from hci.baseline.encoding import Encoder


@dataclass(frozen=True)
class ClassScheme:
    """Items fall in bands, by a number, a category or their predicted price. Thin bands share a class."""

    input: int | None
    """None for predicted price."""
    edges: Sequence[float] | None
    class_of_band: Sequence[int]
    empty_bands: Sequence[int]
    labels: Sequence[str]
    weights: Sequence[float]

    def bands(self, inputs: Coded, expected: Floats) -> NDArray[np.int16]:
        return _bands(self.input, self.edges, inputs, expected)

    def classes(self, bands: NDArray[np.int16]) -> NDArray[np.int16]:
        return np.array(self.class_of_band, np.int16).take(bands)


def _bands(position: int | None, edges: Sequence[float] | None, inputs: Coded, expected: Floats) -> NDArray[np.int16]:
    values = expected if position is None else inputs.values[position]
    bands = (values if edges is None else np.searchsorted(edges, values, side="right")).astype(np.int16)
    return bands if position is None else inputs.spread(position, bands)


def blended_weights(class_values: Floats, equal_share: float = 0.5) -> Floats:
    """Part by value and part equal, so that the dearest items cannot hide what happens to the cheapest.

    >>> blended_weights(np.array([1.0, 3.0]))
    array([0.375, 0.625])
    """
    return (1 - equal_share) * class_values / class_values.sum() + equal_share / len(class_values)


def merge_thin(counts: Sequence[int], least: int) -> list[list[int]]:
    """From the top down, a thin band joins the one below it; the lowest joins the one above.

    >>> merge_thin([5, 100, 100, 20, 20, 3], 30)
    [[0, 1], [2], [3, 4, 5]]
    """
    groups: list[list[int]] = []
    pending: list[int] = []
    for band in reversed(range(len(counts))):
        pending.insert(0, band)
        if sum(counts[member] for member in pending) >= least:
            groups.insert(0, pending)
            pending = []
    return [pending + groups[0], *groups[1:]] if groups else [pending]


def draw_classes(encoder: Encoder, inputs: Coded, expected: Floats, prices: Floats, least: int) -> ClassScheme:
    """The scheme with equal weights, which stand until typing errors are known and the real ones can be set."""
    rule = encoder.market.classes
    position = encoder.position(rule.field)
    edges: list[float] | None = list(rule.edges) or None
    if rule.quantiles is not None:
        cuts = np.quantile(expected, np.arange(1, rule.quantiles) / rule.quantiles)
        edges = sorted({float(f"{cut:.3g}") for cut in cuts})
    bands = _bands(position, edges, inputs, expected)
    feature = next((feature for feature in encoder.features if feature.name == rule.field), None)
    names = [level or "(empty)" for level in feature.levels] if feature else []
    counts = np.bincount(bands, minlength=len(names) if edges is None else len(edges) + 1)
    order = np.arange(len(counts))
    if feature and feature.kind == "category":  # a category's neighbours are those nearest in price
        order = np.argsort(pd.Series(prices).groupby(bands).median().reindex(order).fillna(0).to_numpy(), kind="stable")
    groups = [order[group] for group in merge_thin(counts[order].tolist(), least)]
    class_of_band = np.zeros(len(counts), int)
    for number, group in enumerate(groups):
        class_of_band[group] = number
    labels = [
        " + ".join(names[band] for band in group) if edges is None else band_label(edges, group[0], group[-1])
        for group in groups
    ]
    empty = np.flatnonzero(counts == 0).tolist() if position is not None else []
    return ClassScheme(position, edges, class_of_band.tolist(), empty, labels, [1 / len(groups)] * len(groups))


def band_label(edges: Sequence[float], first: int, last: int) -> str:
    """
    >>> [band_label([0.5, 1, 2], *span) for span in [(0, 0), (1, 2), (3, 3)]]
    ['under 0.5', '0.5 to under 2', '2 and over']
    """
    return band_name(*(f"{edges[at]:.10g}" if 0 <= at < len(edges) else None for at in (first - 1, last)))
