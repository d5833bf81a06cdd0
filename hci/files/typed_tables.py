"""Tables whose cells already have types: DataFrames, Parquet and JSON."""

import hashlib
import io
import json
import re
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet, cell_text, text_array
from hci.files.limits import check_size
from hci.files.locating import DataFile, NamedFrame
from hci.files.spelling import tidy

JSON_REMARK = re.compile("(?:```|#|//)")
"""How a comment or a pasted code fence starts. No line of JSON starts so."""


def open_frame(source: NamedFrame) -> Sheet:
    """Rows are numbered from 1, whatever the index."""
    frame = source.frame
    check_size(source.name, rows=len(frame), columns=frame.shape[1])
    if named := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(named)
    headers = [tidy(cell_text(name)) for name in frame.columns]

    def load(positions: Sequence[int]) -> Cells:
        columns = {position: Column.of(_plain(frame.iloc[:, position])) for position in positions}
        return Cells(np.arange(len(frame)) + 1, columns)

    def sha256() -> str:
        digest = hashlib.sha256(json.dumps(headers).encode())
        for _, column in frame.items():
            hashable = (
                column.map(lambda cell: cell_text(cell).encode(errors="replace")) if column.dtype == object else column
            )
            digest.update(pd.util.hash_pandas_object(hashable, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    return Sheet(source.name, headers, load, sha256, decimal="point")


def _plain(column: pd.Series) -> pd.Series:
    return column.astype("str") if isinstance(column.dtype, pd.PeriodDtype | pd.IntervalDtype) else column


def open_parquet(file: DataFile, content: bytes | None) -> Sheet:
    import pyarrow.parquet

    def refusal(error: Exception) -> InputError:
        return InputError(f"{file.name}: is a damaged Parquet file ({error}). Fetch or save it again.")

    try:
        parquet = pyarrow.parquet.ParquetFile(file.path if content is None else io.BytesIO(content))
        about, names = parquet.metadata, parquet.schema_arrow.names
        unpacked = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise refusal(error) from error
    check_size(file.name, rows=about.num_rows, columns=len(names), unpacked=unpacked)

    def load(positions: Sequence[int]) -> Cells:
        try:
            table = parquet.read(list({names[position] for position in positions}))
            table.validate(full=True)
        except (pa.ArrowException, OSError) as error:
            raise refusal(error) from error
        at = {p: table.schema.get_all_field_indices(names[p])[names[:p].count(names[p])] for p in positions}
        return Cells(np.arange(about.num_rows) + 1, {p: Column(table.column(index)) for p, index in at.items()})

    return Sheet(file.name, [tidy(name) for name in names], load, file.sha256, str(file.path), "point")


def open_json(file: DataFile, text: IO[str]) -> Sheet:
    lines: list[int] = []
    records: list[dict[str, Any]] = []
    names: dict[str, None] = {}
    for line, record in _records(file.name, text):
        lines.append(line)
        records.append(record)
        names.update(dict.fromkeys(record))
        check_size(file.name, columns=len(names))
    keys = list(names)

    def load(positions: Sequence[int]) -> Cells:
        columns = {p: Column(text_array([record.get(keys[p]) for record in records])) for p in positions}
        broken = np.array([not record for record in records], dtype=bool)
        return Cells(np.array(lines, dtype=np.int64), columns, {"that are no JSON record": broken})

    headers = [tidy(name.encode(errors="replace").decode()) for name in keys]
    return Sheet(file.name, headers, load, file.sha256, str(file.path), "point")


def _records(name: str, text: IO[str]) -> Iterator[tuple[int, dict[str, Any]]]:
    """JSON Lines, or one array of records. A broken line gives an empty record."""
    started = False
    lines = (pair for pair in enumerate(text, 1) if pair[1].strip() and not JSON_REMARK.match(pair[1].lstrip()))
    for number, line in lines:
        if not started and line.lstrip().startswith("["):
            whole = _parsed(line + "".join(later for _, later in lines))
            if not isinstance(whole, list):
                raise InputError(f"{name}: is not valid JSON. Save it as JSON Lines, with a record to a line.")
            yield from ((n, item if isinstance(item, dict) else {}) for n, item in enumerate(whole, 1))
            return
        started = True
        record = _parsed(line.strip().rstrip(","))
        yield number, record if isinstance(record, dict) else {}


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
