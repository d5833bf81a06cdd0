"""The assessors' ratio study, as in the IAAO's Standard on Ratio Studies."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hci.baseline.classes import band_label
from hci.baseline.coded import Floats
from hci.baseline.outliers import rows_by_group

STATISTICS = ("median_ratio", "cod", "prd", "prb")
COLUMNS = ["by", "group", "n", *STATISTICS]
_BANDS, _LEAST_IN_BAND = 5, 20


def ratio_statistics(values: Floats, prices: Floats) -> dict[str, float | None]:
    """The median of value / price, the coefficient of dispersion, and the price-related differential and bias.

    >>> ratio_statistics(np.array([90.0, 100.0, 110.0]), np.array([100.0, 100.0, 100.0]))["cod"]
    6.666666666667
    """
    if not len(values):
        return dict.fromkeys(STATISTICS)
    ratios = values / prices
    median = np.median(ratios)
    sizes = np.log2(_worth(values, prices))
    spread = sizes - sizes.mean()
    slope = np.sum(spread * (ratios / median - 1)) / np.sum(spread**2) if np.ptp(sizes) > 0 else None
    figures = (
        median,
        100 * np.abs(ratios - median).mean() / median,
        ratios.mean() * prices.sum() / values.sum(),
        slope,
    )
    return {name: None if x is None else round(float(x), 12) for name, x in zip(STATISTICS, figures, strict=True)}


def study_rows(
    values: Floats,
    prices: Floats,
    classes: NDArray[np.integer] | None = None,
    labels: Sequence[str] = (),
    stands_for: NDArray[np.int64] | None = None,
) -> list[dict[str, Any]]:
    """All items, each class, and up to five price bands. A row counts `stands_for` times, which may be 0."""
    counted = np.arange(len(values))
    if stands_for is not None and stands_for.any():
        counted = np.repeat(counted, stands_for)
    groups = [("all", "all", counted)]
    if classes is not None:
        members = rows_by_group(classes[counted], len(labels))
        groups += [("class", label, counted[rows]) for label, rows in zip(labels, members, strict=True)]
    if (count := min(_BANDS, len(counted) // _LEAST_IN_BAND)) > 1:
        worth = _worth(values[counted], prices[counted])
        edges = sorted({float(f"{cut:.3g}") for cut in np.quantile(worth, np.arange(1, count) / count)})
        members = rows_by_group(np.searchsorted(edges, worth, side="right"), len(edges) + 1)
        groups += [("price", band_label(edges, at, at), counted[rows]) for at, rows in enumerate(members) if len(rows)]
    return [
        {"by": by, "group": group, "n": len(np.unique(rows)), **ratio_statistics(values[rows], prices[rows])}
        for by, group, rows in groups
    ]


def _worth(values: Floats, prices: Floats) -> Floats:
    """Half value and half price. By price alone, the top band would hold the lucky sales, and seem undervalued."""
    return (values / np.median(values / prices) + prices) / 2
