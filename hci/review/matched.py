"""Matched cross-check: the index and the items that stayed on offer tell different stories."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hci.findings import Finding
from hci.review.case import Case, matches_of, typical

MATCHED = "matched-items"
_LEAST_MATCHES, _LEAST_CARRIED = 50, 0.1
_LEAST_GAP = 0.005
_SURE, _OUTSIDE = 4, 2


def cross_check(case: Case) -> Iterator[Finding]:
    """Of listings only. The few items that sell in two periods running are no sample of a market."""
    if not case.digest.listings or not case.usual:
        return
    matches = case.matches
    if len(matches.changes) < _LEAST_MATCHES or not matches.carried >= _LEAST_CARRIED or np.isnan(matches.change):
        return
    gap, error = case.change - matches.change, float(np.hypot(case.change_error, matches.error))
    # A few heavy rows can make the index's own error wide, while the mass of the rows leaves no doubt.
    sure = _OUTSIDE if _rows_bear_out(case, gap) else _SURE
    if not abs(gap) > max(_LEAST_GAP, sure * error) or np.isnan(error):
        return
    # Stock that lingers is often marked down, so a market can have a steady gap of its own.
    gaps = [after.level - before.level - matches_of(after, before).change for before, after in pairwise(case.usual)]
    usual, wander = typical(gaps) if gaps else (0.0, 0.0)
    if not abs(gap - usual) <= max(_LEAST_GAP, sure * error, _SURE * wander):
        yield case.finding(
            MATCHED,
            "matched items disagree",
            f"the index moved by {np.expm1(case.change):+.1%} since {case.last.name}, but the items that are in both "
            f"({matches.carried:.0%} of the rows) moved by {np.expm1(matches.change):+.1%}.",
            "Look at the items that came and went. They differ from the others in a way that the model does not see.",
            gap,
            index_change=float(np.expm1(case.change)),
            matched_change=float(np.expm1(matches.change)),
            error=error,
            carried_over=matches.carried,
            against=case.last.digest.period,
        )


def _rows_bear_out(case: Case, gap: float) -> bool:
    """Whether the items that stayed slipped against their classes by as much, with every row counting alike."""
    slips = case.matches.slips[case.matches.even & np.isfinite(case.matches.slips)]
    if len(slips) < _LEAST_MATCHES:
        return False
    stayed, variance = case.matches.carried * case.digest.used, slips.var() / len(slips)
    for own in (case.digest, case.last.digest):  # the noise of the rows that came, and of those that went
        variance += np.nanvar(own.items["residual"].astype(float)) * max(own.used - stayed, 0) / own.used**2
    return bool(-np.sign(gap) * slips.mean() > max(_LEAST_GAP, _SURE * np.sqrt(variance)))
