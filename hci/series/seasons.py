"""Seasonal adjustment, by STL on the logarithms."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import fdtrc

from hci.errors import InputError
from hci.findings import Finding, note
from hci.series import timeline
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import BASE, Part, derived, names, parts_of, title
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import Floats
from hci.series.values import HEADLINE

SEASONS = {"month": 12, "quarter": 4}
FEWEST_YEARS = 3
SIGNIFICANCE = 0.01
Steps = NDArray[np.int64]


def adjust(series: SeriesLike, *, window: int = 13) -> IndexSeries:
    """The series without its seasonal pattern. If a test finds no pattern, the values are kept and a note says so.

    It needs three years of months or quarters. The table `seasons` holds the factor that each value was divided by.

    window: the odd number of years over which the pattern is smoothed. A longer one lets it change more slowly.
    """
    series = as_series(series)
    if window < 7 or window % 2 != 1:
        raise InputError(f"--window must be an odd number of years, 7 or more, not {window}.")
    period = "year" if timeline.fiscal_years(series.rows["period"]) else timeline.frequency(series.rows["period"])
    if period not in SEASONS:
        mend = "It has no seasons" if period == "year" else "Resample it to months first"
        raise InputError(f"{title(series)} has a value each {period}, and adjustment needs months or quarters. {mend}.")
    parts, findings, factors = parts_of(series), list(series.findings), pd.Series(dtype=float)
    for group, part in parts.items():
        steps = timeline.containing(part.valued["period"], period)
        if obstacle := _obstacle(part, steps, period):
            if group == HEADLINE:
                raise InputError(f"{title(series)} cannot be adjusted for seasons: {obstacle}.")
            findings += _unadjusted(part, group, "not-adjusted", f"{group} is not adjusted: {obstacle}.")
            continue
        logs = np.log(part.valued["index"].to_numpy())
        chance = chance_of_no_season(logs, steps, SEASONS[period])
        if chance > SIGNIFICANCE:
            message = f"There is no season to remove{f' from {group}' * bool(group)} (F test, p = {chance:.2f})."
            findings += _unadjusted(part, group, "no-season", f"{message} The values are unchanged.", p=chance)
            continue
        weights = _seasonal_weights(steps - steps[0], SEASONS[period], window)
        own = pd.Series(np.exp(weights @ logs), part.valued.index)
        rows = part.rows.assign(index=part.rows["index"] / own)
        parts[group] = part.into(rows, partial(np.subtract, np.eye(len(logs)), weights), series.level)
        if group == HEADLINE:
            factors = own
            findings = [finding for finding in findings if finding.code != BASE]
            findings.append(_description(own.tail(SEASONS[period]), chance))
    made = derived([series], parts, "adjust", {"of": names([series]), "window": window}, findings)
    seasons = made.rows[["period"]].assign(factor=factors if len(factors) else 1.0)
    return replace(made, tables={"seasons": seasons})


def chance_of_no_season(logs: Floats, steps: Steps, length: int) -> float:
    """The p-value of the F test that the change from the period before has the same mean in every season."""
    adjacent = np.diff(steps) == 1
    changes, seasons = pd.Series(np.diff(logs)[adjacent]), steps[1:][adjacent] % length
    means, count = changes.groupby(seasons).transform("mean"), len(set(seasons))
    between, within = ((means - changes.mean()) ** 2).sum(), ((changes - means) ** 2).sum()
    if count < 2 or len(changes) <= count or between < 1e-16:
        return 1.0
    freedom = len(changes) - count
    return float(fdtrc(count - 1, freedom, (between / (count - 1)) / (max(within, 1e-30) / freedom)))


def _obstacle(part: Part, steps: Steps, period: str) -> str:
    length = SEASONS[period]
    if len(steps) < FEWEST_YEARS * length:
        return f"it has {len(steps)} values, and needs {FEWEST_YEARS * length}, which is {FEWEST_YEARS} years"
    if (np.diff(steps) < 1).any():
        return f"some of its values fall in one {period}. Resample it to {period}s first"
    if np.bincount(steps % length, minlength=length).min() < 2:
        return f"each {period} of the year needs a value in two years. Resample it to longer periods"
    return "it is not always above zero" if (part.valued["index"] <= 0).any() else ""


def _seasonal_weights(steps: Steps, length: int, window: int) -> Floats:
    """The seasonal part of each log value, as weights on all of them.

    For the fit alone, a gap takes the adjusted series interpolated across it, plus its own seasonal part.
    """
    count = int(steps[-1]) + 1
    stl = _stl_weights(count, length, window)
    if count == len(steps):
        return stl
    fill = np.column_stack([np.interp(np.arange(count), steps, unit) for unit in np.eye(len(steps))])
    every = np.eye(count)
    return np.linalg.solve(every - stl @ (every - fill @ every[steps]), stl @ fill)[steps].astype(float)


@lru_cache(maxsize=2)
def _stl_weights(count: int, length: int, window: int) -> Floats:
    """Without its robust step STL is linear, so its response to each single value describes it whole."""
    from statsmodels.tsa.seasonal import STL  # slow to import

    return np.column_stack([STL(unit, period=length, seasonal=window).fit().seasonal for unit in np.eye(count)])


def _unadjusted(part: Part, group: str, code: str, message: str, **figures: float) -> list[Finding]:
    marked = note(code, "", status="not adjusted")
    labels = part.valued["period"] if code == "not-adjusted" else []
    return [note(code, message, group=group or None, figures=figures), *(marked.at(label, group) for label in labels)]


def _description(factors: pd.Series, chance: float) -> Finding:
    message = (
        f"The values are seasonally adjusted. In the latest year the season ran from {factors.min() - 1:+.1%} to "
        f"{factors.max() - 1:+.1%}. Later data will revise the adjusted values, the latest most."
    )
    return note("adjusted", message, figures={"p": chance, "low": float(factors.min()), "high": float(factors.max())})
