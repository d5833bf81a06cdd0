"""`hci.value`: a price for each item, with an interval from the baseline's held-out errors."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hci.baseline.assessment import QUANTILE_GRID
from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline, load
from hci.baseline.pricing import Priced, load_for, price_rows, reading_for
from hci.baseline.reach import FEW_UNSEEN, fall_back_fields, fallen_back, way_round, within_reach
from hci.dataset.options import ReadOptions
from hci.dataset.reader import clean, open_in_market
from hci.errors import InputError, check_level, did_you_mean
from hci.files.cells import Sheet
from hci.files.locating import Input, NamedFrame, locate_one
from hci.findings import note
from hci.markets.auctions.sizes import SIZE_FIELDS
from hci.markets.market import Market
from hci.markets.matching import find, spellings
from hci.methods.ratio.measuring import BASE
from hci.methods.ratio.scoring import score

Items: TypeAlias = Input | Mapping[str, Any]
"""A file, a DataFrame, or one item's fields."""
ADDED = ("value", "lower", "upper", "reason")


def value(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    at: Input | None = None,
    level: float = 0.95,
    fall_back: str | Sequence[str] = (),
    jobs: int | None = None,
    **reading: Any,
) -> pd.DataFrame:
    """The items' rows in order, with `value`, `lower`, `upper` and `reason` added.

    Values are at the baseline's date, or moved by each class's level in the snapshot `at`. An item that cannot be
    valued has NaN and a `reason`. `attrs["notes"]` and `attrs["warnings"]` hold remarks.
    `fall_back` names the fields, or is "all", in which a level that the baseline never saw is averaged over like items.
    The other keywords are those of `hci.read`.
    """
    check_level(level)
    frozen = load(baseline)
    fields = fall_back_fields(frozen, fall_back)
    priced, sheet = price_items(frozen, items, ReadOptions(**reading), jobs, fields)
    data = priced.data.with_findings(*fallen_back(frozen, priced.data))
    unmoved: tuple[Floats, str, list[str]] = np.ones(len(frozen.scheme.labels)), frozen.manifest["label"], []
    factors, when, warnings = (
        unmoved if at is None else _class_moves(frozen, at, jobs, {**reading, "fall_back": fields})
    )
    values = priced.expected * factors[priced.classes]
    numbers = np.column_stack([values, values[:, None] * _spans(frozen, priced, level)])
    added = pd.DataFrame(numbers, data.lines, list(ADDED[:3])).assign(reason="")
    # Every row was either kept or rejected, so together and by line they are the file's rows in order.
    added = pd.concat([added, _reasons(pd.concat([data.tables[0].rejected, data.dropped_from(0)]))]).sort_index()
    given = items if isinstance(items, pd.DataFrame) else sheet.frame().reset_index(drop=True)
    given = given.rename(columns={name: f"{name} (given)" for name in ADDED})
    result = pd.concat([given, added.set_axis(given.index)], axis=1)
    money = f", in {frozen.manifest['currency']}" if frozen.manifest["currency"] else ""
    result.attrs = {
        "notes": [*data.notes, f"Values are as of {when}{money}, with {100 * level:g}% intervals."],
        "warnings": [*data.warnings, *warnings],
        "way_round": next((finding.advice for finding in data.findings if finding.code == FEW_UNSEEN), ""),
    }
    return result


def _spans(baseline: Baseline, priced: Priced, level: float) -> Floats:
    """Each row's bounds over its value: its class's held-out errors, widened by what unknown fields add."""
    tail = (1 - level) / 2
    by_class = [np.interp([tail, 0.5, 1 - tail], QUANTILE_GRID, ratios) for ratios in baseline.reference["quantiles"]]
    quantiles = np.array(by_class)[priced.classes]
    middle, ends = quantiles[:, [1]], quantiles[:, [0, 2]]
    if priced.variance is not None:
        extra = NormalDist().inv_cdf(1 - tail) * np.sqrt(priced.variance)[:, None]
        ends = np.where(extra > 0, middle + np.hypot(ends - middle, extra) * [-1, 1], ends)
    return np.exp(ends)


def _class_moves(
    baseline: Baseline, at: Input, jobs: int | None, reading: dict[str, Any]
) -> tuple[Floats, str, list[str]]:
    """Each class's factor since the baseline, the snapshot's label, and any warnings."""
    moved = score(baseline, locate_one(at), interval="normal", jobs=jobs, **reading)
    classes, (when, status) = moved.tables["classes"], moved.rows.loc[0, ["period", "status"]]
    if classes.empty:
        raise InputError(f"{when}: has no index to move values by ({status}). Give a fuller snapshot for --at.")
    imputed = [f"{when}: {status}."] if classes["imputed"].any() else []
    return classes["level"].to_numpy() / BASE, when, [*moved.warnings, *imputed]


def _reasons(rejected: pd.DataFrame) -> pd.DataFrame:
    """Reasons are worded to follow a count of rows, and here stand alone, with the value at fault."""
    alone = rejected["reason"].str.replace("^(with|whose|of) ", "", regex=True)
    return (alone + (" (" + rejected["value"] + ")").where(rejected["value"] != "", "")).to_frame("reason")


def price_items(
    baseline: Baseline, items: Items, options: ReadOptions, jobs: int | None, fall_back: Sequence[str] = ()
) -> tuple[Priced, Sheet]:
    if options.currency or options.has_own_rates:
        raise InputError("Values are in the baseline's own currency. Leave out --currency, --rates and --more-rates.")
    found = _one_item(baseline, items) if isinstance(items, Mapping) else locate_one(items)
    reading, demands = reading_for(baseline, options)
    sheet, market = open_in_market(found, reading, demands.headers.values())
    table = clean(sheet, market, reading, replace(demands, priced=False))
    data = load_for(baseline, table, options, priced=False)
    if advice := way_round(baseline, data.rows, fall_back):
        data = data.with_findings(note(FEW_UNSEEN, "Some levels are new to the baseline.", advice))
    return price_rows(baseline, within_reach(baseline, data, fall_back), jobs, by_all=True), sheet


def _one_item(baseline: Baseline, item: Mapping[str, Any]) -> NamedFrame:
    item = {_field_named(baseline.market, given): cell for given, cell in item.items()}
    given = {*item, *(["area"] if item.keys() & set(SIZE_FIELDS) else [])}
    if lacking := [feature for feature in baseline.encoder.features if feature.name not in given]:
        examples = ", ".join(f"{f.name} (such as {f.levels[-1]})" if f.levels else f.name for f in lacking)
        raise InputError(f"The baseline also prices by {examples}. Give each, as in --{lacking[0].name} VALUE.")
    return NamedFrame("the item", pd.DataFrame([item]))


def _field_named(market: Market, given: str) -> str:
    spelt = (
        [given] if given in market.names else [name for name in market.names if find([given], spellings(market, name))]
    )
    if not spelt:
        raise InputError(f"The {market.name} market has no field '{given}'.{did_you_mean(given, market.names)}")
    return spelt[0]
