"""How far an index moved, and whether that is more than its noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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
    rows = rows_of(series, group).dropna(subset="index")
    labels = list(rows["period"])
    for period in (since, until):
        if period not in labels or rows["index"].iloc[labels.index(period)] <= 0:
            raise InputError(f"{group or 'The series'} has no value above zero in {period}. Choose another period.")
    first, last = labels.index(since), labels.index(until)
    then, now = rows.iloc[first], rows.iloc[last]
    variance, widening, exact = np.nan, 1.0, False
    if uncertainty := uncertainty_of(series, group):
        positions = np.arange(len(labels))
        change = uncertainty.through(np.array([1.0 * (positions == last) - (positions == first)]), [until])
        variance, widening = change.covariance[0, 0], change.widening[0]
        exact = not (np.isnan(variance) or change.assumed or any(f.code == ASSUMED.code for f in series.findings))
    if (uncertainty is None or uncertainty.assumed) and last == first + 1 and pd.notna(now.get("change_se")):
        variance, exact = now["change_se"] ** 2, True
    ratio = now["index"] / then["index"]
    (lower,), (upper,) = bounds([ratio], [[variance]], series.level, widening)
    percent, least, most = (float(100 * (value - 1)) for value in (ratio, lower, upper))
    return Change(since, percent, float(now["index"] - then["index"]), least, most, exact)
