"""Reading the items that are to be valued, and putting the model's price on each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline
from hci.baseline.pricing import Priced, load_for, price_rows, reading_for
from hci.baseline.reach import FEW_UNSEEN, fallen_back, way_round, within_reach
from hci.dataset.options import ReadOptions
from hci.dataset.reader import clean, open_in_market
from hci.errors import InputError, did_you_mean
from hci.files.cells import Sheet
from hci.files.locating import Input, NamedFrame, locate_one
from hci.files.sheets import open_sheet
from hci.findings import note
from hci.markets.auctions.sizes import SIZE_FIELDS
from hci.markets.market import Market
from hci.markets.matching import find, spellings
from hci.markets.table import CleanTable
from hci.valuation.missing import find_missing, with_stand_ins

Items: TypeAlias = Input | CleanTable | Mapping[str, Any]
"""A file, a DataFrame, the result of `hci.read`, or one item's fields."""
Snapshot: TypeAlias = Input | CleanTable


def price_items(
    baseline: Baseline, items: Items, options: ReadOptions, jobs: int | None, fall_back: Sequence[str] = ()
) -> tuple[Priced, Sheet]:
    if options.currency or options.has_own_rates:
        raise InputError("Values are in the baseline's own currency. Leave out --currency, --rates and --more-rates.")
    table, sheet = _read(baseline, items, options)
    table, missing = find_missing(baseline, table, sheet)
    data = with_stand_ins(baseline, load_for(baseline, table, options, priced=False), missing)
    if advice := way_round(baseline, data.rows, fall_back):
        data = data.with_findings(note(FEW_UNSEEN, "Some levels are new to the baseline.", advice))
    data = within_reach(baseline, data, fall_back)
    data = data.with_findings(*fallen_back(baseline, data))
    masks = {name: mask.to_numpy() for name, mask in missing.loc[data.lines].items() if mask.any()}
    return price_rows(baseline, data, jobs, by_all=True, missing=masks), sheet


def _read(baseline: Baseline, items: Items, options: ReadOptions) -> tuple[CleanTable, Sheet]:
    if isinstance(items, CleanTable):
        if items.market.name != baseline.market.name:
            raise InputError(
                f"{items.name}: was read as {items.market.name}, and the baseline is for {baseline.market.name}. "
                "Give the file itself."
            )
        return replace(items, rejected=items.rejected.iloc[:0]), open_sheet(NamedFrame(items.name, items.rows))
    found = _one_item(baseline, items) if isinstance(items, Mapping) else locate_one(items)
    reading, demands = reading_for(baseline, options)
    sheet, market = open_in_market(found, reading, demands.headers.values())
    required = list(filter(market.requires, demands.fields))
    return clean(sheet, market, reading, replace(demands, fields=required, priced=False)), sheet


def places_of(priced: Priced) -> np.ndarray:
    """Where each priced row stands among all the rows that were given, from 0."""
    table = priced.data.tables[0]
    return np.searchsorted(np.union1d(table.rows.index, table.rejected.index), priced.data.lines)


def _one_item(baseline: Baseline, item: Mapping[str, Any]) -> NamedFrame:
    item = {field_named(baseline.market, given): cell for given, cell in item.items()}
    given = {*item, *(["area"] if item.keys() & set(SIZE_FIELDS) else [])}
    if lacking := [f for f in baseline.encoder.features if f.name not in given and baseline.market.requires(f.name)]:
        examples = ", ".join(f"{f.name} (such as {f.levels[-1]})" if f.levels else f.name for f in lacking)
        raise InputError(f"The baseline also prices by {examples}. Give each, as in --{lacking[0].name} VALUE.")
    return NamedFrame("the item", pd.DataFrame([item]))


def field_named(market: Market, given: str) -> str:
    spelt = (
        [given] if given in market.names else [name for name in market.names if find([given], spellings(market, name))]
    )
    if not spelt:
        raise InputError(f"The {market.name} market has no field '{given}'.{did_you_mean(given, market.names)}")
    return spelt[0]
