"""`hci.value`: a price for each item, with an interval from the baseline's held-out errors."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hci.baseline.assessment import QUANTILE_GRID
from hci.baseline.frozen import Baseline, load
from hci.baseline.pricing import Priced, price_rows, read_for, within_reach
from hci.errors import InputError, check_level, did_you_mean
from hci.intake.cells import Sheet
from hci.intake.files import NamedFrame, locate_one
from hci.intake.matching import find, spellings
from hci.intake.options import Input, ReadOptions
from hci.ratio.measuring import BASE
from hci.ratio.scoring import score

Items: TypeAlias = Input | Mapping[str, Any]
"""A file, a DataFrame, or one item's fields."""
ADDED = ("value", "lower", "upper", "reason")


def value(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    at: Input | None = None,
    level: float = 0.95,
    jobs: int | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """The items' rows in order, with `value`, `lower`, `upper` and `reason` added.

    Values are at the baseline's date, or moved by each class's level in the snapshot `at`. An item that cannot be
    valued has NaN and a `reason`. `attrs["notes"]` and `attrs["warnings"]` hold remarks.
    The other keywords are those of `hci.read`.
    """
    check_level(level)
    frozen = load(baseline)
    priced, sheet = price_items(frozen, items, ReadOptions(**reading), jobs)
    table, tail = priced.table, (1 - level) / 2
    spans = np.exp([np.interp([tail, 1 - tail], QUANTILE_GRID, ratios) for ratios in frozen.reference["quantiles"]])
    factors, when, warnings = np.ones(len(spans)), frozen.manifest["label"], list(table.warnings)
    if at is not None:
        moved = score(frozen, locate_one(at), interval="normal", jobs=jobs, **reading)
        when, status = moved.rows.loc[0, ["period", "status"]]
        if moved.tables["classes"].empty:
            raise InputError(f"{when}: has no index to move values by ({status}). Give a fuller snapshot for --at.")
        factors = moved.tables["classes"]["level"].to_numpy() / BASE
        warnings += [*moved.warnings, *[f"{when}: {status}."] * bool(moved.tables["classes"]["imputed"].any())]
    values = priced.expected * factors[priced.classes]
    added = pd.DataFrame(
        np.column_stack([values, values[:, None] * spans[priced.classes]]), table.rows.index, list(ADDED[:3])
    )
    given = items.copy() if isinstance(items, pd.DataFrame) else sheet.frame()
    lines = np.arange(len(given)) + 1 if isinstance(items, pd.DataFrame) else given.index
    refused = table.rejected
    reasons = refused["reason"].map(_as_reason).astype("str") + (" (" + refused["value"] + ")").where(
        refused["value"] != "", ""
    )
    added = added.reindex(lines).assign(reason=reasons.reindex(lines).fillna(""))
    given.columns = [f"{name} (given)" if name in ADDED else name for name in given.columns]
    result = pd.concat([given, added.set_axis(given.index)], axis=1)
    result = result if isinstance(items, pd.DataFrame) else result.reset_index(drop=True)
    money = f", in {frozen.manifest['currency']}" if frozen.manifest["currency"] else ""
    result.attrs = {
        "notes": [*table.notes, f"Values are as of {when}{money}, with {100 * level:g}% intervals."],
        "warnings": warnings,
    }
    return result


def _as_reason(reason: str) -> str:
    """Reasons are worded to follow a count of rows, and here stand alone.

    >>> _as_reason("with an unknown cut"), _as_reason("whose carat is no number")
    ('an unknown cut', 'carat is no number')
    """
    return reason.removeprefix("with ").removeprefix("whose ").removeprefix("of ")


def price_items(baseline: Baseline, items: Items, options: ReadOptions, jobs: int | None) -> tuple[Priced, Sheet]:
    if options.currency or options.rates is not None:
        raise InputError("Values are in the baseline's own currency. Leave out --currency and --rates.")
    found = _one_item(baseline, items) if isinstance(items, Mapping) else locate_one(items)
    table, sheet = read_for(baseline, found, options, priced=False)
    return price_rows(baseline, within_reach(baseline, table), jobs, by_all=True), sheet


def _one_item(baseline: Baseline, item: Mapping[str, Any]) -> NamedFrame:
    market = baseline.market
    fields = {
        given: next(
            (
                name
                for name in [given] * (given in market.names) + market.names
                if name == given or find([given], spellings(market, name))
            ),
            None,
        )
        for given in item
    }
    if stray := next((given for given, name in fields.items() if name is None), None):
        raise InputError(f"The {market.name} market has no field '{stray}'.{did_you_mean(stray, market.names)}")
    item = {str(fields[given]): cell for given, cell in item.items()}
    if lacking := [feature for feature in baseline.encoder.features if feature.name not in item]:
        examples = ", ".join(f"{f.name} (such as {f.levels[-1]})" if f.levels else f.name for f in lacking)
        raise InputError(f"The baseline also prices by {examples}. Give each, as in --{lacking[0].name} VALUE.")
    return NamedFrame("the item", pd.DataFrame([item]))
