"""What a published rolling index hands on: each period's step. The values are made from the steps alone."""

import base64
import json
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.methods.regression.effects import Effects
from hci.methods.rolling.chain import Step, chained
from hci.review.engine import review
from hci.review.support import without_empty_intervals
from hci.series import marks
from hci.series.filtering import filtered
from hci.series.index_series import COLUMNS, IndexSeries
from hci.series.timeline import in_order

STEPS, GROUP_STEPS, COUNTS, GROUP_COUNTS = "_steps", "_group_steps", "_counts", "_group_counts"
_STEP_COLUMNS = ["period", "group", "valued", "change", "support", "meets", "sketch"]
_FROM_ROWS = {
    mark.code for mark in (marks.NO_PRICES, marks.UNLINKED, marks.BEFORE_BASE, marks.OWN_BASE, marks.ALL_ALIKE)
}
_FROM_LEDGER = {marks.REVISED.code, marks.NEW_DEFINITION.code}


def steps_table(steps: Iterable[tuple[str, str, Step]]) -> pd.DataFrame:
    """From (the last period of the window that made it, its sub-index or "", the step)."""
    rows = [
        (last, group, step.period, step.change, step.support, json.dumps(step.meets), _text(step.sketch))
        for last, group, step in steps
    ]
    types = dict.fromkeys(_STEP_COLUMNS, "str") | {"change": "float", "support": "float"}
    return pd.DataFrame(rows, columns=_STEP_COLUMNS).astype(types)


def steps_in(table: pd.DataFrame) -> list[Step]:
    return [
        Step(period, change, np.frombuffer(base64.b64decode(sketch), "<f4").astype(float), json.loads(meets), support)
        for period, change, support, meets, sketch in table[_STEP_COLUMNS[2:]].itertuples(index=False)
    ]


def _text(sketch: np.ndarray) -> str:
    return base64.b64encode(sketch.astype("<f4").tobytes()).decode()


def periods_in(series: IndexSeries | None, table: str = COUNTS) -> list[str]:
    return [] if series is None or table not in series.tables else in_order(series.tables[table]["period"])


def from_steps(series: IndexSeries) -> IndexSeries:
    """The series with the rows, sub-indices and covariances that its tables give."""
    tables, base, level = series.tables, series.definition["base"], series.level
    counts, scale = tables[COUNTS].set_index("period")["n"], series.definition["scale"]
    labels = counts.index.tolist()
    effects, start = chained(steps_in(tables[STEPS]), labels), labels.index(base)
    rows, covariance, exact = without_empty_intervals(
        _rows(effects, counts, start, level, scale), effects.from_base(labels, start), base
    )
    findings = [f for f in series.findings if f.code not in _FROM_ROWS or f.period is None or f.message] + exact
    frames, covariances = [], {}
    for group, own in tables[GROUP_STEPS].groupby("group") if GROUP_STEPS in tables else ():
        part = chained(steps_in(own), labels)
        sizes = tables[GROUP_COUNTS].loc[lambda table, group=group: table["group"] == group].set_index("period")["n"]
        own_start = start if part.counts[start] else int(np.argmax(part.counts > 0))
        frame = _rows(part, sizes.reindex(labels, fill_value=0), own_start, level, scale)[COLUMNS]
        if own_start != start:
            mark = replace(marks.OWN_BASE, status=f"{marks.OWN_BASE.status} {labels[own_start]}")
            findings += [mark.at(period, str(group)) for period in frame["period"][frame["index"].notna()]]
        frames.append(frame.assign(group=group))
        covariances[str(group)] = part.from_base(labels, own_start)
    return replace(
        series,
        rows=rows,
        groups=pd.concat(frames, ignore_index=True)[["group", *COLUMNS]] if frames else None,
        findings=tuple(findings),
        covariance=covariance,
        group_covariances={group: matrix for group, matrix in covariances.items() if matrix is not None},
    )


def _rows(effects: Effects, counts: pd.Series, base: int, level: float, scale: float) -> pd.DataFrame:
    rows = effects.rows(counts.index.tolist(), base, level, scale).assign(n=counts.to_numpy(int))
    return rows.assign(status=rows["status"].mask(rows["index"].isna() & (rows["n"] > 0), marks.UNLINKED.status))


def smoothed(series: IndexSeries) -> IndexSeries:
    """As its settings ask. It starts from the steps, so values that are already smoothed are not smoothed twice."""
    return filtered(from_steps(series), series.settings["smooth"]) if "smooth" in series.settings else series


def continued(series: IndexSeries, history: IndexSeries | None) -> IndexSeries:
    """Every value of `history` stands, and the series' later periods are spliced on to them and reviewed."""
    # A linked series is no longer on the scale of its steps.
    if history is None or COUNTS not in series.tables or "links" in series.tables:
        return series
    unsmoothed = from_steps(history) if "smooth" in history.settings else history
    return smoothed(review(spliced(series, history), unsmoothed))


def spliced(series: IndexSeries, history: IndexSeries | None) -> IndexSeries:
    """From the series' steps, with the history's tables and findings for the periods that it has."""
    if history is None:
        return from_steps(series)
    old = set(periods_in(history))
    tables = _joined(series.tables, history.tables, old, set(periods_in(history, GROUP_COUNTS)))
    kept = [f for f in history.findings if f.period in old and f.group is None and f.code not in _FROM_LEDGER]
    findings = (*(f for f in series.findings if f.period not in old or f.group is not None), *kept)
    return from_steps(replace(series, tables=tables, findings=findings, rows=series.rows.iloc[:0], groups=None))


def _joined(
    new: Mapping[str, pd.DataFrame], old: Mapping[str, pd.DataFrame], periods: set[str], parted: set[str]
) -> dict[str, pd.DataFrame]:
    """Each table with the history's rows for its `periods`, or for those that are `parted` into sub-indices."""
    tables = dict(new)
    for name, table in new.items():
        if name in old and "period" in table:
            stand = parted if name in (GROUP_STEPS, GROUP_COUNTS) else periods
            both = pd.concat([old[name][old[name]["period"].isin(stand)], table[~table["period"].isin(stand)]])
            places = pd.Index(in_order(both["period"].dropna())).get_indexer(both["period"])
            tables[name] = both.iloc[np.argsort(places % (len(both) + 1), kind="stable")].reset_index(drop=True)
    return tables


def covariance_of(series: IndexSeries) -> pd.DataFrame | None:
    """From the series' own tables, so it reaches across periods that were published apart."""
    labels, base = periods_in(series), series.definition.get("base")
    if STEPS not in series.tables or base not in labels:
        return None
    if "smooth" in series.settings:
        return smoothed(series).covariance
    return chained(steps_in(series.tables[STEPS]), labels).from_base(labels, labels.index(base))
