"""Rebase, resample, smooth and combine, for any series.

Bounds are averaged as the values are. That is exact when the errors move together, and otherwise too wide.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError, check_at_least, check_choice
from hci.series import timeline
from hci.series.index_series import OK, IndexSeries
from hci.series.smoothing import exponential
from hci.series.values import HEADLINE, LEVELS, NEW_DEFINITION, REVISED, has_mark, marked, scaled, stacked, unstacked

PARTIAL = "partial period"


def rebase(series: IndexSeries, *, base: str | None = None, value: float = 100.0) -> IndexSeries:
    """Scale so that `base` has this value. The base is a period (the first by default), or a longer one's average."""
    if not 0 < value < np.inf:
        raise InputError(f"--value must be above zero, not {value:g}.")
    values = stacked(series)
    valued = values[values["index"].notna()]
    labels = list(valued["period"][valued["group"] == HEADLINE])
    base = str(base or next(iter(labels), ""))
    chosen = [base] if base in labels else _within(labels, base)
    if not chosen:
        known = f" Choose a period with one, from {labels[0]} to {labels[-1]}." if labels else ""
        raise InputError(f"{_title(series)} has no value in {base or 'any period'}.{known}")
    levels = valued[valued["period"].isin(chosen)].groupby("group")["index"].mean()
    if not (levels > 0).all():
        raise InputError(f"{_title(series)} is not above zero in {base}. Choose another --base.")
    values = scaled(values, (value / levels).to_dict())
    adrift = ~values["group"].isin(levels.index)
    values.loc[adrift, LEVELS] = np.nan
    values.loc[adrift, "status"] = "no value in the base period"
    notes = ["The bounds are scaled with the values, so they still measure from the original base."]
    return _derived([series], values, "rebase", {"base": base, "value": value}, notes * _has_bounds(values))


def resample(series: IndexSeries, *, period: str, how: str = "mean") -> IndexSeries:
    """One value for each longer period: the mean of those in it, or the last."""
    check_choice("--period", period, periods.PERIODS)
    check_choice("--how", how, ("mean", "last"))
    values = stacked(series)
    labels = list(series.rows["period"])
    own = timeline.frequency(labels)
    if timeline.coarsest([own, period]) != period:
        raise InputError(
            f"{_title(series)} has a value each {own}, so none for each {period}. Choose a longer --period."
        )
    place = dict(zip(labels, timeline.containing(labels, period), strict=True))
    values["place"] = values["period"].map(place)
    places = range(min(place.values()), max(place.values()) + 1)
    every = pd.MultiIndex.from_product([values["group"].unique(), places], names=["group", "place"])
    valued = values[values["index"].notna()].assign(
        **{mark: lambda rows, mark=mark: has_mark(rows["status"], mark) for mark in (REVISED, NEW_DEFINITION)}
    )
    within = valued.groupby(["group", "place"])
    joined = getattr(within[LEVELS], how)(skipna=False)
    joined["n"] = within["n"].sum(min_count=1) if how == "mean" else within["n"].last(skipna=False)
    joined = joined.reindex(every)
    status = pd.Series(np.where(joined["index"].isna(), "no value in this period", OK), every)
    partial = every.get_level_values("place").isin(_cut_short(labels, own, period))
    status = marked(status, joined["index"].notna() & partial, PARTIAL)
    for mark in (REVISED, NEW_DEFINITION):
        status = marked(status, within[mark].any().reindex(every, fill_value=False), mark)
    joined = joined.assign(status=status).reset_index()
    joined["period"] = joined["place"].map({number: periods.label(number, period) for number in places})
    return _derived([series], joined, "resample", {"period": period, "how": how})


def smooth(series: IndexSeries, *, window: int | None = None, alpha: float | None = None) -> IndexSeries:
    """The mean of the last `window` values (3 by default), or exponential smoothing. Neither looks ahead."""
    if alpha is not None and window is not None:
        raise InputError("Give --window or --alpha, not both.")
    if alpha is not None and not 0 < alpha <= 1:
        raise InputError(f"--alpha must be above 0 and at most 1, not {alpha:g}.")
    length = 3 if window is None else window
    check_at_least("--window", length, 1)
    smoother: Callable[[pd.Series], Any] = (
        (lambda column: column.rolling(length).mean()) if alpha is None else (lambda column: exponential(column, alpha))
    )
    values = stacked(series).drop(columns="change_se")
    valued = values["index"].notna()
    values[LEVELS] = values[valued].groupby("group")[LEVELS].transform(smoother)
    values.loc[valued & values["index"].isna(), "status"] = f"fewer than {length} values so far"
    return _derived([series], values, "smooth", {"window": length} if alpha is None else {"alpha": alpha})


