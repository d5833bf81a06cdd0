"""Joining a series to its new definition, with no jump."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.findings import Finding, note
from hci.series import marks
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import OF_THE_BASE, Part, derived, parts_of, side_by_side, spread
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import Floats, share_of_change
from hci.series.values import HEADLINE, stacked

POINTS = {"classes": ("contribution",), "moves": ("change", "prices", "entries", "exits")}
"""The columns of detail tables that are in index points."""


def link(old: SeriesLike, new: SeriesLike, *, at: str | None = None, correlation: float = 0.0) -> IndexSeries:
    """The old series up to the shared period `at` (by default its last), and then the new one, scaled to meet it.

    `correlation` is that of the two definitions' sampling errors in the period of the join. It is 0 where they rest on
    different prices, and near 1 where they treat the same prices alike. Too low a value gives bounds that are too wide.
    """
    old, new = as_series(old), as_series(new)
    if old.level != new.level:
        raise InputError(f"The intervals are at {old.level:g} and {new.level:g}. Make both with the same --level.")
    if not 0 <= correlation <= 1:
        raise InputError(f"The correlation at the join must be from 0 to 1, not {correlation:g}.")
    at, factors = link_factors(stacked(old), stacked(new), at)
    dropped, later = set(periods_after(stacked(old), at)), set(periods_after(stacked(new), at))
    findings = [finding for finding in old.findings if finding.period not in dropped]
    findings += [f for f in new.findings if f.period in later or (f.period is None and f.code not in OF_THE_BASE)]
    before, after = parts_of(old), parts_of(new)
    nothing = Part(old.rows.iloc[:0], None)
    parts = {}
    for group in before | after:
        own = before.get(group, nothing), after.get(group, nothing)
        # A sub-index that never meets its old self is scaled as the index is.
        guide = group if group in factors else HEADLINE
        meeting = before[guide], after[guide]
        shared = meeting[0].valued["period"][meeting[0].valued["period"].isin(meeting[1].valued["period"])]
        join = shared[~shared.isin(dropped)].iloc[-1]
        kept = own[0].rows[~own[0].rows["period"].isin(dropped)]
        added = own[1].rows[own[1].rows["period"].isin(later)]
        rows = pd.concat([kept, added.assign(index=added["index"] * factors[guide])], ignore_index=True)
        members = [*own] if guide == group else [*own, *meeting]
        parts[group] = _joined(members, rows, later, join, correlation, old.level)
        scaled_periods = added["period"][added["index"].notna()]
        at_join = spread([*old.findings, *new.findings], guide, [join], scaled_periods, "the join")
        findings += [replace(finding, group=group or None) for finding in at_join]
    start = next((period for period in after[HEADLINE].valued["period"] if period in later), None)
    findings += [marks.NEW_DEFINITION.at(start, g or None) for g in after if start in set(after[g].rows["period"])]
    findings.append(_description(at, factors[HEADLINE], correlation, parts[HEADLINE]))
    settings = {"at": at} | ({"correlation": correlation} if correlation else {})
    return replace(derived([old, new], parts, "link", settings, findings), name=old.name)


def _joined(
    members: list[Part], rows: pd.DataFrame, later: set[str], join: str, correlation: float, level: float
) -> Part:
    """`members` starts with the old and the new part, and ends with the two that meet. They may be the same two."""
    columns = pd.MultiIndex.from_tuples([(i, p) for i, part in enumerate(members) for p in part.valued["period"]])
    last = len(members) - 1

    def weights() -> Floats:
        periods = rows["period"][rows["index"].notna()]
        is_new = periods.isin(later).to_numpy()
        matrix = np.zeros((len(periods), len(columns)))
        matrix[np.arange(len(periods)), columns.get_indexer(list(zip(is_new.astype(int), periods, strict=True)))] = 1
        matrix[np.ix_(is_new, columns.get_indexer([(last - 1, join), (last, join)]))] = [1, -1]
        return matrix

    def between(first: int, second: int) -> Floats | None:
        if not correlation or (first, second) != (last - 1, last):
            return None
        return correlation * np.outer(_own_error(members[first], join), _own_error(members[second], join))

    return side_by_side(members, between).into(rows, weights, level)


def _own_error(part: Part, period: str) -> Floats:
    """How far each log value moves with one standard error of this period's own prices."""
    assert part.uncertainty is not None
    covariance, counts = np.nan_to_num(part.uncertainty.covariance), part.valued["n"].to_numpy(float, na_value=np.nan)
    at = part.uncertainty.periods.index(period)
    here = np.arange(len(counts)) == at
    if here.all():
        return np.sqrt(covariance[0])
    changes = (np.diag(covariance) + covariance[at, at] - 2 * covariance[at])[~here]
    variance = max(float(np.min(changes * share_of_change(counts[at], counts[~here]))), 0)
    is_base = covariance[at, at] == 0
    return np.sqrt(variance) * (here - 1.0) if is_base else np.sqrt(min(variance, covariance[at, at])) * here


def _description(at: str, factor: float, correlation: float, joined: Part) -> Finding:
    message = (
        f"The definition changed after {at}. Later values are multiplied by {factor:.6f} to join the earlier ones."
    )
    if joined.uncertainty is not None:
        message += " Their bounds include the error of that factor, " + (
            f"with a correlation of {correlation:g} between the two definitions at the join."
            if correlation
            else "with the definitions taken as independent. If they share prices at the join, the bounds are too wide."
        )
    return note("linked", message, figures={"at": at, "factor": factor, "correlation": correlation})


def link_factors(old: pd.DataFrame, new: pd.DataFrame, at: str | None) -> tuple[str, dict[str, float]]:
    """The period of the join, and what each of the new series' groups is multiplied by to meet the old one there."""
    both = old.merge(new, on=["group", "period"], suffixes=("", "_new")).dropna(subset=["index", "index_new"])
    valued = old["period"][(old["group"] == HEADLINE) & old["index"].notna()]
    if valued.empty:
        raise InputError("The old series has no value to link to. Publish the new one under another name.")
    at = at or str(valued.iloc[-1])
    shared = list(both["period"][both["group"] == HEADLINE])
    if at not in shared:
        other = f", or link --at {shared[-1]}" if shared else ""
        raise InputError(
            f"A link needs a value for {at} in both series. Run that period under both definitions{other}."
        )
    # A sub-index with no value at the join meets the old one where it last had one.
    last = both[~both["period"].isin(periods_after(old, at))].groupby("group").last()
    return at, {str(group): float(factor) for group, factor in (last["index"] / last["index_new"]).items()}


def periods_after(values: pd.DataFrame, period: str) -> list[str]:
    labels = list(values["period"][values["group"] == HEADLINE])
    return labels[labels.index(period) + 1 :]


def scaled_details(tables: Mapping[str, pd.DataFrame], factor: float) -> dict[str, pd.DataFrame]:
    """Details that are in index points must still add up to the linked index's change."""
    return {
        name: table.assign(**{column: table[column] * factor for column in POINTS.get(name, ()) if column in table})
        for name, table in tables.items()
    }
