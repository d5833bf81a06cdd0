"""The transforms of any series. Each carries the covariance, by the delta method, and the findings."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError, check_at_least
from hci.findings import Finding, note
from hci.series import marks, timeline
from hci.series.combining import combine
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import (
    OF_THE_BASE,
    Part,
    derived,
    elasticities,
    moved,
    names,
    no_value,
    parts_of,
    spread,
    title,
)
from hci.series.gaps import completeness
from hci.series.index_series import IndexSeries
from hci.series.resampling import resample
from hci.series.smoothing import exponential
from hci.series.uncertainty import Floats
from hci.series.values import HEADLINE

__all__ = ["combine", "rebase", "resample", "smooth"]

_OF_ONE_PERIOD = OF_THE_BASE | {marks.NEW_DEFINITION.code}
_FADED = 0.01
"""Exponential smoothing stops carrying a finding once its period's weight has fallen to this share of what it was."""


def rebase(series: SeriesLike, *, base: str | None = None, value: float = 100.0) -> IndexSeries:
    """Scale so that `base` has this `value`. The base is a period, by default the first, or a longer one's average."""
    series = as_series(series)
    if not 0 < value < np.inf:
        raise InputError(f"--value must be above zero, not {value:g}.")
    parts = parts_of(series)
    labels = list(parts[HEADLINE].valued["period"])
    base = timeline.label_among(str(base or next(iter(labels), "")), labels)
    chosen = [base] if base in labels else timeline.within(labels, base)
    if not chosen:
        known = f" Choose a period with one, from {labels[0]} to {labels[-1]}." if labels else ""
        raise InputError(f"{title(series)} has no value in {base or 'any period'}.{known}")
    findings = [finding for finding in series.findings if finding.code not in OF_THE_BASE]
    for group, part in parts.items():
        in_base = part.valued["period"].isin(chosen).to_numpy()
        level = part.valued["index"][in_base].mean()
        if level <= 0:
            raise InputError(f"{title(series)} is not above zero in {base}. Choose another --base.")
        rows = part.rows.assign(index=part.rows["index"] * (value / level))
        parts[group] = part.into(rows, partial(_from_base, part, in_base), series.level)
        if not in_base.any():
            findings += [no_value("in the base period", period, group) for period in rows["period"]]
            continue
        findings += spread(series.findings, group, chosen, part.valued["period"], "the base")
        if base not in labels and (longer := periods.parse_label(base)):
            incomplete = completeness(part.rows, timeline.Calendar(longer[0])).get(base, [])
            findings += [_incomplete_base(finding, base, group) for finding in incomplete]
    return derived([series], parts, "rebase", {"of": names([series]), "base": base, "value": value}, findings)


def smooth(series: SeriesLike, *, window: int | None = None, alpha: float | None = None) -> IndexSeries:
    """The mean of the last `window` values (3 by default), or exponential smoothing by `alpha`. Neither looks ahead."""
    series = as_series(series)
    if alpha is not None and window is not None:
        raise InputError("Give --window or --alpha, not both.")
    if alpha is not None and not 0 < alpha <= 1:
        raise InputError(f"--alpha must be above 0 and at most 1, not {alpha:g}.")
    length = 3 if window is None else window
    check_at_least("--window", length, 1)
    parts, findings = parts_of(series), list(series.findings)
    for group, part in parts.items():
        values, labels = part.valued["index"], list(part.valued["period"])
        if alpha is None:
            smoothed, reach = values.rolling(length).mean(), length
        else:
            smoothed = pd.Series(exponential(values, alpha), values.index)
            reach = int(((1 - alpha) ** np.arange(len(values)) >= _FADED).sum())
        weights = partial(_from_recent, values.to_numpy(), length, alpha)
        parts[group] = part.into(part.rows.assign(index=smoothed), weights, series.level)
        filling = int(smoothed.isna().sum())
        short = note("too-few-values", "", status=f"fewer than {length} values so far")
        findings += [short.at(label, group or None) for label in labels[:filling]]
        findings += _trailing(series, group, labels, reach, filling)
    own = {"window": length} if alpha is None else {"alpha": alpha}
    return derived([series], parts, "smooth", {"of": names([series]), **own}, findings)


def _from_base(part: Part, in_base: np.ndarray) -> Floats:
    return np.eye(len(in_base)) - elasticities(in_base, part.valued["index"].to_numpy())


def _from_recent(values: Floats, length: int, alpha: float | None) -> Floats:
    lags = np.subtract.outer(np.arange(len(values)), np.arange(len(values)))
    if alpha is None:
        return elasticities(((lags >= 0) & (lags < length))[length - 1 :], values)
    weights = np.tril((1 - alpha) ** np.abs(lags).astype(float))
    weights[:, 1:] *= alpha
    return elasticities(weights, values)


def _trailing(series: IndexSeries, group: str, labels: list[str], reach: int, filling: int) -> Iterator[Finding]:
    """Each value's findings, at the later smoothed values that rest on it."""
    position = {label: number for number, label in enumerate(labels)}
    for finding in series.findings:
        if finding.group == (group or None) and finding.period in position and finding.code not in _OF_ONE_PERIOD:
            start = position[finding.period]
            yield from (moved(finding, label) for label in labels[max(start + 1, filling) : start + reach])


def _incomplete_base(finding: Finding, base: str, group: str) -> Finding:
    of_group = f" of {group}" if group else ""
    message = f"The base{of_group} is the mean of only part of {base}. {finding.message}".strip()
    return note("incomplete-base", message, group=group or None, figures=finding.figures)
