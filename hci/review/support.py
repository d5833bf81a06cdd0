"""How much a value rests on: thin, partial and weakly linked periods, and intervals of no width."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.dataset import Codes, Dataset
from hci.findings import Finding
from hci.series import marks

FEW = 5
_MOST_OF_IT = 0.8
_BY_CHANCE = 0.002
_NO_WIDTH = 1e-7


def thin_periods(rows: pd.DataFrame) -> Iterator[Finding]:
    thin = rows[rows["index"].notna() & rows["n"].between(1, FEW - 1)]
    for period, count in zip(thin["period"], thin["n"].astype(int), strict=True):
        yield replace(marks.THIN, status=f"{marks.THIN.status}: n = {count}", period=period, figures={"n": count})


def weak_links(data: Dataset, rows: pd.DataFrame, groups: Codes, base: str) -> Iterator[Finding]:
    """`groups` holds the set, item or category within which each of the data's rows is compared."""
    from hci.review.links import linking_sales  # SciPy's graphs are slow to import, and scoring needs none

    links = linking_sales(groups, data.periods, len(data.labels), data.labels.index(base), FEW)
    valued = rows.dropna(subset="index").set_index("period")["n"]
    for position in np.flatnonzero((links > 0) & (links < FEW)).tolist():
        period, count = data.labels[position], int(links[position])
        if period in valued and count == 1:
            own = np.arange(len(groups))[data.span(position)]
            yield Finding(
                "one-link",
                "review",
                f"{period} is linked to the base, {base}, by a single sale. Whatever was unusual in that sale moves "
                "the value in full, and the confidence interval cannot measure it.",
                "Choose a longer --period or a busier --base, or compare more widely.",
                "rests on one linking sale",
                period,
                rows=data.lines_by_file(own[np.isin(groups[own], groups[data.periods != position])]),
            )
        elif period in valued and valued[period] >= FEW:
            yield Finding("weak-link", status=f"weakly linked: {count} sales", period=period, figures={"links": count})


def partial_periods(data: Dataset) -> Iterator[Finding]:
    """The first or last period, where the dates cover clearly less of it than they do of the others."""
    if data.period in (None, "day") or data.listings or len(data.labels) < 2:
        return
    days = np.sort(np.concatenate([periods.ordinals(table.rows["date"], "day") for table in data.tables]))
    first = periods.parse_label(data.labels[0])[1]  # type: ignore[index]
    starts = [periods.first_day(first + step, data.period) for step in range(len(data.labels) + 1)]
    edges = np.array(starts, "datetime64[D]").astype(np.int64)
    places = np.searchsorted(days, edges)
    if len(filled := np.flatnonzero(np.diff(places))) < 2:
        return
    earliest, latest, lengths = days[places[filled]], days[places[filled + 1] - 1], np.diff(edges)[filled]
    ends = {
        -1: ("end", latest, (latest - edges[filled] + 1) / lengths),
        0: ("begin", earliest, (edges[filled + 1] - earliest) / lengths),
    }
    for end, (verb, day, covered) in ends.items():
        share, period = covered[end] / np.median(np.delete(covered, end)), data.labels[filled[end]]
        own = days[places[filled[end]] : places[filled[end] + 1]]
        # One other period cannot show whether sales keep to a few days, as auctions do.
        draws = len(own) if len(filled) > 2 else max(len(np.unique(own)), 2)
        if share < _MOST_OF_IT and share**draws < _BY_CHANCE:
            seen = (
                f"The sales {verb} on {periods.label(day[end], 'day')}, so they cover {covered[end]:.0%} of {period}."
            )
            yield replace(marks.PARTIAL, message=seen, period=period, figures={"covered": float(covered[end])})


def without_empty_intervals(
    rows: pd.DataFrame, covariance: pd.DataFrame | None, base: str
) -> tuple[pd.DataFrame, pd.DataFrame | None, list[Finding]]:
    """Prices that fit exactly say nothing of the noise, so their bounds are taken away. The base is exact by choice."""
    empty = (rows["upper"] - rows["lower"] < _NO_WIDTH * rows["index"]) & (rows["period"] != base)
    if not empty.any():
        return rows, covariance, []
    labels = rows["period"][empty].tolist()
    if covariance is not None:
        covariance = covariance.mul(kept := ~covariance.index.isin(labels), axis=0).mul(kept, axis=1)
    rows = rows.assign(**{name: rows[name].mask(empty) for name in ("lower", "upper", "change_se") if name in rows})
    return rows, covariance, [marks.ALL_ALIKE.at(label) for label in labels]
