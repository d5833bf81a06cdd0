"""Writing one definition, or one publication with all that belongs to it."""

import json
import sqlite3
from dataclasses import asdict
from typing import Any

import pandas as pd

import hci
from hci.ledger import covariances, definition, details, remarks, row_sets
from hci.ledger.entries import carrier_of
from hci.series.index_series import COLUMNS, IndexSeries
from hci.series.values import HEADLINE, stacked

_RECORD = ["group", *COLUMNS, "change_se", "previous", "shown", "reason"]


def define(
    database: sqlite3.Connection, name: str, recorded: str, at: str | None, factors: dict[str, float], reason: str
) -> int:
    row = [name, recorded, at, json.dumps(factors), reason]
    return int(database.execute("INSERT INTO definitions VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid or 0)


def append(
    database: sqlite3.Connection,
    owner: int,
    recorded: str,
    series: IndexSeries,
    values: pd.DataFrame,
    facts: dict[str, Any],
) -> None:
    """Record some `values` of a series under the definition `owner`. Empty `facts` are not kept."""
    baseline = series.baseline and dict(series.baseline)
    described = [dict(series.settings), baseline, list(map(asdict, series.sources)), series.notes, series.warnings]
    row = [owner, recorded, hci.__version__, series.method, series.level, *map(json.dumps, described)]
    number = int(database.execute(f"INSERT INTO publications VALUES (NULL{', ?' * len(row)})", row).lastrowid or 0)
    cells = values[_RECORD].astype({"n": float}).astype(object)
    database.executemany(
        f"INSERT INTO records VALUES (NULL, {number}{', ?' * len(_RECORD)})",
        cells.where(cells.notna(), None).itertuples(index=False),
    )
    offered, kept = (set(zip(table["group"], table["period"], strict=True)) for table in (stacked(series), values))
    own = {"definition": definition.pinned(series), "findings": remarks.to_store(series, offered, kept)}
    database.executemany(
        f"INSERT INTO facts VALUES (NULL, {number}, ?, ?)",
        [(name, json.dumps(fact, default=_plain)) for name, fact in (facts | own).items() if fact or name in own],
    )
    details.store(database, number, series.tables, set(values["period"][values["group"] == HEADLINE]))
    matrices = covariances.by_group(series)
    if (carrier := carrier_of(series.method)) and carrier.covariance_of(series) is not None:
        matrices.pop(HEADLINE, None)  # its details give it, and across publications too
    covariances.store(database, number, matrices, values)
    for source in series.sources:
        row_sets.record(database, source, series.settings)


def _plain(figure: Any) -> Any:
    """NumPy's numbers and arrays, which a finding's figures may hold."""
    return figure.tolist()
