"""One class's or group's level: the centre of its ratios over the same in the baseline, and how sure that is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.hashing import BUCKETS
from hci.methods.ratio import huber
from hci.methods.ratio.resampling import GEOMETRIC, MEAN, MEDIAN, resample

CENTRES = {"mean": MEAN, "median": MEDIAN, "geometric": GEOMETRIC, "robust": GEOMETRIC}
SKETCH = 256
_LEAST_SPACING = 0.05


@dataclass(frozen=True, eq=False)
class Sample:
    """Ratios, summed up by bucket."""

    centre: float
    counts: Floats
    sums: Floats
    influence: Floats
    """How far each bucket pulls the log centre. The squares sum to its variance."""
    ordered: Floats
    ordered_buckets: NDArray[np.uint16]
    cut: float | None = None
    """Of the robust centre."""


@dataclass(frozen=True, eq=False)
class Level:
    value: float
    variance: float
    """Of its logarithm."""
    freedom: float
    sketch: Floats
    """The influences, folded small. Two snapshots' differ by the noise in the change between them."""
    draws: Floats
    draw_variances: Floats


def summarise(ratios: Floats, buckets: NDArray[np.uint16], centre: str, base: Sample | None = None) -> Sample:
    """The robust centre takes its cut from `base`, or else from these ratios."""
    size, counts = len(ratios), np.bincount(buckets, minlength=BUCKETS).astype(float)
    order = np.lexsort(np.array([buckets, ratios])) if centre == "median" else np.zeros(0, np.int64)
    cut = None
    if centre == "median":
        middle = float(np.median(ratios))
        sums = np.bincount(buckets[order[: size // 2]], minlength=BUCKETS).astype(float)
        half = max(_LEAST_SPACING, min(0.25, size ** (-1 / 3)))
        sparsity = np.diff(np.log(np.quantile(ratios, [0.5 - half, 0.5 + half])))[0] / (2 * half)
        influence = (counts * sums.sum() / size - sums) / size * sparsity
    else:
        values = ratios if centre == "mean" else np.log(ratios)
        if centre == "robust":
            cut = (base and base.cut) or huber.cut_of(values)
            values = huber.pseudo_values(values, cut)
        sums = np.bincount(buckets, _summable(values), BUCKETS)
        mean = sums.sum() / size
        middle = float(mean if centre == "mean" else np.exp(mean))
        influence = (sums - mean * counts) / (size * mean if centre == "mean" else size)
    # A bucket's residual is shrunk by its own share in the centre.
    influence /= np.sqrt(np.maximum(1 - counts / size, 1 / size))
    return Sample(middle, counts, sums, influence, ratios[order], buckets[order], cut)


def _summable(values: Floats) -> Floats:
    """Round to a grid on which every partial sum is exact, so that the order of rows cannot change one bit."""
    scale = 2.0 ** (52 - int(np.frexp(max(np.abs(values).max(), 2.0**-60) * len(values))[1]))
    return np.rint(values * scale) / scale


def estimate(now: Sample, base: Sample | None, centre: str, interval: str, draws: int, seed: np.uint64) -> Level:
    """Without `base`, the raw centre, taking the baseline as given."""
    sides = [now] if base is None else [now, base]
    value = now.centre / base.centre if base else now.centre
    influence = now.influence - base.influence if base else now.influence
    variance = float(np.sum(influence**2))
    levels, variances = np.zeros(0), np.zeros(0)
    if interval != "normal" or centre == "median":
        levels, variances = _draw(sides, centre, draws, seed, interval == "percentile-t" and centre != "median")
    if centre == "median":  # its linear variance rests on a rough estimate of the density
        rough, variance = variance, float(levels.var())
        influence = influence * np.sqrt(variance / rough) if rough else influence
    freedom = min(int(np.count_nonzero(side.counts)) for side in sides) - 1
    return Level(value, variance, freedom, influence.reshape(-1, SKETCH).sum(axis=0), np.exp(levels), variances)


def _draw(sides: list[Sample], centre: str, draws: int, seed: np.uint64, studentise: bool) -> tuple[Floats, Floats]:
    used = np.flatnonzero(np.sum([side.counts for side in sides], axis=0))
    return resample(
        CENTRES[centre],
        np.array([side.counts[used] for side in sides]),
        np.array([side.sums[used] for side in sides]),
        np.concatenate([side.ordered for side in sides]),
        np.searchsorted(used, np.concatenate([side.ordered_buckets for side in sides])).astype(np.int32),
        np.cumsum([0, *(len(side.ordered) for side in sides)]),
        seed,
        draws,
        studentise,
    )
