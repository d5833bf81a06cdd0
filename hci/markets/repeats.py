"""One item listed twice in a snapshot."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.findings import warning
from hci.hashing import hash_text
from hci.markets.market import Market
from hci.markets.table import CleanTable

_FEWEST_AGREEING = 4
"""Fields besides the id, since dealers reuse each other's stock numbers."""
_ROWS_WORTH_HASHING = 200_000
"""Sorting hashes is much quicker than a table of texts, but it starts numba."""


def shared(ids: Any) -> NDArray[np.bool_]:
    texts = pd.Series(ids)
    suspects = np.ones(len(texts), bool)
    if len(texts) >= _ROWS_WORTH_HASHING:
        hashes = hash_text(texts)
        ordered = np.sort(hashes)
        suspects = np.array(pd.Index(hashes).isin(ordered[1:][ordered[1:] == ordered[:-1]]))
    suspects[suspects] = texts[suspects].duplicated(keep=False)
    return suspects


def without_repeats(table: CleanTable, suspects: NDArray[np.bool_]) -> CleanTable:
    """`suspects` are the rows that share their id with another."""
    if not suspects.any():
        return table
    rows = table.rows[suspects & table.rows["id"].notna().to_numpy()]
    same = rows.duplicated()
    table = table.leave_out(table.rows.index.isin(rows.index[same]), "that repeat an earlier row", "id")
    rows = rows[~same]
    if len(rows.columns.difference(["id", "date", "currency"])) <= _FEWEST_AGREEING:
        return table
    nearly = _near_repeats(table.market, rows)
    table = table.leave_out(table.rows.index.isin(nearly), "that repeat another row in all but one field", "id")
    # Two prices may be of two days, in a column that was not read, so neither row can be left out.
    repriced = rows.drop(index=nearly, columns="price").duplicated().loc[lambda repeated: repeated].index.tolist()
    if not repriced or (table.date_range and table.date_range[0] != table.date_range[1]):
        return table
    seen = f"{table.name}: {len(repriced):,} rows repeat an earlier one at another price (first on line {repriced[0]})."
    advice = "All were kept. If they are of one day, remove the prices that are out of date."
    return table.with_findings(warning("two-prices", seen, advice, rows={table.name: repriced}))


def _near_repeats(market: Market, rows: pd.DataFrame) -> list[int]:
    """The lines that differ from another in one field that does not identify an item. The fuller row stays."""
    gaps = rows.isna().sum(axis=1)
    for name, field in market.fields.items():
        if name in rows and field.empty:
            gaps += rows[name] == field.empty
    rows, repeats = rows.iloc[np.argsort(gaps.to_numpy(), kind="stable")], []
    for name in [name for name in rows if name in market.fields and not market.requires(name)]:
        repeated = rows.drop(columns=name).duplicated()
        repeats += rows.index[repeated].tolist()
        rows = rows[~repeated]
    return repeats
