"""`hci.explain`: the steps from the typical item's value to a given one's."""

import os
from collections.abc import Sequence
from datetime import date
from typing import Any, Unpack

import numpy as np
import pandas as pd

from hci.baseline.encoding import Encoder, Feature
from hci.baseline.frozen import Baseline, load
from hci.baseline.pricing import Priced
from hci.baseline.reach import fall_back_fields
from hci.baseline.typical import as_entered, typical_item, with_cells
from hci.dataset.ages import decimal_years
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.valuation.items import Items, Snapshot, places_of, price_items
from hci.valuation.values import as_of, averaged_fields, class_moves, model_values

TYPICAL, AVERAGED, MARKET = "(typical item)", "(averaged fields)", "(market)"
_LONGEST_TEXT = 60


def explain(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    at: Snapshot | None = None,
    fall_back: str | Sequence[str] = (),
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> pd.DataFrame:
    """For each `item` that can be valued, numbered from 1, the steps from the typical item's value to its own.

    A step changes one `field` from its `typical` level to the one `given`. The `amount`s of an item add up to its
    `hci.value`. `percent` is the change that the step makes, and `value` is the value after it.

    Args:
        baseline: A baseline, or its folder or address.
        items: A file, a DataFrame, or one item's fields.
        at: A later snapshot. The move of the market since the baseline is then the last step.
        fall_back: The fields, or "all", in which a level that the baseline never saw is averaged over similar items.
        jobs: The number of cores to use.
        **reading: The keywords of `hci.read`.
    """
    frozen = load(baseline)
    fields = fall_back_fields(frozen, fall_back)
    priced = price_items(frozen, items, ReadOptions(**reading), jobs, fields)[0]
    moves, steps = class_moves(frozen, at, jobs, {**reading, "fall_back": fields}), _field_steps(frozen, priced, jobs)
    if priced.unknown:
        named = averaged_fields(priced)
        steps.append(_step(AVERAGED, "", named, priced.expected)[named != ""])
    if at is not None:
        steps.append(
            _step(MARKET, frozen.manifest["label"], moves.when, priced.expected * moves.factors[priced.classes])
        )
    table = pd.concat(steps).sort_index(kind="stable")
    before = table["value"].groupby(level=0).shift().to_numpy()
    table.insert(0, "item", places_of(priced)[table.index] + 1)
    table.insert(4, "amount", table["value"] - np.nan_to_num(before))
    table.insert(5, "percent", 100 * (table["value"] / before - 1))
    table.attrs = {
        "notes": [*priced.data.notes, f"{as_of(frozen, moves)}."],
        "warnings": [*priced.data.warnings, *moves.warnings],
    }
    return table.reset_index(drop=True)


def in_order_of_steps(encoder: Encoder) -> list[Feature]:
    """The size comes first, so that the other fields' steps are those of an item of this size."""
    return sorted(encoder.features, key=lambda feature: feature.name != encoder.market.unit)


def this_year() -> float:
    return float(decimal_years(np.array([date.today()], "datetime64[s]"))[0])


def _field_steps(baseline: Baseline, priced: Priced, jobs: int | None) -> list[pd.DataFrame]:
    """An unknown field stays typical, and has no step."""
    encoder, own = baseline.encoder, priced.data.rows.reset_index(drop=True)
    typical, today = typical_item(baseline.items(), encoder), this_year()
    years = np.nan_to_num(decimal_years(own["date"].to_numpy()), nan=today) if "date" in own else [today] * len(own)
    rows = typical.iloc[np.zeros(len(own), int)].reset_index(drop=True)
    steps = [_step(TYPICAL, "", "", np.repeat(model_values(baseline, typical, jobs)[0], len(own)))]
    for name in (feature.name for feature in in_order_of_steps(encoder)):
        unknown = priced.unknown.get(name, np.zeros(len(own), bool))
        was, now = (
            [as_entered(encoder, name, cell, year)[:_LONGEST_TEXT] for cell, year in zip(cells, years, strict=True)]
            for cells in (rows[name], own[name])
        )
        rows = with_cells(rows, {name: np.where(unknown, rows[name], own[name])}, encoder)
        steps.append(_step(name, was, now, model_values(baseline, rows, jobs)[0])[~unknown])
    return steps


def _step(field: str, typical: Any, given: Any, values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"field": field, "typical": typical, "given": given, "value": values})
