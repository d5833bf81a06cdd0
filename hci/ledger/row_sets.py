"""Which rows of a sales file a publication rested on, so that it can be verified after the file has grown.

A row is kept as a hash of its cells, in eight bytes. A file that has grown adds only its new rows.
"""

import json
import sqlite3
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.options import ReadOptions
from hci.dataset.reader import open_in_market
from hci.errors import InputError
from hci.files.cells import Cells, Sheet
from hci.files.locating import DataFile, locate
from hci.markets.table import Source

Hashes = NDArray[np.uint64]
_OPENING = ("market", "columns", "encoding", "sheet")
"""The settings that decide where a file's table is."""


@dataclass(frozen=True, eq=False)
class RowSet:
    headers: list[str]
    hashes: Hashes


def record(database: sqlite3.Connection, source: Source, settings: Mapping[str, Any]) -> None:
    """Nothing is recorded for a snapshot, which must stay whole, or for a file that is no longer as it was read."""
    if source.path is None or source.period is not None or recorded(database, source, settings):
        return
    with suppress(InputError):
        sheet = _open(file_of(source, Path(source.path)), settings)
        if sheet.sha256() != source.sha256:
            return
        hashes, extends = _hashes(sheet, sheet.headers), None
        (latest,) = database.execute("SELECT max(id) FROM row_sets WHERE name = ?", [source.name]).fetchone()
        if latest is not None:
            earlier = _load(database, latest)
            if (known := _among(hashes, earlier.hashes)).sum() == len(earlier.hashes):
                hashes, extends = hashes[~known], latest
        described = [source.name, source.sha256, settings.get("sheet") or "", json.dumps(sheet.headers)]
        content = np.sort(hashes).astype("<u8").tobytes()
        database.execute("INSERT INTO row_sets VALUES (NULL, ?, ?, ?, ?, ?, ?)", [*described, extends, content])


def recorded(database: sqlite3.Connection, source: Source, settings: Mapping[str, Any]) -> int | None:
    key = [source.sha256, settings.get("sheet") or ""]
    found = database.execute("SELECT id FROM row_sets WHERE sha256 = ? AND sheet = ?", key).fetchone()
    return found[0] if found else None


def as_published(
    database: sqlite3.Connection, source: Source, file: DataFile, settings: Mapping[str, Any]
) -> tuple[DataFile | Sheet, int]:
    """The file with only the rows that it had when it was published, and how many of those it has lost."""
    if (number := recorded(database, source, settings)) is None or file.sha256() == source.sha256:
        return file, 0
    then, sheet = _load(database, number), _open(file, settings)
    if lacking := [header for header in then.headers if header not in sheet.headers]:
        raise InputError(f"{source.name} has lost its column '{lacking[0]}' since it was published.")
    kept = np.flatnonzero(_among(_hashes(sheet, then.headers), then.hashes))
    if lost := len(then.hashes) - len(kept):
        return file, lost
    places = _places(sheet, then.headers)

    def load(positions: Sequence[int]) -> Cells:
        cells = sheet.load([places[position] for position in positions])
        columns = {position: cells.columns[places[position]].take(kept) for position in positions}
        return Cells(cells.lines[kept], columns, {reason: flags[kept] for reason, flags in cells.flaws.items()})

    return replace(sheet, headers=then.headers, load=load, sha256=lambda: source.sha256), 0


def file_of(source: Source, path: Path) -> DataFile:
    """Under the name that it was given, which may be its date. An archive may hold several."""
    files = [file for file in locate(path) if isinstance(file, DataFile)]
    return replace(next((file for file in files if file.name == source.name), files[0]), name=source.name)


def _open(file: DataFile, settings: Mapping[str, Any]) -> Sheet:
    return open_in_market(file, ReadOptions(**{key: settings[key] for key in _OPENING if key in settings}))[0]


def _load(database: sqlite3.Connection, number: int) -> RowSet:
    parts, part = [], number
    while part is not None:
        parts.append(database.execute("SELECT headers, content, extends FROM row_sets WHERE id = ?", [part]).fetchone())
        part = parts[-1][2]
    return RowSet(json.loads(parts[0][0]), np.frombuffer(b"".join(part[1] for part in parts), "<u8"))


def _places(sheet: Sheet, headers: Sequence[str]) -> list[int]:
    """Where these headers are now. One that occurs twice is taken in order."""
    now = {header: [p for p, own in enumerate(sheet.headers) if own == header] for header in headers}
    return [now[header][min(headers[:p].count(header), len(now[header]) - 1)] for p, header in enumerate(headers)]


def _hashes(sheet: Sheet, headers: Sequence[str]) -> Hashes:
    from hci.hashing import absorb, hash_text  # numba is slow to import, and most publishes have no sales file

    places = _places(sheet, headers)
    cells = sheet.load(places)
    hashes, rows = np.zeros(len(cells.lines), np.uint64), np.arange(len(cells.lines), dtype=np.int32)
    for place in places:
        absorb(hashes, hash_text(cells.columns[place].text.to_pandas()), rows)
    return hashes


def _among(hashes: Hashes, known: Hashes) -> NDArray[np.bool_]:
    """Which rows are known. Of rows that are alike, only as many as were known."""
    rows = pd.Series(hashes)
    return np.asarray(rows.groupby(rows).cumcount() < pd.Series(known).value_counts().reindex(hashes).to_numpy())
