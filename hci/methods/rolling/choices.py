"""What `hci index` chooses from the data: the period, the windows, and the category to absorb.

Only the period needs the whole file. The others rest on the first window, so later sales cannot change them.
"""

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.dataset import Codes, Dataset
from hci.dataset.explained import share_explained
from hci.findings import Finding, note
from hci.methods.rolling.sample import Sample
from hci.methods.rolling.window import growing_windows

SHORTEST, LONGEST = 5, 13
ROWS_IN_WINDOW = 10_000
_ROWS_IN_PERIOD = 100
_FEWEST_PERIODS = 3
_GIVES_DATE_AWAY = 0.9
_MATTERS, _BEYOND_NOISE, _LINKS = 0.01, 5, 30


def choose_period(dates: pd.Series) -> tuple[str, Finding]:
    """The shortest of month, quarter and year that is busy enough. Weeks and days are for dates that span no more."""
    counts = {name: np.bincount((own := periods.ordinals(dates, name)) - own.min()) for name in periods.PERIODS}
    usable = [name for name in ("month", "quarter", "year") if len(counts[name]) >= _FEWEST_PERIODS]
    usable = usable or ["week" if len(counts["week"]) >= _FEWEST_PERIODS else "day"]
    busy = [name for name in usable if np.quantile(counts[name], 0.25) >= _ROWS_IN_PERIOD]
    period = busy[0] if busy else usable[-1]
    why = f"the shortest of month, quarter and year of which three in four hold {_ROWS_IN_PERIOD} sales"
    if not busy or period in ("day", "week"):
        why = "the longest that divides these dates into several"
    seen = (
        f"The period is a {period}, {why}. The median {period} has {np.median(counts[period]):,.0f} sales. "
        "This choice rests on the whole file, so more data could change it until the series is published."
    )
    return period, note("chose-period", seen, "Fix it with --period.", figures={"period": period})


def choose_window(counts: Codes) -> tuple[int, Finding]:
    """The fewest periods that hold enough prices to learn from. A file that ends sooner is taken to go on as it was.

    >>> choose_window(np.array([4_000] * 9))[0], choose_window(np.array([1_000, 0, 1_000]))[0]
    (5, 10)
    """
    filled = counts[counts > 0][:LONGEST]
    totals = np.cumsum([*filled, *[filled.mean()] * (LONGEST - len(filled))])
    window = int(np.clip(np.searchsorted(totals, ROWS_IN_WINDOW) + 1, SHORTEST, LONGEST))
    seen = (
        f"The window is {window} periods: the fewest, from {SHORTEST} to {LONGEST}, in which the first prices reach "
        f"{ROWS_IN_WINDOW:,}."
        if totals[-1] >= ROWS_IN_WINDOW
        else f"The window is {window} periods, the longest by default, because prices are few: "
        f"{filled.mean():,.0f} in each of the first periods, on average."
    )
    return window, note("chose-window", seen, "Change it with --window.", figures={"window": window})


def choose_absorbed(sample: Sample) -> str | None:
    """The market's main category, or else the widest one that links the periods and does not give the date away."""
    market, rows = sample.market, sample.rows
    for named in (market.main_category, "artist"):
        if named in sample.features and market.fields[named].kind == "category":
            return named
    kinds = {field: market.fields[field].kind for field in sample.features}
    numbers = rows[[field for field, kind in kinds.items() if kind == "number"]]
    matrix, times = numbers.fillna(numbers.mean()).to_numpy(float), sample.periods.astype(float)
    for field in sorted((field for field in kinds if kinds[field] == "category"), key=lambda own: -rows[own].nunique()):
        groups = rows[field].cat.codes.to_numpy(np.int64)
        linking = pd.Series(times).groupby(groups).transform("nunique") > 1
        if linking.mean() >= 0.8 and share_explained(times, matrix, groups) < _GIVES_DATE_AWAY:
            return field
    return None


def disagreement(sample: Sample, absorb: str | None) -> Finding | None:
    """Whether the first window's later periods distort its earlier ones, as when only new models fall."""
    *shorter, whole = growing_windows(sample, absorb)
    for part in shorter:
        pair = [len(part.periods) - 2, len(part.periods) - 1]
        gap = float(np.diff(whole.logs[pair] - part.logs[pair])[0])
        error = np.linalg.norm(np.diff(whole.sketches[pair] - part.sketches[pair], axis=0))
        linked = np.ptp(part.links[pair]) == 0 and part.support[pair].min() >= _LINKS
        if linked and abs(gap) > max(_MATTERS, _BEYOND_NOISE * error):
            seen = (
                f"The windows start with 2 periods and grow, because parts of the market move apart: in one long first "
                f"window, later periods would alter the change into {part.periods[-1]} by {gap:.1%}."
            )
            return note("chose-first-window", seen, "Change it with --first-window.", figures={"gap": gap})
    return None


def filled_periods(data: Dataset) -> list[str]:
    return [label for label, count in zip(data.labels, data.counts(), strict=True) if count]
