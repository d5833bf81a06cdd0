"""Joining a table of items to a table of their sales, by id."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet
from hci.files.spelling import EMPTY
from hci.markets.matching import find


def read_ids(column: Column) -> pa.ChunkedArray:
    """Ids as text, null where there is none. A spreadsheet's 123.0 is 123."""
    ids = column.text
    if any(cell.endswith((".0", ",0", ".00", ",00")) for cell in column.sample):
        ids = pc.replace_substring_regex(ids, r"^(\d+)[.,]0+$", r"\1")
    if len(ids) and pc.min(pc.binary_length(ids)).as_py() <= 4:
        blank = pc.is_in(pc.ascii_lower(ids), pa.array([*EMPTY, "-", "n/a", "#n/a", "none"], ids.type))
        ids = pc.if_else(blank, pa.scalar(None, ids.type), ids)
    return ids


def with_attributes(sales: Sheet, items: Sheet, id_headers: Sequence[str]) -> Sheet:
    own_id, item_id = (_id_position(sheet, id_headers) for sheet in (sales, items))
    extra = [position for position, header in enumerate(items.headers) if not find(sales.headers, [header])]
    extra = [position for position in extra if position != item_id]
    width = len(sales.headers)

    def load(positions: Sequence[int]) -> Cells:
        own = sales.load(sorted({own_id, *(position for position in positions if position < width)}))
        joined = {position: extra[position - width] for position in positions if position >= width}
        described = items.load(sorted({item_id, *joined.values()}))
        known = read_ids(described.columns[item_id]).cast(pa.string())
        counts = pc.value_counts(known.drop_null())
        if len(twice := counts.field("values").filter(pc.greater(counts.field("counts"), 1))):
            raise InputError(f"{items.name}: describes the id '{twice[0]}' more than once. Keep one row for each id.")
        at = pc.index_in(read_ids(own.columns[own_id]).cast(pa.string()), known.combine_chunks(), skip_nulls=True)
        columns = own.columns | {position: described.columns[source].take(at) for position, source in joined.items()}
        unusable = np.logical_or.reduce([*described.flaws.values(), np.zeros(len(known), bool)])
        missing = np.append(unusable, True)[at.fill_null(len(known)).to_numpy()]
        return Cells(own.lines, columns, {**own.flaws, f"whose id is not described in {items.name}": missing})

    return replace(
        sales,
        headers=[*sales.headers, *(items.headers[position] for position in extra)],
        load=load,
        sha256=lambda: hashlib.sha256((sales.sha256() + items.sha256()).encode()).hexdigest(),
        findings=sales.findings + items.findings,
    )


def _id_position(sheet: Sheet, id_headers: Sequence[str]) -> int:
    if not (found := find(sheet.headers, id_headers)):
        raise InputError(f"{sheet.name}: has no id column to join --attributes by. Name it with --column id=HEADER.")
    return found[0]
