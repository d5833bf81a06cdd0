"""Where a new fit meets published values that it no longer agrees with: a splice, or else a seam."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci.findings import Finding
from hci.ledger.covariances import by_group, positive_part
from hci.ledger.revisions import NEW, REVISED, same
from hci.series import marks
from hci.series.index_series import IndexSeries
from hci.series.splicing import meeting_weights
from hci.series.timeline import in_order
from hci.series.uncertainty import covariance_of
from hci.series.values import HEADLINE

_VISIBLE = 0.005
"""In percentage points. Two changes that differ by less are printed alike."""


class Splice(TypedDict):
    """What was done to the new periods of the index, or of one sub-index."""

    method: str
    periods: list[str]
    factor: float
    variance: float
    """Of the factor's logarithm."""


def fitted(
    judged: pd.DataFrame, standing: pd.DataFrame, method: str, history: IndexSeries, offered: IndexSeries
) -> tuple[dict[str, Splice], dict[str, pd.DataFrame]]:
    """Each group's splice onto the `standing` values, and the `offered` covariances once they are spliced."""
    splices, covariances = dict[str, Splice](), by_group(offered)
    for key, rows in judged[judged["index"] > 0].groupby("group"):
        group = str(key)
        before = standing["period"][(standing["group"] == group) & standing["index"].notna()]
        labels = in_order([*before, *rows["period"]])
        later = labels[max(map(labels.index, before), default=len(labels)) + 1 :]
        added, shared = rows["period"][rows["period"].isin(later)].tolist(), rows[rows["was"] > 0]
        if not added or (shared.empty and group != HEADLINE):
            continue
        weights, kept = meeting_weights(len(shared), method), (shared["outcome"] != REVISED).to_numpy()
        factor = float(np.exp(weights @ (np.log(shared["was"] / shared["index"]) * kept)))
        if abs(factor - 1) < 1e-9:
            continue
        variance, met = 0.0, shared["period"][kept].tolist()
        if group in covariances and (published := covariance_of(history, group)) is not None:
            # The published values are the new estimates plus errors of their own, which the factor inherits.
            old, new = (matrix.reindex(index=met, columns=met) for matrix in (published, covariances[group]))
            inherited = positive_part(np.nan_to_num((old - new).to_numpy())) @ weights[kept]
            variance, matrix = max(float(weights[kept] @ inherited), 0.0), covariances[group]
            moved = matrix.index.isin(added).astype(float)
            across = np.outer(moved, pd.Series(inherited, met).reindex(matrix.index, fill_value=0))
            covariances[group] = matrix + across + across.T + variance * np.outer(moved, moved)
        splices[group] = Splice(method=method, periods=added, factor=factor, variance=variance)
    return splices, covariances


def applied(values: pd.DataFrame, splices: Mapping[str, Splice], level: float) -> pd.DataFrame:
    values = values.copy()
    for group, splice in splices.items():
        own = (values["group"] == group) & values["period"].isin(splice["periods"])
        extra, index = ndtri((1 + level) / 2) * np.sqrt(splice["variance"]), values["index"][own]
        for bound, side in (("lower", -1), ("upper", 1)):
            with np.errstate(divide="ignore"):
                reach = np.hypot(np.log((values[bound][own] / index).clip(lower=0)), extra)
            values.loc[own, bound] = index * np.exp(side * reach)
        values.loc[own, values.columns.intersection(["index", "lower", "upper", "previous"])] *= splice["factor"]
    return values


def findings_of(splices: Mapping[str, Splice]) -> list[Finding]:
    found = []
    for group, splice in splices.items():
        figures = {"method": splice["method"], "factor": splice["factor"]}
        for period in splice["periods"]:
            message = (
                f"{period} is the fit's value times {splice['factor']:.6f}, by a {splice['method']} splice onto the "
                "published values."
            )
            mark = replace(marks.SPLICED, message=message if group == HEADLINE else "", figures=figures)
            found.append(mark.at(period, group or None))
    return found


def _unspliced(values: pd.DataFrame, facts: Mapping[int, Mapping[str, Any]]) -> pd.Series:
    """The `index` of these records as their fits gave it."""
    factors = [
        splice["factor"]
        if (splice := facts[number].get("splices", {}).get(group)) and period in splice["periods"]
        else 1
        for number, group, period in zip(values["publication"], values["group"], values["period"], strict=True)
    ]
    return values["index"] / factors


def unchanged_fits(judged: pd.DataFrame, standing: pd.DataFrame, facts: Mapping[int, Mapping[str, Any]]) -> pd.Series:
    """Which offered values are the very ones that stand, before their splice."""
    fits = judged[["group", "period"]].merge(standing.assign(fit=_unspliced(standing, facts)), how="left")["fit"]
    return (judged["outcome"] != NEW) & same(fits, judged["index"]) & ~same(fits, judged["was"])


def seams(standing: pd.DataFrame, published: pd.DataFrame, facts: Mapping[int, Mapping[str, Any]]) -> list[Finding]:
    """A finding for each value whose own fit had another value before it than the one that stands there."""
    records = published[(published["group"] == HEADLINE) & published["index"].notna()]
    first = records.groupby("period")["publication"].min()
    own_error = records.drop_duplicates("period", keep="last").set_index("period")["change_se"]
    rows = standing[(standing["group"] == HEADLINE) & standing["index"].notna()].to_dict("records")
    found = []
    for then, now in pairwise(rows):
        splice = facts[now["publication"]].get("splices", {}).get(HEADLINE)
        chosen = splice and splice["method"] != "movement" and now["period"] in splice["periods"]
        if chosen or first[then["period"]] > now["publication"] or not (now["previous"] > 0 < then["index"]):
            continue
        own, apparent = (100 * (now["index"] / value - 1) for value in (now["previous"], then["index"]))
        if abs(own - apparent) < _VISIBLE:
            continue
        message = (
            f"{then['period']} and {now['period']} come from different fits. The published values differ by "
            f"{apparent:+.2f}%, but the fit that gave {now['period']} measured a change of {own:+.2f}%."
        )
        error = own_error[now["period"]]
        figures = {"since": then["period"], "previous": now["previous"], "change": own, "published_change": apparent}
        figures["change_se"] = None if np.isnan(error) else float(error)
        advice = "With --splice movement, a new value continues from the published one."
        found.append(replace(marks.SEAM, message=message, advice=advice, figures=figures, period=now["period"]))
    return found
