"""How far an index moved, and whether that is more than its noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci.series.index_series import IndexSeries
from hci.series.values import NEW_DEFINITION, has_mark


@dataclass(frozen=True)
class Change:
    since: str
    percent: float
    points: float
    lower: float
    upper: float
    """The change's own interval, in percent. NaN where the series has no bounds."""
    exact: bool
    """False where the interval is the widest that the two periods' bounds allow."""

    @property
    def beyond_noise(self) -> bool | None:
        return None if np.isnan(self.lower) else self.lower > 0 or self.upper < 0


def latest_change(series: IndexSeries, periods_back: int = 1) -> Change | None:
    """The change up to the last value, from the value `periods_back` before it. None where there is no such pair."""
    rows = series.rows.dropna(subset="index")
    if not 0 < periods_back < len(rows) or (rows["index"] <= 0).any():
        return None
    then, now = rows.iloc[-1 - periods_back], rows.iloc[-1]
    ratio = now["index"] / then["index"]
    exact = periods_back == 1 and pd.notna(now.get("change_se"))
    if exact:
        reach = np.exp(ndtri((1 + series.level) / 2) * now["change_se"])
        lower, upper = ratio / reach, ratio * reach
    else:
        lower, upper = now["lower"] / then["upper"], now["upper"] / then["lower"] if then["lower"] > 0 else np.inf
        # Bounds after a link measure from the link, so the errors that led up to it are added.
        later = rows.iloc[-periods_back:]
        for _, joint in rows.shift().loc[later.index[has_mark(later["status"], NEW_DEFINITION)]].iterrows():
            if joint["period"] != then["period"]:
                lower, upper = lower * joint["lower"] / joint["index"], upper * joint["upper"] / joint["index"]
    percent, least, most = (float(100 * (value - 1)) for value in (ratio, lower, upper))
    return Change(then["period"], percent, float(now["index"] - then["index"]), least, most, exact)
