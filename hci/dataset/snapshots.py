"""Files that each stand for one period: their labels, and their order in time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from hci import periods
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.dates import MONTH_NUMBERS, ORDERS, date_in_name
from hci.findings import Finding, note, warning
from hci.markets.table import CleanTable, snapshot_label

MANY_DATES = "many-dates"
_YEAR_ENDS = (4, 12, 52, 53)
_WEEK = 7


def arrange(names: Sequence[str], options: ReadOptions) -> tuple[ReadOptions, list[int], list[Finding]]:
    """The options, with the order of day and month where the names settle it; and the files' order in time."""
    options, findings = _with_date_order(names, options)
    labels = [label_of(name, options) for name in names]
    named: dict[str, str] = {}
    for label, name in zip(labels, names, strict=True):
        if label in named:
            raise InputError(f"{named[label]} and {name} are both the snapshot {label}. Leave one out, or rename it.")
        named[label] = name
    # An ambiguous date gives the same order either way, or it would have been refused.
    days = [periods.span(label_of(name, replace(options, dates=options.dates or ORDERS[0]))) for name in names]
    keys: Sequence[tuple] = [span for span in days if span] if all(days) else _numbered(labels)
    order = sorted(range(len(names)), key=lambda at: keys[at]) if keys else list(range(len(names)))
    if len(names) > 1 and not all(days):
        shown = ", ".join(labels[at] for at in order[:13]) + ", ..." * (len(order) > 13)
        seen = f"Not every snapshot has a date in its name. They are taken in the order {shown}."
        findings.append(
            note("undated-snapshots", seen, "To be sure, name each file by its date, as in 2020-04-02.csv.")
        )
    return options, order, findings


def label_of(name: str, options: ReadOptions) -> str:
    return snapshot_label(name, options.date_of(name))


def _with_date_order(names: Sequence[str], options: ReadOptions) -> tuple[ReadOptions, list[Finding]]:
    """One order of day and month holds for all the names, as it does for a column."""
    if options.dates or options.date:
        return options, []
    both = {name: days for name in names if all(days := [date_in_name(name, order) for order in ORDERS])}
    if not (unclear := [name for name, (one, other) in both.items() if one != other]):
        return options, []
    settled = {order for name in names if (order := _order_shown(name))}
    if len(settled) == 1:
        return replace(options, dates=settled.pop()), []
    seen = f"{unclear[0]}: the date in this name is ambiguous, and no other name settles day against month."
    advice = "Pass --dates day-first or --dates month-first."
    if len({tuple(sorted(both, key=lambda name: both[name][side] or ())) for side in (0, 1)}) > 1:
        raise InputError(f"{seen} {advice}")
    return options, [warning("ambiguous-name", f"{seen} The snapshot is labelled by its name.", advice)]


def _order_shown(name: str) -> str | None:
    """
    >>> _order_shown("13.01.2025.csv"), _order_shown("stock 1-13-2025.csv"), _order_shown("2025-01-13.csv")
    ('day-first', 'month-first', None)
    """
    found = re.search(r"(?<!\d)(\d\d?)[-_. ](\d\d?)[-_. ]\d{4}(?!\d)", name)
    if found is None or date_in_name(name, None) is None or int(found[1]) == int(found[2]):
        return None
    return ORDERS[int(found[2]) > int(found[1])]


def _numbered(labels: list[str]) -> list[tuple[int, ...]]:
    """The numbers by which names such as wk1 to wk12, or Jan 2025 and Feb 2025, differ. Empty for other names.

    >>> _numbered(["wk10", "wk9"]), _numbered(["Jan 2025", "Dec 2024"]), _numbered(["wk52", "wk1"])
    ([(10,), (9,)], [(2025, 1), (2024, 12)], [])
    """
    parts = [[str(MONTH_NUMBERS.get(p, p)) for p in re.findall(r"[0-9]+|[^\W\d_]+", label.lower())] for label in labels]
    if len({tuple("" if part.isdecimal() else part for part in own) for own in parts}) > 1:
        return []
    numbers = [
        tuple(map(int, sorted(filter(str.isdecimal, own), key=lambda part: not re.fullmatch(r"(19|20)\d\d", part))))
        for own in parts
    ]
    # Weeks that were given in order over a new year stay so. A shell or a folder would have sorted them as text.
    falls = [(before, after) for before, after in pairwise(numbers) if after < before]
    wraps = len(falls) == 1 and falls[0] in [((end,), (1,)) for end in _YEAR_ENDS] and numbers[-1] < numbers[0]
    return [] if wraps and labels != sorted(labels) else numbers


def many_dates(table: CleanTable) -> list[Finding]:
    """A file whose rows are of many weeks, and which is about to count as one period."""
    if table.date_range is None:
        return []
    (first, last), own = table.date_range, periods.span(table.label)
    if (last - first).days < _WEEK or (own and own[0] <= first and last <= own[1]):
        return []
    seen = f"{table.name}: its rows are dated from {first} to {last}, and all count as the one period {table.label}."
    # A retailer's dates are those of delivery, so only items that recur show several snapshots for sure.
    sure = table.market.rows == "sales" or ("id" in table.rows and table.rows["id"].dropna().duplicated().mean() > 0.1)
    advice = "To split the rows by their dates, add --period."
    finding = warning(MANY_DATES, seen, advice, status="many dates in one period")
    return [finding.at(table.label) if sure else finding]
