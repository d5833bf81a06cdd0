"""Where a series' period labels lie in time."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hci import periods
from hci.errors import InputError

_span = lru_cache(maxsize=4 * periods.MAX_PERIODS)(periods.span)
# The longest usual gap in days for each kind of period. Daily prices skip weekends, and weekly files come a day early.
_LONGEST_GAP: dict[periods.Period, float] = {"day": 4, "week": 20, "month": 60, "quarter": 200, "year": np.inf}


def in_order(labels: Iterable[str]) -> list[str]:
    """Each label once: calendar labels by date, and any others where they came.

    >>> in_order(["2020-W10", "spring", "2020-W09", "2020-W10"])
    ['2020-W09', 'spring', '2020-W10']
    """
    distinct = list(dict.fromkeys(labels))
    dated = iter(sorted((span, label) for label in distinct if (span := _span(label))))
    if fiscal_years(distinct):
        return sorted(distinct)
    return [next(dated)[1] if _span(label) else label for label in distinct]


def is_dated(labels: Iterable[str]) -> bool:
    return all(map(_span, labels))


def fiscal_years(labels: Iterable[str]) -> list[int]:
    """The year in which each starts, if all are fiscal years. Otherwise nothing."""
    years = [periods.fiscal_year(label) if str(label).startswith("FY") else None for label in labels]
    return list(filter(None, years)) if all(years) else []


def label_among(text: str, labels: list[str]) -> str:
    """The label that a user means. Among fiscal years, 2008-09 is FY2008-09."""
    year = periods.fiscal_year(text)
    return periods.fiscal_label(year) if year and fiscal_years(labels) else text


def check_year_start(month: int) -> None:
    if month not in range(2, 13):
        raise InputError(f"--year-starts must be a month's number from 2 to 12, such as 4 for April, not {month}.")


def spans(labels: Iterable[str]) -> tuple[NDArray[np.datetime64], NDArray[np.datetime64]]:
    """Each period's first and last day."""
    days = []
    for label in labels:
        if (span := _span(label)) is None and fiscal_years([label]):
            raise InputError(
                f"{label} is a fiscal year, and its label does not say in which month it starts. To use a dated series "
                "with it, first resample that series to years with --year-starts."
            )
        if span is None:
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


def frequency(labels: Iterable[str]) -> periods.Period:
    """How often the series has a row. Snapshots are labelled by day, however seldom they come.

    >>> frequency(["2020-01-06", "2020-01-13", "2020-01-21"]), frequency(["2020-Q1", "2022-Q1"])
    ('week', 'quarter')
    """
    first, last = spans(labels)
    longest = int((last - first).astype(int).max()) + 1
    gap = np.median(np.diff(np.sort(first)).astype(int)) if longest == 1 and len(first) > 1 else longest
    return next(period for period, limit in _LONGEST_GAP.items() if gap <= limit)


def coarsest(frequencies: Iterable[periods.Period]) -> periods.Period:
    return max(frequencies, key=periods.PERIODS.index)


def containing(labels: Iterable[str], period: str) -> NDArray[np.int64]:
    """The ordinal of the longer period that holds each one. A week belongs where its Thursday does."""
    first, last = spans(labels)
    return periods.ordinals(first + (last - first) // 2, period)


@dataclass(frozen=True)
class Calendar:
    """Periods of one kind. With `year_starts`, they are the fiscal years that start in that month."""

    period: str
    year_starts: int | None = None

    def check(self, shorter: str) -> None:
        """That each of these shorter periods falls in one fiscal year."""
        if self.year_starts is None:
            return
        check_year_start(self.year_starts)
        if self.period != "year":
            raise InputError("--year-starts makes fiscal years, so it needs --period year.")
        if shorter == "year" or (shorter == "quarter" and self.year_starts % 3 != 1):
            raise InputError(f"A year that starts in month {self.year_starts} would split {shorter}s. Use months.")

    def containing(self, labels: Iterable[str]) -> NDArray[np.int64]:
        if self.year_starts is None:
            return containing(labels, self.period)
        return (containing(labels, "month") - self.year_starts + 1) // 12

    def label(self, number: int) -> str:
        return periods.label(number, self.period) if self.year_starts is None else periods.fiscal_label(1970 + number)


def within(labels: list[str], longer: str) -> list[str]:
    """The periods that make up a longer one."""
    parsed = periods.parse_label(longer)
    if not (parsed and labels and is_dated(labels)):
        return []
    period, number = parsed
    if not are_days(labels) and coarsest([frequency(labels), period]) != period:
        return []
    return [label for label, place in zip(labels, containing(labels, period), strict=True) if place == number]
