"""The bootstrap's inner loop. It owns its random numbers, so that no library's upgrade can move a published bound."""

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.compiling import kernel
from hci.hashing import GOLDEN, mix

MEAN, GEOMETRIC, MEDIAN = range(3)


@kernel(nogil=True)
def resample(
    centre: int,
    counts: Floats,
    sums: Floats,
    ordered: Floats,
    ordered_units: NDArray[np.int32],
    starts: NDArray[np.int64],
    seed: np.uint64,
    draws: int,
    studentise: bool,
) -> tuple[Floats, Floats]:
    """Each draw's log level, and with `studentise` its variance.

    `counts` and `sums` are by side (the snapshot, then the baseline if it is resampled too) and unit. For the median,
    `sums` counts each unit's values in the lower half, and `ordered[starts[side]:starts[side + 1]]` holds them all.
    """
    sides, units = counts.shape
    levels, variances = np.zeros(draws), np.zeros(draws)
    times, influence, totals = np.empty(units, np.int32), np.empty(units), np.empty((sides, 2))
    state = seed
    for draw in range(draws):
        totals[:] = 0
        while totals[:, 0].min() == 0:  # a draw that misses one side has no level
            times[:] = 0
            for _ in range(max(units - 1, 1)):  # one fewer, which makes the variance unbiased
                state += GOLDEN
                times[(mix(state) >> np.uint64(32)) * np.uint64(units) >> np.uint64(32)] += 1
            for side in range(sides):
                count = total = 0.0
                for unit in range(units):
                    count += times[unit] * counts[side, unit]
                    total += times[unit] * sums[side, unit]
                totals[side, 0], totals[side, 1] = count, total
        influence[:] = 0
        for side in range(sides):
            count, total, sign = totals[side, 0], totals[side, 1], 1 - 2 * side
            if centre == MEDIAN:
                own = slice(starts[side], starts[side + 1])
                levels[draw] += sign * np.log(_median(ordered[own], ordered_units[own], times, count, total))
            else:
                levels[draw] += sign * (np.log(total / count) if centre == MEAN else total / count)
            if studentise:
                scale = sign / (total if centre == MEAN else count)
                for unit in range(units):
                    influence[unit] += scale * (sums[side, unit] - total / count * counts[side, unit])
        if studentise:
            for unit in range(units):
                variances[draw] += times[unit] * influence[unit] ** 2
    return levels, variances


@kernel(nogil=True)
def _median(ordered: Floats, units: NDArray[np.int32], times: NDArray[np.int32], count: float, below: float) -> float:
    """Walk from the middle, under which lies a weight of `below`, to the draw's own median."""
    position = len(ordered) // 2
    while below >= count / 2:
        position -= 1
        below -= times[units[position]]
    while below + times[units[position]] < count / 2:
        below += times[units[position]]
        position += 1
    upper = position
    if below + times[units[position]] == count / 2:
        upper += 1
        while times[units[upper]] == 0:
            upper += 1
    return float(ordered[position] + ordered[upper]) / 2
