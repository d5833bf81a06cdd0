"""Tables whose cells already have types: DataFrames and Parquet."""

import hashlib
import io
import json
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet, cell_text
from hci.files.limits import check_size
from hci.files.locating import DataFile, NamedFrame
from hci.files.spelling import tidy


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
