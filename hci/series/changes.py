"""Changes on the period, on the year and in the year to date."""

from collections import defaultdict

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.findings import Finding, note, sentences
from hci.series import marks, timeline
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import is_serious, moved, title
from hci.series.index_series import WHOLE, IndexSeries
from hci.series.movement import Change, changes_between
from hci.series.uncertainty import ASSUMED, rows_of

KINDS = ("change", "year_on_year", "year_to_date")
_LENGTHS = {"day": 4, "week": 7, "month": 31, "quarter": 92, "year": 366}
"""In days, from one value to the next. Daily prices skip weekends and holidays."""


def change(series: SeriesLike) -> pd.DataFrame:
    """Each period's changes in per cent, with their confidence intervals in columns that end `_lower` and `_upper`.

    `change` is on the period before, `year_on_year` on the same period a year earlier, and `year_to_date` on the last
    period of the year before. A change is empty if either value is missing. `status` covers the values at both ends.
    """
    series = as_series(series)
    if (series.rows["index"] <= 0).any():
        raise InputError(f"{title(series)} is not always above zero, so it has no changes in per cent.")
    groups = [] if series.groups is None else list(series.groups["group"].unique())
    table, assumed = _changes(series, None)
    if groups:
        own = [_changes(series, group)[0].assign(group=group) for group in groups]
        table = pd.concat([table.assign(group=WHOLE), *own], ignore_index=True)
    findings = [*series.findings, *[ASSUMED] * assumed]
    table.attrs = {
        "notes": list(map(str, sentences(findings, "note"))),
        "warnings": list(map(str, sentences(findings, "warning", "review"))),
        "findings": [finding.to_dict() for finding in findings],
    }
    return table


def latest_changes(series: IndexSeries) -> dict[str, Change]:
    """The changes of each kind up to the last value, where the earlier value exists."""
    valued = list(series.rows["period"][series.rows["index"] > 0])
    earlier = {
        kind: found.get(valued[-1]) for kind, found in _references(list(series.rows["period"])).items() if valued
    }
    pairs = {kind: (since, valued[-1]) for kind, since in earlier.items() if since and since in valued}
    return dict(zip(pairs, changes_between(series, list(pairs.values())), strict=True))


def _changes(series: IndexSeries, group: str | None) -> tuple[pd.DataFrame, bool]:
    """The table, and whether any of its bounds rests on an assumed covariance."""
    rows = rows_of(series, group)
    table, valued, assumed = rows[["period", "index"]].copy(), set(rows["period"][rows["index"] > 0]), False
    own: dict[str | None, list[Finding]] = defaultdict(list)
    for finding in series.findings:
        if finding.group == group:
            own[finding.period].append(finding)
    marked = {label: list(own[label]) for label in rows["period"]}
    for kind, earlier in _references(list(rows["period"])).items():
        pairs = [(since, until) for until, since in earlier.items() if since in valued and until in valued]
        found = dict(zip((until for _, until in pairs), changes_between(series, pairs, group), strict=True))
        for column, name in ((kind, "percent"), (f"{kind}_lower", "lower"), (f"{kind}_upper", "upper")):
            table[column] = [getattr(found[label], name) if label in found else np.nan for label in rows["period"]]
        assumed |= any(not made.exact and made.beyond_noise is not None for made in found.values())
        for since, until in pairs:
            doubts = (f for f in own[since] if is_serious(f) or f.code in marks.INCOMPLETE)
            marked[until] += [moved(finding, until, "which it is compared with") for finding in doubts]
        for until in (label for label, since in earlier.items() if since not in valued and label in valued):
            marked[until].append(note("no-earlier-value", "", status=f"no value in {earlier[until]} to compare with"))
    return table.assign(status=[marks.status_of(findings) for findings in marked.values()]), assumed


def _references(labels: list[str]) -> dict[str, dict[str, str]]:
    """For each kind of change, the period that each period is compared with."""
    previous = dict(zip(labels[1:], labels, strict=False))
    if years := timeline.fiscal_years(labels):
        starts = dict(zip(labels, years, strict=True))
        return {
            kind: {now: then for now, then in previous.items() if starts[now] == starts[then] + 1} for kind in KINDS
        }
    if not labels or not timeline.is_dated(labels):
        return dict(zip(KINDS, (previous, {}, {}), strict=True))
    first, last = timeline.spans(labels)
    days, length = pd.DatetimeIndex(first + (last - first) // 2), _LENGTHS[timeline.frequency(labels)]
    if not timeline.are_days(labels):  # a snapshot follows the one before, however late it comes
        adjacent = (first[1:] - last[:-1]).astype(int) <= 1
        previous = {now: then for (now, then), kept in zip(previous.items(), adjacent, strict=True) if kept}
    known = pd.Series(labels, days).sort_index().loc[lambda own: ~own.index.duplicated()]

    def found(wanted: pd.DatetimeIndex, method: str, within: float) -> dict[str, str]:
        places = known.index.get_indexer(wanted, method=method, tolerance=pd.Timedelta(days=within))
        return {label: known.iloc[place] for label, place in zip(labels, places, strict=True) if place >= 0}

    year_ago = found(days - pd.DateOffset(years=1), "nearest", length // 2)
    year_end = found(days - pd.to_timedelta(days.day_of_year, "D"), "pad", length)
    return dict(zip(KINDS, (previous, year_ago, year_end), strict=True))
