"""The part of a digest that describes the residuals: their shape, their slope, and who pulls on the index."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats, Rows
from hci.baseline.outliers import robust_spread, rows_by_group
from hci.review.digest import Place
from hci.review.evidence import Evidence

EDGES = 0.01 * np.sinh(np.linspace(-7, 7, 201))
"""Of the residuals' histogram: fine near zero and coarse far out, so that it suits any market."""
FAR = 3
"""Robust standard deviations."""
SELLERS = ("seller", "dealer", "vendor", "supplier", "house", "location", "source")
_LEAST_ROWS = 10
_LEAST_SPREAD = 0.01
_FEW = 25
LISTED = 500
_SELLERS_KEPT, _LISTED_BY_SELLER = 30, 20


@dataclass(frozen=True, eq=False)
class _Sample:
    rows: Rows
    residuals: Floats
    """About the median of their class."""
    classes: NDArray[np.integer]
    counts: Floats
    """How many rows each stands for."""
    weights: Floats
    """How much of the index each stands for."""


def about_the_mean(evidence: Evidence, sample: Rows, counts: Floats) -> Floats:
    if evidence.residuals is None or not len(sample):
        return np.full(len(evidence.rows), np.nan)
    classes, own = _classes(evidence), evidence.residuals[sample]
    sums, sizes = (
        np.bincount(classes[sample], counts * values, int(classes.max()) + 1)
        for values in (np.nan_to_num(own), np.isfinite(own))
    )
    return evidence.residuals - (sums / np.maximum(sizes, 1))[classes]


def describe(evidence: Evidence, rows: Rows, counts: Floats, weights: Floats) -> dict[str, Any]:
    if evidence.residuals is None:
        return {}
    known = np.isfinite(evidence.residuals[rows]) & (weights[rows] > 0)
    if known.sum() < _LEAST_ROWS:
        return {}
    rows, counts = rows[known], counts[known]
    every_class = _classes(evidence)
    classes, residuals = every_class[rows], evidence.residuals[rows]
    members = rows_by_group(classes, int(every_class.max()) + 1)
    centres = np.array([np.median(residuals[own]) if len(own) else np.nan for own in members])
    residuals, shares = residuals - centres[classes], weights[rows] * counts
    sample = _Sample(rows, residuals, classes, counts, shares / shares.sum())
    spread = max(robust_spread(residuals, 0), _LEAST_SPREAD)
    reach = FAR * np.array([max(robust_spread(residuals[own], 0), spread) if len(own) else 0 for own in members])
    clipped = np.clip(residuals, -reach[classes], reach[classes])
    return {
        "spread": spread,
        "noise": float(np.sqrt(np.sum((sample.weights * clipped) ** 2 / counts))),
        "shapes": {"rows": _histogram(residuals, counts), "weight": _histogram(residuals, sample.weights)},
        "slope": _slope(evidence, sample),
        "far": _far(evidence, every_class, centres, FAR * spread),
        "pulls": {} if evidence.pull == "bounded" else _pulls(evidence, sample, clipped),
        "sellers": {name: _sellers(evidence, sample, name) for name in SELLERS if name in evidence.rows},
    }


def _classes(evidence: Evidence) -> NDArray[np.integer]:
    return np.zeros(len(evidence.rows), np.int8) if evidence.classes is None else evidence.classes


def _places(evidence: Evidence, rows: Rows, residuals: Floats) -> list[Place]:
    if (data := evidence.places) is None:
        return []
    columns = (data.files[rows], data.lines[rows], residuals.round(3))
    return [list(place) for place in zip(*(column.tolist() for column in columns), strict=True)]


def _histogram(residuals: Floats, weights: Floats) -> dict[str, Any]:
    bins = np.clip(np.searchsorted(EDGES, residuals) - 1, 0, len(EDGES) - 2)
    shares = weights / weights.sum()
    return {"shares": np.bincount(bins, shares, len(EDGES) - 1).round(7).tolist(), "size": 1 / float(np.sum(shares**2))}


def _slope(evidence: Evidence, sample: _Sample) -> list[float]:
    """Within the classes, so that their moving apart is no slope."""
    if (unit := evidence.market.unit) is None or unit not in evidence.rows:
        return []
    sizes = evidence.rows[unit].to_numpy(float)[sample.rows]
    if not (sizes > 0).all():
        return []
    sizes = np.log(sizes)
    means = np.bincount(sample.classes, sizes) / np.maximum(np.bincount(sample.classes), 1)
    within = sizes - means[sample.classes]
    if (squares := float(np.sum(within**2))) < 1e-9:
        return []
    slope = float(np.sum(within * sample.residuals)) / squares
    error = float(np.sqrt(np.sum((within * (sample.residuals - slope * within)) ** 2))) / squares
    return [slope, error, float(sizes.std())]


def _far(evidence: Evidence, classes: NDArray[np.integer], centres: Floats, reach: float) -> dict[str, list[Place]]:
    if evidence.places is None or evidence.residuals is None:
        return {}
    residuals, far = evidence.residuals - centres[classes], {}
    beyond = np.flatnonzero(np.abs(residuals) > reach)
    for side, sign in (("below", -1), ("above", 1)):
        rows = beyond[sign * residuals[beyond] > 0]
        rows = rows[np.argsort(-sign * residuals[rows])[:LISTED]]
        far[side] = _places(evidence, rows, residuals[rows])
    return far


def _pulls(evidence: Evidence, sample: _Sample, clipped: Floats) -> dict[str, dict[str, Any]]:
    """What would change if the rows were priced at the edge of the usual range. Heavy rows are always sampled."""
    scale = np.expm1 if evidence.pull == "ratio" else np.positive
    excess, pulls = sample.weights / sample.counts * (scale(sample.residuals) - scale(clipped)), {}
    for side, sign in (("below", -1), ("above", 1)):
        far = np.flatnonzero(sign * excess > 0)
        top = far[np.argsort(-sign * excess[far], kind="stable")[:_FEW]]
        pulls[side] = {
            "move": float(excess[top].sum()),
            "variance": float(np.sum(excess[top] ** 2)),
            "count": len(top),
            "places": _places(evidence, sample.rows[top], sample.residuals[top]),
        }
    return pulls


def _sellers(evidence: Evidence, sample: _Sample, name: str) -> dict[str, dict[str, Any]]:
    codes, values = pd.factorize(evidence.rows[name].iloc[sample.rows])
    shares, found = np.bincount(codes + 1, sample.weights, len(values) + 1)[1:], {}
    for code in np.argsort(-shares, kind="stable")[:_SELLERS_KEPT]:
        own = codes == code
        if min(own.sum(), (~own).sum()) < _LEAST_ROWS:
            continue
        (mean, variance), (others, their_variance) = (_mean(sample, part) for part in (own, ~own))
        listed = np.flatnonzero(own)[np.argsort(-np.abs(sample.residuals[own]))[:_LISTED_BY_SELLER]]
        found[str(values[code])] = {
            "share": float(shares[code]),
            "gap": mean - others,
            "error": float(np.sqrt(variance + their_variance)),
            "places": _places(evidence, sample.rows[listed], sample.residuals[listed]),
        }
    return found


def _mean(sample: _Sample, part: NDArray[np.bool_]) -> tuple[float, float]:
    """With its variance."""
    shares, residuals = sample.weights[part] / sample.weights[part].sum(), sample.residuals[part]
    mean = float(np.sum(shares * residuals))
    return mean, float(np.sum((shares * (residuals - mean)) ** 2))
