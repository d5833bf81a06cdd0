"""Bringing series with other dates and frequencies onto the same periods."""

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.series import timeline
from hci.series.index_series import IndexSeries
from hci.series.resampling import resample

_DAYS = {"day": 0, "week": 3, "month": 15, "quarter": 45, "year": 182}
"""Half of each kind of period."""


def align(series: IndexSeries, other: IndexSeries) -> pd.DataFrame:
    """`period`, `index` and the other's `value`, at the lower of the two frequencies, with NaN where either has none.

    A snapshot meets the other's nearest dated value. Otherwise both are averaged over calendar periods.
    """
    own, theirs = list(series.rows["period"]), list(other.rows["period"])
    if timeline.is_dated(own) and timeline.is_dated(theirs):
        pace = timeline.frequency(own)
        period = timeline.coarsest([pace, timeline.frequency(theirs)])
        if period == pace and timeline.are_days(own) and timeline.are_days(theirs):
            return series.rows[["period", "index"]].assign(value=_nearest(own, other, _DAYS[pace]))
        series, other = resample(series, period=period), resample(other, period=period)
    theirs_by_period = other.rows.set_index("period")["index"]
    return series.rows[["period", "index"]].assign(value=series.rows["period"].map(theirs_by_period).astype(float))


def known_by(days: np.ndarray, other: IndexSeries) -> np.ndarray:
    """The other series' latest value that was complete on each day. NaN before it starts, and once it is stale."""
    rows = other.rows.dropna(subset="index")
    if rows.empty:
        raise InputError(f"'{other.name}' has no values. Check the file.")
    ends = timeline.spans(rows["period"])[1]
    latest = np.searchsorted(ends, days, side="right") - 1
    patience = 4 * _DAYS[timeline.frequency(rows["period"])] + 7
    fresh = (latest >= 0) & ((days - ends[latest]).astype(int) <= patience)
    return np.where(fresh, rows["index"].to_numpy()[latest], np.nan)


def _nearest(labels: list[str], other: IndexSeries, tolerance: int) -> np.ndarray:
    rows = other.rows.dropna(subset="index")
    wanted = pd.DataFrame({"day": timeline.spans(labels)[0].astype(int)})
    known = pd.DataFrame({"day": timeline.spans(rows["period"])[0].astype(int), "value": rows["index"].to_numpy()})
    return np.array(pd.merge_asof(wanted, known, on="day", direction="nearest", tolerance=tolerance)["value"])
