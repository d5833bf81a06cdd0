"""Stale: the rows and prices of an earlier period, again."""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hci import periods
from hci.findings import Finding
from hci.review.case import Case, Period, matches_of, typical

STALE = "stale"
_RECENT = 8
_FRESH = 0.002
"""With no more than this share of its rows new or repriced, a file is as good as a copy."""
_LEAST_ROWS, _LEAST_FOR_NEAR = 5, 200


def stale(case: Case) -> Iterator[Finding]:
    now = case.digest
    earlier = [own for own in case.earlier if not own.baseline or _apart(case.now, own)]
    copies = [(own, 1.0) for own in earlier if own.digest.fingerprint == now.fingerprint]
    if not copies and len(now.items) >= _LEAST_FOR_NEAR:
        shares = ((own, matches_of(case.now, own).repeated) for own in earlier[-_RECENT:])
        copies = [(own, share) for own, share in shares if share >= 1 - _FRESH and not _quiet(case, share)]
    if not copies or now.used < _LEAST_ROWS:
        return
    original, share = copies[0]
    moves = [abs(after.level - before.level) for before, after in pairwise(case.usual)]
    yield case.finding(
        STALE,
        f"same rows as {original.name}",
        f"{'all' if share == 1 else f'{share:.1%}'} of its items and prices are those of {original.name}.",
        "Check that the file is this period's. If nothing did change, accept the finding.",
        float(np.fmax(typical(moves)[0], abs(case.change))) if moves else np.nan,
        share=share,
        against=original.digest.period,
    )


def _quiet(case: Case, repeated: float) -> bool:
    """Whether this market has often changed as little."""
    usual = typical(matches_of(after, before).repeated for before, after in pairwise(case.usual))[0]
    return bool(1 - repeated >= (1 - usual) / 10)


def _apart(now: Period, baseline: Period) -> bool:
    """The baseline's own snapshot may be scored like any other, and is no copy of itself."""
    own, ends = periods.span(now.digest.period), [periods.span(end) for end in baseline.digest.period.split(" to ")]
    if own and ends[0] and ends[-1]:
        return own[1] < ends[0][0] or ends[-1][1] < own[0]
    shared = set(now.digest.files.values()) & set(baseline.digest.files.values())
    unnamed = re.fullmatch(r"table \d+", now.digest.period)  # a DataFrame that claims no date
    return now.digest.period != baseline.digest.period and not shared and not unnamed