def combine(series: Sequence[IndexSeries], *, weights: Sequence[float] | None = None) -> IndexSeries:
    """The worth of a collection held in these proportions from the first shared period, when it is 100."""
    shares = np.ones(len(series)) if weights is None else np.array(weights, float)
    if len(series) < 2 or len(shares) != len(series):
        raise InputError(f"Give two or more series and one weight for each, not {len(series)} and {len(shares)}.")
    if not (np.isfinite(shares).all() and (shares > 0).all()):
        raise InputError("Every weight must be above zero. Leave out a series that has none.")
    shares = shares / shares.sum()
    parts = [part.rows.set_index("period") for part in _on_shared_periods(series)]
    labels = timeline.in_order(label for part in parts for label in part.index)
    parts = [part.reindex(labels) for part in parts]
    shared = np.flatnonzero(np.all([part["index"] > 0 for part in parts], axis=0))
    if not len(shared):
        raise InputError("The series have no period in which all have a value. Resample them to a longer one.")
    parts = [part.iloc[shared[0] : shared[-1] + 1] for part in parts]
    values = sum(100 * w * part[LEVELS] / part["index"].iloc[0] for w, part in zip(shares, parts, strict=True))
    values = pd.DataFrame(values).assign(group=HEADLINE, n=sum(part["n"] for part in parts), status=OK)
    for member, part in zip(series, parts, strict=True):
        values["status"] = marked(values["status"], part["index"].isna(), f"no value in {_title(member)}")
    for mark in (PARTIAL, REVISED, NEW_DEFINITION):
        values["status"] = marked(values["status"], sum(has_mark(part["status"], mark) for part in parts) > 0, mark)
    if len({member.level for member in series}) > 1:
        values[["lower", "upper"]] = np.nan
    return _derived(series, values.reset_index(), "combine", {"weights": shares.tolist()})


def _on_shared_periods(series: Sequence[IndexSeries]) -> Sequence[IndexSeries]:
    labels = [list(member.rows["period"]) for member in series]
    if all(own == labels[0] for own in labels) or not all(map(timeline.is_dated, labels)):
        return series
    period = timeline.coarsest(map(timeline.frequency, labels))
    return [resample(member, period=period) for member in series]


def _within(labels: list[str], base: str) -> list[str]:
    """The periods that make up a longer one."""
    parsed = periods.parse_label(base)
    if not (parsed and labels and timeline.is_dated(labels)):
        return []
    period, number = parsed
    if not timeline.are_days(labels) and timeline.coarsest([timeline.frequency(labels), period]) != period:
        return []
    return [label for label, place in zip(labels, timeline.containing(labels, period), strict=True) if place == number]


def _cut_short(labels: list[str], own: str, period: str) -> list[int]:
    """The first and last of the longer periods, where one more of the series' own would have fitted in."""
    ends = timeline.containing([labels[0], labels[-1]], own)
    beyond = timeline.containing([periods.label(number, own) for number in ends + np.array([-1, 1])], period)
    places = timeline.containing([labels[0], labels[-1]], period)
    return list(places[places == beyond])


def _has_bounds(values: pd.DataFrame) -> int:
    return int(values["lower"].notna().any())


def _title(series: IndexSeries) -> str:
    return f"'{series.name}'" if series.name else "The series"


def _derived(
    origins: Sequence[IndexSeries], values: pd.DataFrame, method: str, own: dict[str, Any], notes: Sequence[str] = ()
) -> IndexSeries:
    rows, groups = unstacked(values)
    names = [origin.name or origin.method for origin in origins]
    name = " + ".join(filter(None, (origin.name for origin in origins)))
    return IndexSeries(rows, method, origins[0].level, name, groups, {"of": names, **own}, notes=tuple(notes))
