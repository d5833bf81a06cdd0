"""A filter for the price levels of segments and their artists, each a random walk seen through noisy sales.

Variances are in units of one lot's. A cell is one member's sales in one month.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hci.compiling import kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
USUAL_DRIFT = 0.004
"""A month's variance where levels move 13% a year and lots scatter by 60%."""
DRIFTS = USUAL_DRIFT * 4.0 ** np.arange(-3, 8)


class Cells(NamedTuple):
    """Oldest first."""

    month: Ints
    member: Ints
    lots: Ints
    mean: Floats
    """Of the lots' log prices."""


class Filtered(NamedTuple):
    segment: Floats
    """Each segment's level (columns) at the end of each month (rows)."""
    own: Floats
    """For each cell, its member's level above the segment's at the end of that month."""
    own_doubt: Floats
    """The variance of each of those."""
    surprises: int
    squares: float
    log_determinant: float
    """What the likelihood needs."""


@kernel()
def filter_levels(cells: Cells, segment_of: Ints, months: int, segment_drift: float, own_drift: float) -> Filtered:
    """Estimate the levels in months 0 to `months - 1`, each from that month's sales and earlier ones."""
    segments, members = segment_of.max() + 1, len(segment_of)
    level, doubt, open_ = np.zeros(segments), np.zeros(segments), np.zeros(segments, np.bool_)
    own, own_doubt, last_sale = np.zeros(members), np.zeros(members), np.full(members, -1)
    levels, owns, own_doubts = np.zeros((months, segments)), np.zeros(len(cells.month)), np.zeros(len(cells.month))
    surprises, squares, log_determinant = 0, 0.0, 0.0
    starts = np.searchsorted(cells.month, np.arange(months + 1))
    for month in range(months):
        # What known members' prices have in common moves their segment.
        precision, pull = np.zeros(segments), np.zeros(segments)
        for cell in range(starts[month], starts[month + 1]):
            member = cells.member[cell]
            if last_sale[member] >= 0:
                own_doubt[member] += own_drift * (month - last_sale[member])
                variance = own_doubt[member] + 1 / cells.lots[cell]
                surprise = cells.mean[cell] - level[segment_of[member]] - own[member]
                precision[segment_of[member]] += 1 / variance
                pull[segment_of[member]] += surprise / variance
                surprises += 1
                squares += surprise**2 / variance
                log_determinant += np.log(variance)
        doubt += segment_drift * open_
        log_determinant += np.log1p(doubt * precision).sum()
        doubt /= 1 + doubt * precision
        level += doubt * pull
        squares -= (doubt * pull**2).sum()
        levels[month] = level
        # The rest moves the member. A first sale only sets its level, so entering moves nothing.
        for cell in range(starts[month], starts[month + 1]):
            member = cells.member[cell]
            noise = 1 / cells.lots[cell]
            gain = own_doubt[member] / (own_doubt[member] + noise) if last_sale[member] >= 0 else 1.0
            own[member] += gain * (cells.mean[cell] - level[segment_of[member]] - own[member])
            own_doubt[member], last_sale[member], open_[segment_of[member]] = gain * noise, month, True
            owns[cell], own_doubts[cell] = own[member], own_doubt[member]
    return Filtered(levels, owns, own_doubts, surprises, squares, log_determinant)


@kernel()
def own_changes(
    found: Filtered,
    own_drift: float,
    month: Ints,
    previous: Ints,
    latest: Ints,
    since: int,
) -> Floats:
    """How far members' own levels moved from the month `since` to their `latest` cells, judged at those cells.

    It smooths backward through each cell's `previous` one (-1 for none), so a rise over ten silent years is not put
    down to the last. It is NaN without a sale both up to and after `since`.
    """
    changes = np.full(len(latest), np.nan)
    for position, last in enumerate(latest):
        cell, smoothed = last, found.own[last]
        while cell >= 0 and month[cell] > since and previous[cell] >= 0:
            before = previous[cell]
            nearer = found.own_doubt[before] + own_drift * max(since - month[before], 0)
            whole = found.own_doubt[before] + own_drift * (month[cell] - month[before])
            smoothed = found.own[before] + nearer / whole * (smoothed - found.own[before])
            if month[before] <= since:
                changes[position] = found.own[last] - smoothed
            cell = before
    return changes


@kernel()
def changes_since(
    since: int, start: Floats, doubt: Floats, own_drift: float, month: Ints, member: Ints, residual: Floats
) -> Floats:
    """How far each member's own level moved after the month `since`, by the later lots given, oldest first.

    `start` is the level believed then, and `doubt` its variance. It is NaN without a start or a later sale.
    """
    level, doubt, last_sale = start.copy(), doubt.copy(), np.full(len(start), since)
    change, covariance = np.zeros(len(start)), np.zeros(len(start))
    for lot in np.flatnonzero(~np.isnan(residual)):
        own = member[lot]
        drifted = own_drift * (month[lot] - last_sale[own])
        variance, surprise = doubt[own] + drifted + 1, residual[lot] - level[own]
        doubt[own], covariance[own] = (doubt[own] + drifted) / variance, (covariance[own] + drifted) / variance
        level[own] += doubt[own] * surprise
        change[own] += covariance[own] * surprise
        last_sale[own] = month[lot]
    return np.where(last_sale > since, change, np.nan)


def likeliest_drifts(cells: Cells, segment_of: Ints, months: int, scatter: float) -> tuple[float, float]:
    """The segments' and the members' monthly variances that best predicted the sales of the first `months`.

    `scatter` is the sum of squares of those months' lots around their cells' means.
    """
    repeats = int((cells.lots[cells.month < months] - 1).sum())

    def misfit(segment_drift: float, own_drift: float) -> float:
        found = filter_levels(cells, segment_of, months, segment_drift, own_drift)
        count = found.surprises + repeats
        variance = max((found.squares + scatter) / max(count, 1), 1e-12)
        unusual = (np.log(np.array([segment_drift, own_drift]) / USUAL_DRIFT) ** 2).sum() / 2  # decides on few sales
        return float(count * np.log(variance) + found.log_determinant + unusual)

    segment = min(DRIFTS, key=lambda drift: misfit(drift, USUAL_DRIFT))
    own = min(DRIFTS, key=lambda drift: misfit(segment, drift))
    return min(DRIFTS, key=lambda drift: misfit(drift, own)), own
