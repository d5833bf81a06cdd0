"""Which longer periods lack some of their shorter ones."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from hci import periods
from hci.findings import Finding
from hci.series import marks, timeline

_LONGEST_HOLIDAY = 4
"""In days, from one trading day to the next."""
_NAMED = 4


def completeness(
    rows: pd.DataFrame, calendar: timeline.Calendar, how: str = "mean", own: str | None = None
) -> dict[str, list[Finding]]:
    """The findings of each longer period that has a value, but is cut short by the series' ends or has a gap."""
    labels = list(rows["period"])
    own = own or timeline.frequency(labels)
    valued = set(rows["period"][rows["index"].notna()])
    expected = timeline.in_order([*labels, *absent(labels, own)])
    members = defaultdict(list)
    for label, place in zip(expected, calendar.containing(expected), strict=True):
        members[place].append(label)
    cut_short, found = _cut_short(labels, own, calendar), {}
    for place, inside in members.items():
        name, missing = calendar.label(place), [label for label in inside if label not in valued]
        if len(missing) < len(inside):
            found[name] = [marks.PARTIAL] * (place in cut_short)
            if missing and (how == "mean" or inside[-1] in missing):
                found[name].append(_gap(name, missing, len(inside), own, how))
    return found


def absent(labels: list[str], own: str) -> list[str]:
    """The periods between the first and the last that have no row. Snapshots are expected at their usual spacing.

    >>> absent(["2025-09", "2025-11"], "month")
    ['2025-10']
    >>> absent(["2025-01-06", "2025-01-12", "2025-01-27", "2025-02-03"], "week")
    ['2025-01-19']
    """
    if not timeline.are_days(labels):
        numbers = set(timeline.containing(labels, own))
        return [periods.label(number, own) for number in range(min(numbers), max(numbers)) if number not in numbers]
    days = np.sort(timeline.spans(labels)[0])
    if len(days) < 2:
        return []
    step = np.quantile(np.diff(days).astype(int), 0.5, method="lower")
    if own == "week":  # a file may come a day or two early or late
        step = 7 * round(step / 7)
    trading = step == 1 and np.is_busday(days).all()
    missing = []
    for start, end in pairwise(days):
        length = int((end - start).astype(int))
        steps = round(length / step)
        if steps > (_LONGEST_HOLIDAY if trading else 1):
            between = start + np.arange(1, steps) * length // steps
            missing += list(between[np.is_busday(between)] if trading else between)
    return [str(day) for day in missing]


def _gap(name: str, missing: list[str], expected: int, own: str, how: str) -> Finding:
    listed = ", ".join(missing[:_NAMED]) + (f" and {len(missing) - _NAMED} more" if len(missing) > _NAMED else "")
    basis = f"{expected - len(missing)} of {expected} {own}s" if how == "mean" else f"an earlier {own}"
    return replace(
        marks.GAP,
        status=f"{marks.GAP.status} {basis}",
        message=f"{name} rests on {basis}, because there is no value for {listed}.",
        figures={"missing": missing, "expected": expected},
    )


def _cut_short(labels: list[str], own: str, calendar: timeline.Calendar) -> list[int]:
    """The first and last of the longer periods, where one more of the series' own would have fitted in."""
    ends = timeline.containing([labels[0], labels[-1]], own)
    beyond = calendar.containing([periods.label(number, own) for number in ends + np.array([-1, 1])])
    places = calendar.containing([labels[0], labels[-1]])
    return list(places[places == beyond])
