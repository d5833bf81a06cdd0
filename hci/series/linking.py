"""Joining a series to its new definition, with no jump."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from hci.errors import InputError
from hci.series.index_series import IndexSeries
from hci.series.values import HEADLINE, NEW_DEFINITION, marked, scaled, stacked, unstacked

POINTS = {"classes": ("contribution",), "moves": ("change", "prices", "entries", "exits")}
"""The columns of detail tables that are in index points."""


def link(old: IndexSeries, new: IndexSeries, *, at: str | None = None) -> IndexSeries:
    """The old series up to a period that both have (by default its last), and then the new one, scaled to meet it."""
    if old.level != new.level:
        raise InputError(f"The intervals are at {old.level:g} and {new.level:g}. Make both with the same --level.")
    before, after = stacked(old), stacked(new)
    at, factors = link_factors(before, after, at)
    before = before[~before["period"].isin(periods_after(before, at))]
    after = scaled(after[after["period"].isin(periods_after(after, at))], factors)
    starts = after["period"].isin(after["period"][after["index"].notna() & (after["group"] == HEADLINE)].head(1))
    rows, groups = unstacked(pd.concat([before, after.assign(status=marked(after["status"], starts, NEW_DEFINITION))]))
    joined = IndexSeries(rows, "link", old.level, old.name, groups, {"at": at})
    return replace(joined, notes=(describe_link(at, factors[HEADLINE]),))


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


def describe_link(at: str, factor: float) -> str:
    return (
        f"The definition changed after {at}. Later values are multiplied by {factor:.6f} to join the earlier ones, "
        "and their bounds take that factor as exact."
    )


def scaled_details(tables: Mapping[str, pd.DataFrame], factor: float) -> dict[str, pd.DataFrame]:
    """Details that are in index points must still add up to the linked index's change."""
    return {
        name: table.assign(**{column: table[column] * factor for column in POINTS.get(name, ()) if column in table})
        for name, table in tables.items()
    }
