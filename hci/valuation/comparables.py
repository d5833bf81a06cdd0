"""`hci.comparables`: the baseline's items that are most like a given one."""

import os
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hci.baseline.assessment import log_unit_prices
from hci.baseline.coded import Coded, Floats
from hci.baseline.encoding import SNAPSHOT, Encoder
from hci.baseline.frozen import Baseline, load
from hci.baseline.linear import Linear
from hci.baseline.linear_fit import fit_start
from hci.dataset.options import ReadOptions
from hci.errors import check_at_least
from hci.valuation.values import Items, price_items

_LEAST_GAP = 0.01
"""Two levels that happen to cost the same are still not the same."""


def comparables(
    baseline: Baseline | str | os.PathLike[str], items: Items, *, count: int = 5, **reading: Any
) -> pd.DataFrame:
    """For each `item` that can be valued, numbered from 1, the `count` nearest in the baseline, at their prices then.

    `distance` adds up, field by field, about how much of the log price their differences are worth.
    """
    check_at_least("--comparables", count, 1)
    frozen = load(baseline)
    data, stock = price_items(frozen, items, ReadOptions(**reading), None)[0].data, frozen.items()
    rows, table = data.rows, data.tables[0]
    places = np.searchsorted(np.union1d(table.rows.index, table.rejected.index), data.lines)
    count = min(count, len(stock))
    held = frozen.encoder.encode(stock)[0]
    effects = fit_start(held, log_unit_prices(stock, frozen.market.unit), frozen.encoder)
    known, wanted = (_coordinates(effects, frozen.encoder, inputs) for inputs in (held, frozen.encoder.encode(rows)[0]))
    distances, nearest = KDTree(known).query(wanted, list(range(1, count + 1)), p=1)
    found = pd.DataFrame({"item": np.repeat(places + 1, count), "distance": distances.ravel()})
    stock = stock.rename(columns={name: f"{name} (given)" for name in found})
    return pd.concat([found, stock.iloc[nearest.ravel()].reset_index(drop=True)], axis=1)


def _coordinates(effects: Linear, encoder: Encoder, inputs: Coded) -> Floats:
    """Each field on the scale of its effect on log price."""
    columns = []
    for term in effects.terms:
        item, values, intercepts = encoder.inputs[term.input], inputs.column(term.input), np.array(term.intercepts)
        if term.scale:
            segments, scaled = term.scale.segments(values), term.scale.scaled(values)
            slopes = np.take(term.slopes, segments) + (item.name == encoder.market.unit)
            columns += [intercepts[segments] + slopes * scaled, _LEAST_GAP * scaled]
        elif item.name != SNAPSHOT:
            order = np.argsort(intercepts) if item.kind == "category" else np.arange(item.levels)
            ladder = np.cumsum([0, *np.maximum(np.abs(np.diff(intercepts[order])), _LEAST_GAP)])
            columns.append(ladder[np.argsort(order)][values.astype(np.int64)])
    return np.column_stack(columns)


def in_words(found: pd.DataFrame) -> pd.Series:
    """Each item's comparables as one cell, for a table that has a row per item."""
    fields = [name for name in found if name not in ("item", "distance", "price")]
    words = [
        " ".join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells if pd.notna(cell))
        + f" at {price:.10g}"
        for *cells, price in found[[*fields, "price"]].itertuples(index=False)
    ]
    return pd.Series(words, index=found["item"] - 1, dtype="str").groupby(level=0).agg("; ".join)
