"""Where a series' period labels lie in time."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hci import periods
from hci.errors import InputError

_span = lru_cache(maxsize=4 * periods.MAX_PERIODS)(periods.span)
# The longest usual gap in days for each kind of period. Daily prices skip weekends, and weekly files come a day early.
_LONGEST_GAP = {"day": 4, "week": 20, "month": 60, "quarter": 200, "year": np.inf}


def in_order(labels: Iterable[str]) -> list[str]:
    """Each label once: calendar labels by date, and any others where they came.

    >>> in_order(["2020-W10", "spring", "2020-W09", "2020-W10"])
    ['2020-W09', 'spring', '2020-W10']
    """
    distinct = list(dict.fromkeys(labels))
    dated = iter(sorted((span, label) for label in distinct if (span := _span(label))))
    return [next(dated)[1] if _span(label) else label for label in distinct]


def is_dated(labels: Iterable[str]) -> bool:
    return all(map(_span, labels))


def spans(labels: Iterable[str]) -> tuple[NDArray[np.datetime64], NDArray[np.datetime64]]:
    """Each period's first and last day."""
    days = []
    for label in labels:
        if (span := _span(label)) is None:
            raise InputError(
                f"The period '{label}' is no date, so the series cannot be placed in time. "
                "Put a date in each snapshot's file name, or score it with --date."
            )
        days.append(span)
    both = np.array(days, "datetime64[D]").reshape(-1, 2)
    return both[:, 0], both[:, 1]


def are_days(labels: Iterable[str]) -> bool:
    first, last = spans(labels)
    return bool((first == last).all())


def frequency(labels: Iterable[str]) -> str:
    """How often the series has a row. Snapshots are labelled by day, however seldom they come.

    >>> frequency(["2020-01-06", "2020-01-13", "2020-01-21"]), frequency(["2020-Q1", "2022-Q1"])
    ('week', 'quarter')
    """
    first, last = spans(labels)
    longest = int((last - first).astype(int).max()) + 1
    gap = np.median(np.diff(np.sort(first)).astype(int)) if longest == 1 and len(first) > 1 else longest
    return next(period for period, limit in _LONGEST_GAP.items() if gap <= limit)


def coarsest(frequencies: Iterable[str]) -> str:
    return max(frequencies, key=periods.PERIODS.index)


def containing(labels: Iterable[str], period: str) -> NDArray[np.int64]:
    """The ordinal of the longer period that holds each one. A week belongs where its Thursday does."""
    first, last = spans(labels)
    return periods.ordinals(first + (last - first) // 2, period)


def within(labels: list[str], longer: str) -> list[str]:
    """The periods that make up a longer one."""
    parsed = periods.parse_label(longer)
    if not (parsed and labels and is_dated(labels)):
        return []
    period, number = parsed
    if not are_days(labels) and coarsest([frequency(labels), period]) != period:
        return []
    return [label for label, place in zip(labels, containing(labels, period), strict=True) if place == number]
