"""`--smooth`: the state-space filter for thin markets, as an operation on a series."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from hci.errors import InputError, check_choice
from hci.findings import Finding, note, warning
from hci.series import timeline
from hci.series.deriving import Part, is_serious, moved, parts_of
from hci.series.index_series import COLUMNS, IndexSeries
from hci.series.state_space import Estimate, estimate
from hci.series.uncertainty import Floats, Uncertainty, bounds, change_errors
from hci.series.values import HEADLINE

Mode = Literal["filtered", "history"]
MOST_PERIODS = 1_000
_OWN = "of_filter"
"""In the figures of each finding that the filter adds, so that filtering the same readings again replaces them."""
_SURPRISE, _HEAVY, _EXACT, _DECIMALS = 2.5, 0.1, 1e-18, 9
_ABOUT = {
    "filtered": "The values are smoothed by a state-space filter. It uses no later period's estimate.",
    "history": "The values are smoothed with earlier and later periods, so each new period revises them.",
}


def mode_of(smooth: bool | Mode | None) -> Mode | None:
    """
    >>> mode_of(True), mode_of("history"), mode_of(False)
    ('filtered', 'history', None)
    """
    if not isinstance(smooth, str):
        return "filtered" if smooth else None
    check_choice("--smooth", smooth, tuple(_ABOUT))
    return smooth


def filtered(series: IndexSeries, smooth: bool | Mode | None = True) -> IndexSeries:
    """The series with each value read as its true level plus noise, and that noise taken out as far as it can be.

    The method stays the same, and `settings["smooth"]` records the mode. Each sub-index has its own smoothness.
    """
    if (mode := mode_of(smooth)) is None:
        return series
    given = [finding for finding in series.findings if _OWN not in finding.figures]
    found, parts, tables = [note("smoothed", _ABOUT[mode])], parts_of(series), dict(series.tables)
    for group, part in parts.items():
        parts[group], labels, result = _filtered(part, mode, series.level)
        left = part.valued["period"][~part.valued["period"].isin(labels)]
        found += [note("not-smoothed", "", status="not smoothed").at(label, group or None) for label in left]
        if result is not None:
            found += [*_lagging(part, labels, result, group), *_carried(given, labels, result.weights, group)]
        if result is not None and group == HEADLINE:
            tables["smoothing"] = _table(part, labels, result)
    covariances = {group: part.uncertainty.frame() for group, part in parts.items() if part.uncertainty}
    groups = [part.rows[COLUMNS].assign(group=group) for group, part in parts.items() if group != HEADLINE]
    return replace(
        series,
        rows=parts[HEADLINE].rows,
        groups=pd.concat(groups, ignore_index=True)[["group", *COLUMNS]] if groups else None,
        settings={**series.settings, "smooth": mode},
        tables=tables,
        findings=(*given, *(replace(finding, figures={**finding.figures, _OWN: True}) for finding in found)),
        covariance=covariances.pop(HEADLINE, None),
        group_covariances=covariances,
    )


def _filtered(part: Part, mode: Mode, level: float) -> tuple[Part, list[str], Estimate | None]:
    """With the periods that were filtered. A value with no interval has an unknown noise, and stays as it is."""
    known = np.zeros(0, bool) if part.uncertainty is None else ~np.isnan(np.diag(part.uncertainty.covariance))
    if part.uncertainty is None or known.sum() < 2:
        return part, [], None
    if known.sum() > MOST_PERIODS:
        raise InputError(f"--smooth takes up to {MOST_PERIODS:,} periods, not {known.sum():,}. Use a longer --period.")
    old, block = part.valued[known], np.ix_(known, known)
    labels, noise, readings = old["period"].tolist(), part.uncertainty.covariance[block], old["index"].to_numpy(float)
    base = int(np.argmax(np.diag(noise) < _EXACT))  # no value before the base can be stated until the base is known
    horizons = np.maximum(np.arange(len(labels)), base if mode == "filtered" else len(labels) - 1)
    logs = np.log(readings / readings[base])
    result = estimate(logs, noise, _years(labels), horizons)
    values = readings * np.exp(result.logs - logs)
    widening = Uncertainty(labels, noise, part.uncertainty.widening[known]).through(result.weights, labels).widening
    rows, covariance = part.rows.copy(), part.uncertainty.covariance.copy()
    limits = bounds(values, result.covariance, level, widening)
    rows.loc[old.index, ["index", "lower", "upper"]] = np.column_stack([values, *limits]).round(_DECIMALS)
    covariance[block] = result.covariance
    rows.loc[part.valued.index, "change_se"] = change_errors(covariance)
    return Part(rows, replace(part.uncertainty, covariance=covariance)), labels, result


def _years(labels: list[str]) -> Floats:
    """The middle of each period. Snapshots that have no dates of their own count as a month apart."""
    if timeline.is_dated(labels):
        days = np.mean([ends.astype(float) for ends in timeline.spans(labels)], axis=0)
        if (np.diff(days) > 0).all():
            return np.asarray(days / 365.25)
    return np.arange(len(labels)) / 12


def _lagging(part: Part, labels: list[str], result: Estimate, group: str) -> Iterator[Finding]:
    """A filter takes a sudden real move for noise at first."""
    readings = part.rows.set_index("period")["index"]
    for label, surprise in zip(labels, result.surprises.tolist(), strict=True):
        if abs(surprise) > _SURPRISE:
            yield warning(
                "smoothing-lags",
                f"{label}{f' in {group}' if group else ''}: the unsmoothed value, {readings[label]:.1f}, is further "
                "from the smoothed one than noise explains. The filter may be lagging a sudden move.",
                "Compare the index without --smooth.",
                status="smoothing may lag",
                figures={"unsmoothed": float(readings[label]), "standard_deviations": surprise},
            ).at(label, group or None)


def _carried(findings: list[Finding], labels: list[str], weights: Floats, group: str) -> Iterator[Finding]:
    """A period's warnings and reviews, at the other values in which it weighs heavily."""
    position = {label: number for number, label in enumerate(labels)}
    for finding in findings:
        if is_serious(finding) and finding.group == (group or None) and finding.period in position:
            for other in np.flatnonzero(weights[:, position[finding.period]] >= _HEAVY):
                if labels[other] != finding.period and (finding.status or finding.severity == "review"):
                    yield moved(finding, labels[other], "smoothed in")


def _table(part: Part, labels: list[str], result: Estimate) -> pd.DataFrame:
    unsmoothed = part.rows.set_index("period")["index"][labels].to_numpy()
    columns = {"unsmoothed": unsmoothed, "own_weight": np.diag(result.weights), "volatility": result.volatility}
    return pd.DataFrame({"period": labels, **columns})
