"""A pandas Series as an `IndexSeries`, and back."""

from typing import TypeAlias

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError
from hci.series import marks, timeline
from hci.series.index_series import IndexSeries
from hci.series.reading import labels_of
from hci.series.values import HEADLINE, unstacked

SeriesLike: TypeAlias = IndexSeries | pd.Series
"""A pandas Series needs dates or periods as its index."""
_FREQUENCIES = {"day": "D", "week": "W-SUN", "month": "M", "quarter": "Q-DEC", "year": "Y-DEC"}
_CALENDAR = {code: period for period, code in _FREQUENCIES.items()} | dict.fromkeys(
    ("Q-MAR", "Q-JUN", "Q-SEP"), "quarter"
)


def as_series(given: SeriesLike) -> IndexSeries:
    if isinstance(given, IndexSeries):
        return given
    if not isinstance(given, pd.Series):
        raise InputError(
            f"A series is an IndexSeries, or a pandas Series with dates or periods, not a {type(given).__name__}. "
            "Open a file, a DataFrame or a published name with `hci.read_series`."
        )
    name = "" if given.name is None else str(given.name)
    where = f"The Series '{name}'" if name else "The Series"
    try:
        numbers = given.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{where} holds values that are not numbers. Convert them with `pd.to_numeric`.") from None
    if np.isnan(numbers).all() or np.isinf(numbers).any():
        raise InputError(f"{where} has no values, or an infinite one. Use NaN only where a period has no value.")
    labels = pd.Index(_labels(given.index, where))
    if labels.has_duplicates:
        raise InputError(f"{where} has several values for {labels[labels.duplicated()][0]}. Keep one for each period.")
    status = np.where(np.isnan(numbers), marks.NO_VALUE.status, marks.OK)
    values = pd.DataFrame({"period": labels, "index": numbers, "status": status, "group": HEADLINE})
    return IndexSeries(unstacked(values.assign(lower=np.nan, upper=np.nan, n=np.nan))[0], "read_series", name=name)


def _labels(index: pd.Index, where: str) -> list[str]:
    refusal = f"{where} needs a date or a period for each value. Set its index, as with `set_index('date')`."
    if isinstance(index, pd.MultiIndex) or index.hasnans:
        raise InputError(refusal)
    if isinstance(index, pd.PeriodIndex):
        if period := _CALENDAR.get(index.freqstr):
            return [periods.label(number, period) for number in periods.ordinals(index.start_time, period)]
        if index.freqstr.startswith("Y-"):
            return [periods.fiscal_label(year) for year in index.start_time.year]
        return list(index.end_time.strftime("%Y-%m-%d"))
    if pd.api.types.is_numeric_dtype(index) and not (index.min() >= 1000 and index.max() <= 9999):
        raise InputError(refusal)
    text = index.strftime("%Y-%m-%d") if isinstance(index, pd.DatetimeIndex) else index.astype(str)
    return list(labels_of(pd.Series(text, range(1, len(text) + 1), name="its index"), where))


def period_index(labels: list[str], year_starts: int | None = None) -> pd.Index:
    """A `PeriodIndex`, or the labels themselves where they have no place in the calendar."""
    if year_starts is not None and (years := timeline.fiscal_years(labels)):
        timeline.check_year_start(year_starts)
        frequency = f"Y-{'DEC JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV'.split()[year_starts - 1]}"
        return pd.PeriodIndex([f"{year}-{year_starts:02}" for year in years], freq=frequency, name="period")
    kinds = {parsed and parsed[0] for parsed in map(periods.parse_label, labels)}
    if len(kinds) != 1 or not (kind := kinds.pop()):
        return pd.Index(labels, name="period")
    return pd.DatetimeIndex(timeline.spans(labels)[0], name="period").to_period(_FREQUENCIES[kind])
