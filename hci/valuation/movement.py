"""How a published series moves each class of a baseline through time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci import periods
from hci.baseline.coded import Floats, Rows
from hci.baseline.frozen import Baseline
from hci.errors import InputError
from hci.methods.ratio.measuring import BASE
from hci.series import marks, timeline
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import uncertainty_of


@dataclass(frozen=True, eq=False)
class Movement:
    """A row for each class and a last one for the whole index, and a column for each period that has a value."""

    periods: list[str]
    logs: Floats
    """Of the price level over that at the baseline's date."""
    variances: Floats
    own: np.ndarray
    """The periods in which each class has a level of its own. In the others it moves with the whole index."""
    covariance: Floats
    """Of the whole index's logs."""
    anchors: list[str]
    """The periods whose values stand for the baseline's date. There are none if the series was scored with it."""

    def change_variances(self, row: int, start: int) -> Floats:
        """Of the change from one period to each. Two levels of a class count as independent, which is cautious."""
        whole = np.diag(self.covariance)
        variances = np.maximum(whole + whole[start] - 2 * self.covariance[start], 0)
        if row < len(self.logs) - 1 and self.own.any():
            variances = self.variances[row] + self.variances[row, start]
        return np.where(np.arange(len(whole)) == start, 0, variances)

    def periods_of(self, days: np.ndarray) -> Rows:
        """The last period that had begun on each day. It is -1 for no date, or one before or long after the series."""
        first, last = timeline.spans(self.periods)
        step = np.median(np.diff(first)) if len(first) > 1 else np.timedelta64(0, "D")
        inside = (days >= first[0]) & (days <= last[-1] + step)
        return np.where(inside, np.searchsorted(first, days.astype("datetime64[D]"), side="right") - 1, -1)


def movement_of(baseline: Baseline, series: IndexSeries) -> Movement:
    rows = series.rows[series.rows["index"] > 0]
    if rows.empty:
        raise InputError("The series has no value in any period, so it cannot move a collection. Give another.")
    labels, index, count = list(rows["period"]), np.log(rows["index"].to_numpy(float)), len(baseline.scheme.labels)
    uncertainty = uncertainty_of(series)
    covariance = np.zeros((len(labels), len(labels)))
    if uncertainty is not None:
        widened = uncertainty.frame() * np.outer(uncertainty.widening, uncertainty.widening)
        covariance = np.nan_to_num(widened.reindex(index=labels, columns=labels).to_numpy())
    levels, errors = _class_levels(baseline, series, labels)
    own = np.asarray(~np.isnan(levels).any(axis=0))
    anchor = np.eye(len(labels))[own.argmax()] if own.any() else _at_the_baseline(baseline, labels)
    spread = np.maximum(np.diag(covariance) - 2 * covariance @ anchor + anchor @ covariance @ anchor, 0)
    logs, variances = (np.tile(whole, (count + 1, 1)) for whole in (index - anchor @ index, spread))
    if own.any():
        # Their table gives only the classes' distances from the index, since a linked series is on another scale.
        whole = np.array(baseline.scheme.weights) @ levels
        logs += np.log(whole[own.argmax()] / BASE)
        logs[:-1] += np.where(own, np.log(levels / whole), 0)
        squared = (errors / levels) ** 2
        variances[:-1] = np.where(own, squared, squared[:, [own.argmax()]] + spread)
    anchors = [] if own.any() else [labels[at] for at in np.flatnonzero(anchor)]
    return Movement(labels, logs, np.nan_to_num(variances), own, covariance, anchors)


def _class_levels(baseline: Baseline, series: IndexSeries, labels: list[str]) -> tuple[Floats, Floats]:
    """Levels and standard errors by class and period. NaN where the series was not scored with this baseline."""
    classes = series.tables.get("classes", pd.DataFrame())
    if (series.baseline or {}).get("id") != baseline.id or not {"period", "class", "level", "se"} <= set(classes):
        classes = pd.DataFrame(columns=["period", "class", "level", "se"])
    era = series.has(marks.NEW_DEFINITION.code).cumsum()
    classes = classes[classes["period"].isin(series.rows["period"][era == era.max()])]
    levels, errors = (
        classes.pivot(index="class", columns="period", values=name)
        .reindex(index=list(baseline.scheme.labels), columns=labels)
        .to_numpy(float)
        for name in ("level", "se")
    )
    return levels, errors


def _at_the_baseline(baseline: Baseline, labels: list[str]) -> Floats:
    """Equal weights on the periods that the baseline's prices come from."""
    label = baseline.manifest["label"]
    within = np.array(labels) == label
    ends = [periods.span(end) for end in label.split(" to ")]
    if not within.any() and ends[0] and ends[-1] and timeline.is_dated(labels):
        first, last = timeline.spans(labels)
        if timeline.are_days(labels) and len(labels) > 1:  # a snapshot stands until the next one
            last = np.r_[first[1:] - 1, last[-1]]
        within = (last >= np.datetime64(ends[0][0])) & (first <= np.datetime64(ends[-1][1]))
    if not within.any():
        raise InputError(
            f"The series runs from {labels[0]} to {labels[-1]}, and has no value at the baseline's date, {label}. "
            "Give a series that covers that date, or one that was scored with this baseline and published."
        )
    return within / within.sum()
