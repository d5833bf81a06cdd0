"""`hci.comparables`: the baseline's items that are most like a given one."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.baseline.reach import fall_back_fields, unseen_levels
from hci.dataset.options import ReadOptions
from hci.errors import check_at_least
from hci.valuation.values import Items, price_items


def comparables(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    count: int = 5,
    fall_back: str | Sequence[str] = (),
    **reading: Any,
) -> pd.DataFrame:
    """For each `item` that can be valued, numbered from 1, the `count` nearest in the baseline, at their prices then.

    `distance` adds up, field by field, about how much of the log price their differences are worth.
    """
    check_at_least("--comparables", count, 1)
    frozen = load(baseline)
    data = price_items(frozen, items, ReadOptions(**reading), None, fall_back_fields(frozen, fall_back))[0].data
    stock, table = frozen.likeness.items, data.tables[0]
    places = np.searchsorted(np.union1d(table.rows.index, table.rejected.index), data.lines)
    count = min(count, len(stock))
    distances, nearest = frozen.likeness.nearest(data.rows, count, unseen_levels(frozen, data.rows))
    found = pd.DataFrame({"item": np.repeat(places + 1, count), "distance": distances.ravel()})
    stock = stock.rename(columns={name: f"{name} (given)" for name in found})
    return pd.concat([found, stock.iloc[nearest.ravel()].reset_index(drop=True)], axis=1)


def in_words(found: pd.DataFrame) -> pd.Series:
    """Each item's comparables as one cell, for a table that has a row per item."""
    fields = [name for name in found if name not in ("item", "distance", "price")]
    words = [
        " ".join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells if pd.notna(cell))
        + f" at {price:.10g}"
        for *cells, price in found[[*fields, "price"]].itertuples(index=False)
    ]
    return pd.Series(words, index=found["item"] - 1, dtype="str").groupby(level=0).agg("; ".join)
