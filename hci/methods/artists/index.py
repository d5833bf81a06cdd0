"""`artist_index`: the index of summed Artist Prices."""

from typing import Unpack

import numpy as np
import pandas as pd

from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least
from hci.findings import Finding, note, warning
from hci.methods.artists import index_tables
from hci.methods.artists.keywords import SalesKeywords
from hci.methods.artists.prices import check_window, least_lots, windows_of
from hci.methods.artists.sales import BASE_VALUE, THIN, Sales, load_sales, month_label, parse_month
from hci.methods.artists.sums import highest, monthly_sums
from hci.methods.artists.windows import CORE, Weighting
from hci.review.sales import reviewed_sales
from hci.series import marks
from hci.series.index_series import OK, IndexSeries
from hci.series.smoothing import exponential

COVERAGE_CHANGE = 1.25
NOTABLE_POINTS = 10
NO_INTERVAL = note(
    "census", "The index is a sum over every sale in the files, not an estimate from a sample, so it has no interval."
)


def artist_index(
    sources: Sources,
    *,
    window: int = 24,
    weighting: Weighting = "date",
    core: bool = False,
    top: int = 10_000,
    base: str | None = None,
    alpha: float = 1.0,
    **reading: Unpack[SalesKeywords],
) -> IndexSeries:
    """The monthly sum of the `top` Artist Prices, at 1000 in the `base` month: by default the first full window.

    `core` sums only artists with 30 or more lots in the window, and an `alpha` under 1 smooths the index. `n` counts
    artists. Besides the options for reading a file, it takes `houses`, `prices_are`, `premiums` and `flat_premium`.

    weighting: weighs a sale by its age ("date"), or by its place in the order of sales.
    """
    check_window(window, weighting)
    check_at_least("--top", top, 1)
    if not 0 < alpha <= 1:
        raise InputError(f"--alpha must be above 0 and at most 1, such as 0.5, not {alpha:g}.")
    wanted_base = parse_month("--base", base)
    sales = load_sales(sources, **reading)

    months = range(sales.first, sales.last + 1)
    sums = pd.DataFrame(monthly_sums(windows_of(sales, months, window, weighting), top, least_lots(core)), index=months)
    base_month = _base_month(sales, sums, window, wanted_base, core)
    # A window that is still filling gains artists every month, so it has a value only from a base that the user chose.
    start = min(base_month, sales.first + window - 1)
    points = BASE_VALUE / sums["total"][base_month]
    index = (sums["total"] * points).where((sums["artists"] > 0) & (sums.index >= start))
    rows = pd.DataFrame(
        {
            "period": [month_label(month) for month in months],
            "index": exponential(index, alpha),
            "lower": np.nan,
            "upper": np.nan,
            "n": sums["artists"],
            "status": _statuses(sums, window, core),
        }
    )

    (latest,) = windows_of(sales, [sales.last], window, weighting)
    members = highest(latest.price, latest.lots >= least_lots(core), top)
    tables = {
        "constituents": index_tables.constituents(sales, latest, members),
        "artists": index_tables.histories(sales, latest, members, months[start - sales.first :], window, weighting),
        "moves": index_tables.moves(sums.loc[start:], points),
        "retention": index_tables.retention(sums.loc[start:]),
    }
    if "house" in sales.lots:
        tables["houses"] = index_tables.houses(sales, window)
    notes = [note("base", f"{month_label(base_month)} = {BASE_VALUE}; n counts artists."), NO_INTERVAL]
    if alpha < 1:
        seen = f"The index is smoothed with alpha {alpha:g}. The base and the moves are of the unsmoothed sum."
        notes.append(note("smoothed", seen))
    own = {"window": window, "weighting": weighting, "core": core, "top": top, "base": base, "alpha": alpha}
    series = IndexSeries(
        rows.reset_index(drop=True),
        "artist_index",
        settings={**own, **sales.settings},
        sources=sales.data.sources(),
        tables=tables,
        definition=sales.data.definition(month_label(base_month)),
        findings=(*sales.data.findings, *notes, *_account(sums.loc[base_month:], points)),
    )
    return reviewed_sales(series, sales.data, fields=())


def _base_month(sales: Sales, sums: pd.DataFrame, window: int, wanted: int | None, core: bool) -> int:
    filled = sums.index[sums["artists"] > 0]
    if filled.empty:
        raise InputError(f"{sales.name}: no artist ever sold {CORE} lots in {window} months. Leave out --core.")
    if wanted is not None:
        if wanted not in filled:
            nearest = filled[np.abs(filled - wanted).argmin()]
            raise InputError(
                f"{sales.name}: --base {month_label(wanted)} has no {'core ' if core else ''}artists. The sales run "
                f"from {sales.span}, and the nearest month that has some is {month_label(nearest)}."
            )
        return wanted
    full = filled[filled >= sales.first + window - 1]
    if full.empty:
        raise InputError(
            f"{sales.name}: the sales run from {sales.span}, with no full window of {window} months to be the base. "
            f"Choose a shorter --window, or a base such as --base {month_label(filled[0])}."
        )
    return int(full[0])


def _statuses(sums: pd.DataFrame, window: int, core: bool) -> np.ndarray:
    reasons = {
        marks.WINDOW_FILLING.status: np.arange(len(sums)) < window - 1,
        "no core artist" if core else "no sales in the window": sums["artists"] == 0,
        f"{marks.THIN.status}: under {THIN} artists": sums["artists"] < THIN,
        marks.DOMINATED.status: sums["largest"] > sums["total"] / 2,
    }
    return np.select(list(reasons.values()), list(reasons), OK)


def _account(sums: pd.DataFrame, points: float) -> list[Finding]:
    """A note of what moved the index since its base, and a warning where it was much the artists covered."""
    if len(sums) < 2:
        return []
    moves = sums.iloc[1:] * points
    prices, turnover = moves["prices"], moves["entries"] + moves["exits"]
    split = note(
        "moves",
        f"Since the base, prices moved the index by {prices.sum():+,.1f} points, entries by "
        f"{moves['entries'].sum():+,.1f} and exits by {moves['exits'].sum():+,.1f}.",
    )
    artists = sums["artists"].iloc[[0, -1]]
    coverage_changed = artists.max() > COVERAGE_CHANGE * artists.min()
    if not coverage_changed and abs(turnover.sum()) <= max(abs(prices.sum()), NOTABLE_POINTS):
        return [split]
    seen = (
        f"the index had {artists.iloc[0]:,} artists at its base and has {artists.iloc[-1]:,}, and their entries and "
        f"exits moved it by {turnover.sum():+,.1f} points. Read it as the size of the market covered, not as a return."
    )
    return [split, warning("coverage-moved", seen, "--show moves splits each month.")]
