"""Calendar periods and their labels: 2020-04-02, 2020-W14, 2020-04, 2020-Q2, 2020."""

import re
from datetime import date
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError, check_choice

Period = Literal["day", "week", "month", "quarter", "year"]
PERIODS: tuple[str, ...] = get_args(Period)
MAX_PERIODS = 5_000
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_MONDAY_OFFSET = 3  # 1970-01-01 was a Thursday
_LABELS: dict[Period, str] = {
    "day": r"(\d{4})-(\d\d)-(\d\d)",
    "week": r"(\d{4})-W(\d\d)",
    "month": r"(\d{4})-(\d\d)",
    "quarter": r"(\d{4})-Q([1-4])",
    "year": r"(\d{4})",
}


def ordinals(dates: pd.Series | NDArray[np.datetime64], period: str) -> NDArray[np.int64]:
    """Number each date's period, so that consecutive periods have consecutive numbers."""
    check_choice("--period", period, PERIODS)
    days = np.asarray(dates).astype("datetime64[D]")
    if period == "day":
        return days.astype(np.int64)
    if period == "week":
        return (days.astype(np.int64) + _MONDAY_OFFSET) // 7
    return days.astype("datetime64[M]").astype(np.int64) // _MONTHS[period]


def first_day(ordinal: int, period: str) -> date:
    if period in _MONTHS:
        year, month = divmod(int(ordinal) * _MONTHS[period], 12)
        return date(1970 + year, month + 1, 1)
    days = int(ordinal) if period == "day" else int(ordinal) * 7 - _MONDAY_OFFSET
    return date.fromordinal(date(1970, 1, 1).toordinal() + days)


def label(ordinal: int, period: str) -> str:
    start = first_day(ordinal, period)
    week = start.isocalendar()
    return {
        "day": start.isoformat(),
        "week": f"{week.year:04}-W{week.week:02}",
        "month": start.isoformat()[:7],
        "quarter": f"{start.year:04}-Q{(start.month + 2) // 3}",
        "year": f"{start.year:04}",
    }[period]


def parse_label(text: str) -> tuple[Period, int] | None:
    """A label's kind of period and its ordinal, or None where it is no calendar label.

    >>> kind, ordinal = parse_label("2020-W53")
    >>> kind, label(ordinal + 1, kind)
    ('week', '2021-W01')
    """
    for period, pattern in _LABELS.items():
        if found := re.fullmatch(pattern, str(text).strip().upper()):
            year, part, day = [*map(int, found.groups()), 1, 1][:3]
            try:
                if period == "week":
                    start = date.fromisocalendar(year, part, 1)
                else:
                    start = date(year, 3 * part - 2 if period == "quarter" else part, day)
            except ValueError:
                return None
            return period, int(ordinals(np.array([start], "datetime64[D]"), period)[0])
    return None


def span(text: str) -> tuple[date, date] | None:
    """The first and last day of a labelled period, or None where it is no calendar label."""
    if (parsed := parse_label(text)) is None:
        return None
    period, ordinal = parsed
    try:
        return first_day(ordinal, period), date.fromordinal(first_day(ordinal + 1, period).toordinal() - 1)
    except ValueError:  # the year 9999 has no next day
        return None


def split(dates: pd.Series, period: str) -> tuple[NDArray[np.int64], list[str]]:
    """Each date's position among the periods, and the label of every period from first to last, gaps included."""
    numbers = ordinals(dates, period)
    first, last = int(numbers.min()), int(numbers.max())
    if last - first >= MAX_PERIODS:
        raise InputError(
            f"The dates run from {label(first, period)} to {label(last, period)}: {last - first + 1:,} periods, and "
            f"the limit is {MAX_PERIODS:,}. Choose a longer --period, or narrow the dates with --from and --until."
        )
    return numbers - first, [label(number, period) for number in range(first, last + 1)]


def fiscal_label(year: int) -> str:
    """Of the fiscal year that starts in this year. The label does not say in which month, so it has no `span`."""
    return f"FY{year}-{(year + 1) % 100:02}"


def fiscal_year(text: str) -> int | None:
    """The year in which a fiscal year starts, if the text can name one.

    >>> [fiscal_year(text) for text in ("FY2008-09", "1999/2000", "2008-09", "2008-10")]
    [2008, 1999, 2008, None]
    """
    found = re.fullmatch(r"(?:FY ?)?(\d{4}) ?[-/\N{EN DASH}] ?(\d\d|\d{4})", text.strip().upper())
    return int(found[1]) if found and str(int(found[1]) + 1).endswith(found[2]) else None
