"""An index in real terms."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError
from hci.findings import Finding, note, warning
from hci.series import marks, timeline
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import BASE, Part, derived, elasticities, is_serious, names, no_value, parts_of, side_by_side
from hci.series.index_series import IndexSeries
from hci.series.resampling import resample
from hci.series.uncertainty import Floats
from hci.series.values import HEADLINE

DEFLATED = "deflated"
_LARGEST_FALL = 0.1
"""Consumer prices seldom fall by more from one period to the next. Inflation rates often do."""


def deflate(series: SeriesLike, cpi: SeriesLike, *, base: str | None = None) -> IndexSeries:
    """The series in real terms: divided by a consumer price index, at the prices of one period.

    cpi: the price level. It is averaged over the series' periods if its own are shorter. No gap in it is filled.
    base: the period whose prices are used, or a longer one to average. By default, the first that both series have.
    """
    series, cpi = as_series(series), as_series(cpi)
    if (cpi.rows["index"] <= 0).any():
        raise InputError("The consumer price index is not always above zero. Give its level, not the inflation rate.")
    parts = parts_of(series)
    labels = list(dict.fromkeys(label for part in parts.values() for label in part.rows["period"]))
    matched, places = _matched(cpi, labels)
    deflator = parts_of(matched)[HEADLINE]
    levels = deflator.valued.set_index("period")["index"]
    shared = [places[label] for label in parts[HEADLINE].valued["period"] if places[label] in levels]
    if not shared:
        reach = " to ".join(cpi.rows["period"].iloc[[0, -1]])
        raise InputError(f"The consumer price index ({reach}) covers none of the series' values. Check its dates.")
    base = timeline.label_among(str(base or shared[0]), list(levels.index))
    in_base = levels.index.isin([base] if base in levels else timeline.within(list(levels.index), base))
    if not in_base.any():
        raise InputError(f"The consumer price index has no value in {base}. Choose another --base.")
    findings = [*(finding for finding in series.findings if finding.code != BASE), *_about(cpi, base)]
    if len(set(places.values())) < len(places):
        message = "The consumer price index has longer periods, so each value takes the one that it falls in."
        findings.append(note("longer-deflator", message))
    for group, part in parts.items():
        real = part.rows["index"] * levels[in_base].mean() / part.rows["period"].map(places).map(levels).astype(float)
        parts[group] = _divided(part, part.rows.assign(index=real), deflator, places, in_base, series.level)
        lost = [label for label in part.valued["period"] if places[label] not in levels]
        findings += [no_value(f"in the consumer price index for {places[label]}", label, group) for label in lost]
        findings += _carried(matched, parts[group], places, set(levels.index[in_base]), group)
        if lost and group == HEADLINE:
            which = lost[0] if len(lost) == 1 else f"{len(lost):,} periods from {lost[0]}"
            message = f"There is no real value for {which}, because the consumer price index has none."
            findings.append(note("no-deflator", message, figures={"periods": lost}))
    made = derived([series, cpi], parts, "deflate", {"of": names([series, cpi]), "base": base}, findings)
    return replace(made, name=series.name)


def _matched(cpi: IndexSeries, labels: list[str]) -> tuple[IndexSeries, dict[str, str]]:
    """The price level in periods no shorter than these, and which of them holds each label."""
    theirs = list(cpi.rows["period"])
    if not timeline.is_dated(labels) and not timeline.is_dated(theirs):
        return cpi, {label: label for label in labels}
    pace = timeline.frequency(theirs)
    period = pace if timeline.are_days(labels) else timeline.coarsest([pace, timeline.frequency(labels)])
    places = [periods.label(number, period) for number in timeline.containing(labels, period)]
    return resample(cpi, period=period), dict(zip(labels, places, strict=True))


def _divided(
    part: Part, rows: pd.DataFrame, deflator: Part, places: dict[str, str], in_base: np.ndarray, level: float
) -> Part:
    """A price level with no bounds counts as exact, and one with bounds as independent of the series."""
    kept = rows["period"][rows["index"].notna()]

    def own() -> Floats:
        return np.eye(len(part.valued))[part.valued["period"].isin(kept)]

    def both() -> Floats:
        used = kept.map(places).to_numpy()[:, None] == deflator.valued["period"].to_numpy()
        return np.hstack([own(), elasticities(in_base, deflator.valued["index"].to_numpy()) - used])

    if deflator.uncertainty is None:
        return part.into(rows, own, level)
    return side_by_side([part, deflator], lambda first, second: None).into(rows, both, level)


def _carried(cpi: IndexSeries, real: Part, places: dict[str, str], base: set[str], group: str) -> Iterator[Finding]:
    """What is doubtful in the price level, at each real value that rests on it."""
    for finding in cpi.findings:
        if finding.group is None and (is_serious(finding) or finding.code in marks.INCOMPLETE):
            status = f"{finding.status or finding.code} (consumer prices in {finding.period})"
            message = finding.message and f"Consumer prices: {finding.message}"
            own = replace(finding, status=status if finding.period else "", message=message)
            if finding.period is None:
                yield own
            for label in real.valued["period"]:
                if finding.period in base or finding.period == places[label]:
                    yield own.at(label, group or None)


def _about(cpi: IndexSeries, base: str) -> Iterator[Finding]:
    yield note(DEFLATED, f"The values are in real terms, at the consumer prices of {base}.", figures={"base": base})
    valued = cpi.rows.dropna(subset="index")
    falls = -valued["index"].pct_change()
    if falls.max() > _LARGEST_FALL:
        period = valued["period"][falls.idxmax()]
        yield warning(
            "deflator-falls",
            f"The consumer price index falls by {falls.max():.0%} in {period}.",
            "Check that it is a price level on one base, and not an inflation rate.",
            figures={"period": period, "fall": float(falls.max())},
        )
