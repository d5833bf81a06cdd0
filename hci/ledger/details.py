"""A method's detail tables in the ledger: compressed Arrow streams, which keep floats, text and types exactly."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hci.series.timeline import in_order


def store(
    database: sqlite3.Connection, publication: int, tables: Mapping[str, pd.DataFrame], recorded: Collection[str]
) -> None:
    """Keep each table's rows for the periods just recorded, and for any period that it did not have before."""
    held: dict[str, set[str]] = defaultdict(set)
    for name, periods in database.execute(
        "SELECT name, periods FROM details JOIN publications p ON p.id = publication "
        "WHERE definition = (SELECT definition FROM publications WHERE id = ?)",
        [publication],
    ):
        held[name].update(json.loads(periods) or ())
    for name, table in tables.items():
        covered = None
        if "period" in table:
            # A recorded period is covered even with no rows: a corrected file may have lost its outliers.
            table = table.astype({"period": "str"})
            covered = sorted({*recorded, *(set(table["period"].dropna()) - held[name])})
            table = table[table["period"].isin(covered) | table["period"].isna()]
        database.execute(
            "INSERT INTO details VALUES (NULL, ?, ?, ?, ?)", [publication, name, json.dumps(covered), _encode(table)]
        )


def load(database: sqlite3.Connection, publications: Collection[int]) -> dict[str, pd.DataFrame]:
    """The tables of these publications. For each period, and for the rows that have none, the latest one stands."""
    parts: dict[str, list[pa.Table]] = defaultdict(list)
    taken: dict[str, set[str]] = defaultdict(set)
    for name, periods, content in database.execute(
        "SELECT name, periods, content FROM details WHERE publication IN (SELECT value FROM json_each(?)) "
        "ORDER BY publication DESC, id",
        [json.dumps([int(number) for number in publications])],
    ):
        covered = json.loads(periods)
        if covered is None and name in parts:
            continue
        table = pa.ipc.open_stream(content).read_all()
        if name in parts and "period" in table.column_names:
            table = table.filter(pc.field("period").is_valid())
        if superseded := taken[name].intersection(covered or ()):
            table = table.filter(~pc.field("period").isin(list(superseded)))
        taken[name].update(covered or ())
        parts[name].insert(0, table)
    return {name: _joined(tables) for name, tables in parts.items()}


def _encode(table: pd.DataFrame) -> bytes:
    text = {
        name: "str"
        for name, column in table.items()
        if isinstance(column.dtype, pd.CategoricalDtype) or "mixed" in pd.api.types.infer_dtype(column)
    }
    arrow = pa.Table.from_pandas(table.astype(text), preserve_index=False)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, arrow.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as stream:
        stream.write_table(arrow)
    return bytes(sink.getvalue())


def _joined(parts: list[pa.Table]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)] or parts[-1:]
    if all(part.schema == filled[0].schema for part in filled):
        table = pa.concat_tables(filled).to_pandas()
    else:
        table = pd.concat([part.to_pandas() for part in filled], ignore_index=True)
    if "period" in table and len(filled) > 1:
        time = pd.Index(in_order(table["period"].dropna().unique())).get_indexer(table["period"])
        time[time < 0] = len(table)
        table = table.iloc[np.argsort(time, kind="stable")].reset_index(drop=True)
    return table
