"""A series in longer periods."""

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError, check_choice
from hci.findings import Finding
from hci.series import timeline
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import Part, derived, elasticities, is_serious, moved, names, no_value, parts_of, title
from hci.series.gaps import completeness
from hci.series.index_series import IndexSeries
from hci.series.timeline import Calendar
from hci.series.uncertainty import Floats


def resample(
    series: SeriesLike, *, period: periods.Period, how: Literal["mean", "last"] = "mean", year_starts: int | None = None
) -> IndexSeries:
    """One value for each longer period.

    period: the new periods.
    how: whether the mean of the values in a period stands for it, or the last.
    year_starts: makes fiscal years that start in this month, such as 4 for April. Their labels read FY2008-09.
    """
    series = as_series(series)
    check_choice("--period", period, periods.PERIODS)
    check_choice("--how", how, ("mean", "last"))
    own = timeline.frequency(series.rows["period"])
    calendar = Calendar(period, year_starts)
    calendar.check(own)
    if timeline.coarsest([own, period]) != period:
        raise InputError(
            f"{title(series)} has a value each {own}, so none for each {period}. Choose a longer --period."
        )
    parts = parts_of(series)
    labels = list(dict.fromkeys(label for part in parts.values() for label in part.rows["period"]))
    places = calendar.containing(labels)
    every = {number: calendar.label(number) for number in range(places.min(), places.max() + 1)}
    longer = {label: every[place] for label, place in zip(labels, places, strict=True)}
    valued = {(group or None, label) for group, part in parts.items() for label in part.valued["period"]}
    # Why a period had no value is no remark on the longer one, unless it is a warning. `completeness` counts it.
    findings = [
        moved(finding, longer.get(finding.period or ""))
        for finding in series.findings
        if finding.period is None or is_serious(finding) or (finding.group, finding.period) in valued
    ]
    for group, part in parts.items():
        within = part.valued.groupby(part.valued["period"].map(longer))
        counts = within["n"].sum(min_count=1) if how == "mean" else within["n"].last(skipna=False)
        rows = pd.DataFrame({"index": within["index"].agg(how), "n": counts})
        rows = rows.reindex(list(every.values())).rename_axis("period").reset_index()
        parts[group] = part.into(rows, partial(_from_members, part, longer, how), series.level)
        findings += [no_value("in this period", label, group) for label in rows["period"][rows["index"].isna()]]
        for label, remarks in completeness(part.rows, calendar, how, own).items():
            findings += [_for_group(finding, group).at(label, group or None) for finding in remarks]
    settings = {"of": names([series]), "period": period, "how": how}
    return derived(
        [series], parts, "resample", settings | ({"year_starts": year_starts} if year_starts else {}), findings
    )


def _from_members(part: Part, longer: dict[str, str], how: str) -> Floats:
    places, labels = pd.factorize(part.valued["period"].map(longer))
    members = places == np.arange(len(labels))[:, None]
    if how == "last":
        members &= np.r_[places[1:] != places[:-1], True]
    return elasticities(members, part.valued["index"].to_numpy())


def _for_group(finding: Finding, group: str) -> Finding:
    """A sub-index says it in its status alone, since a thin one has many gaps."""
    return replace(finding, message="") if group else finding
