"""`hci.comparables`: the distinct items, in the baseline or a later snapshot, that are most like a given one."""

import os
from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.baseline.outliers import outlying
from hci.baseline.pricing import load_for, price_known
from hci.baseline.reach import fall_back_fields, unseen_levels
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.errors import check_at_least
from hci.valuation.items import Items, Snapshot, places_of, price_items


def comparables(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    count: int = 5,
    at: Snapshot | None = None,
    fall_back: str | Sequence[str] = (),
    **reading: Unpack[ReadKeywords],
) -> pd.DataFrame:
    """For each `item` that can be valued, numbered from 1, the `count` nearest distinct items, with price and date.

    `distance` adds up, field by field, about how much of the log price their differences are worth.

    Args:
        baseline: A baseline, or its folder or address.
        items: A file, a DataFrame, or one item's fields.
        count: The number of comparables for each item.
        at: A later snapshot to take them from, in place of the baseline.
        fall_back: The fields, or "all", in which a level that the baseline never saw is ignored.
        **reading: The keywords of `hci.read`.
    """
    check_at_least("--comparables", count, 1)
    frozen, options = load(baseline), ReadOptions(**reading)
    fields = fall_back_fields(frozen, fall_back)
    priced = price_items(frozen, items, options, None, fields)[0]
    stock, label = (
        (frozen.likeness.items, frozen.manifest["label"]) if at is None else _later(frozen, at, options, fields)
    )
    stock, rows = _distinct(stock, [feature.name for feature in frozen.encoder.features]), priced.data.rows
    count = min(count, len(stock))
    unseen = unseen_levels(frozen, rows)
    ignored = unseen | {name: mask | unseen.get(name, False) for name, mask in priced.unknown.items()}
    distances, nearest = frozen.likeness.among(stock).nearest(rows, count, ignored)
    found = pd.DataFrame({"item": np.repeat(places_of(priced) + 1, count), "distance": distances.ravel()})
    near = stock.iloc[nearest.ravel()].reset_index(drop=True)
    dates = near.pop("date").dt.strftime("%Y-%m-%d").fillna(label) if "date" in near else label
    return pd.concat([found, near.rename(columns={name: f"{name} (given)" for name in found})], axis=1).assign(
        date=dates
    )


def _later(
    baseline: Baseline, snapshot: Snapshot, options: ReadOptions, fall_back: list[str]
) -> tuple[pd.DataFrame, str]:
    """Its rows without typing errors or new levels, and its label."""
    priced = price_known(baseline, load_for(baseline, snapshot, options), None, fall_back)
    rows = priced.data.rows
    names = [name for name in (*baseline.manifest["item_fields"], "date") if name in rows]
    wild = outlying(np.log(rows["price"].to_numpy() / priced.expected), priced.classes)
    wild = np.any([wild, *unseen_levels(baseline, rows).values()], axis=0)
    return rows.loc[~wild, names], priced.data.labels[-1]


def _distinct(stock: pd.DataFrame, fields: list[str]) -> pd.DataFrame:
    """An id's latest record. Rows that agree in every field and in price are taken to be one item, listed again."""
    if "date" in stock:
        stock = stock.sort_values("date", kind="stable", na_position="first")
    if "id" in stock:
        stock = stock[stock["id"].isna() | ~stock["id"].duplicated(keep="last")]
    return stock.drop_duplicates([*fields, "price"], keep="last")


def in_words(found: pd.DataFrame) -> pd.Series:
    """Each item's comparables as one cell, for a table that has a row per item."""
    fields = [name for name in found if name not in ("item", "distance", "price", "date")]
    words = [
        " ".join(f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in cells if pd.notna(cell))
        + f" at {price:.10g} ({date})"
        for *cells, price, date in found[[*fields, "price", "date"]].itertuples(index=False)
    ]
    return pd.Series(words, index=found["item"] - 1, dtype="str").groupby(level=0).agg("; ".join)
