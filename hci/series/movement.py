"""How far an index moved, and whether that is more than its noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hci.errors import InputError
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import ASSUMED, bounds, rows_of, uncertainty_of


@dataclass(frozen=True)
class Change:
    since: str
    percent: float
    points: float
    lower: float
    upper: float
    """The change's own interval, in percent. NaN where the series has no bounds."""
    exact: bool
    """False where the interval rests on an assumed covariance."""

    @property
    def beyond_noise(self) -> bool | None:
        return None if np.isnan(self.lower) else self.lower > 0 or self.upper < 0


def latest_change(series: IndexSeries, periods_back: int = 1) -> Change | None:
    """The change up to the last value, from the value `periods_back` before it. None where there is no such pair."""
    rows = series.rows.dropna(subset="index")
    if not 0 < periods_back < len(rows) or (rows["index"] <= 0).any():
        return None
    return change_between(series, rows["period"].iloc[-1 - periods_back], rows["period"].iloc[-1])


def change_between(series: IndexSeries, since: str, until: str, group: str | None = None) -> Change:
    """The change of the index, or of a sub-index, from any period to any other."""
    return changes_between(series, [(since, until)], group)[0]


def changes_between(series: IndexSeries, pairs: Sequence[tuple[str, str]], group: str | None = None) -> list[Change]:
    """The same for many pairs of periods, each `(since, until)`."""
    if not pairs:
        return []
    rows = rows_of(series, group).dropna(subset="index")
    values, place = rows["index"].to_numpy(float), {label: number for number, label in enumerate(rows["period"])}
    for period in (period for pair in pairs for period in pair):
        if period not in place or values[place[period]] <= 0:
            raise InputError(f"{group or 'The series'} has no value above zero in {period}. Choose another period.")
    first, last = np.array([(place[since], place[until]) for since, until in pairs]).T
    variances, widenings, exact = np.full(len(pairs), np.nan), np.ones(len(pairs)), np.zeros(len(pairs), bool)
    if uncertainty := uncertainty_of(series, group):
        positions = np.arange(len(values))
        weights = 1.0 * (positions == last[:, None]) - (positions == first[:, None])
        changes = uncertainty.through(weights, [until for _, until in pairs])
        variances, widenings = np.diag(changes.covariance), changes.widening
        exact = ~np.isnan(variances) & (not (changes.assumed or any(f.code == ASSUMED.code for f in series.findings)))
    if (uncertainty is None or uncertainty.assumed) and "change_se" in rows:
        errors = rows["change_se"].to_numpy(float, na_value=np.nan)[last]
        stated = (last == first + 1) & ~np.isnan(errors)
        variances, exact = np.where(stated, errors**2, variances), exact | stated
    made = []
    for at, (since, _) in enumerate(pairs):
        then, now = values[first[at]], values[last[at]]
        (lower,), (upper,) = bounds([now / then], [[variances[at]]], series.level, widenings[at])
        percent, least, most = (float(100 * (value - 1)) for value in (now / then, lower, upper))
        made.append(Change(since, percent, float(now - then), least, most, bool(exact[at])))
    return made
