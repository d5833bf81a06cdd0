"""Named values, as JSON and XML hold them, laid out as a table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet, text_array
from hci.files.grid import HEADER_SEARCH_ROWS, IsKnown
from hci.files.limits import check_size
from hci.files.locating import DataFile
from hci.files.spelling import tidy
from hci.findings import Finding, note

Record: TypeAlias = dict[str, Any]
MAX_DEPTH = 8
"""How far inside a document its records are looked for."""


def sheet_of_records(
    file: DataFile, numbered: Iterable[tuple[int, Record]], flaw: str, findings: tuple[Finding, ...] = ()
) -> Sheet:
    """An empty record is a row with the `flaw`."""
    lines: list[int] = []
    records: list[Record] = []
    names: dict[str, None] = {}
    for line, record in numbered:
        lines.append(line)
        records.append(record)
        names.update(dict.fromkeys(record))
        check_size(file.name, rows=len(lines), columns=len(names))
    keys = list(names)

    def load(positions: Sequence[int]) -> Cells:
        columns = {p: Column(text_array([record.get(keys[p]) for record in records])) for p in positions}
        broken = np.array([not record for record in records], dtype=bool)
        return Cells(np.array(lines, dtype=np.int64), columns, {flaw: broken})

    headers = [tidy(name.encode(errors="replace").decode()) for name in keys]
    return Sheet(file.name, headers, load, file.sha256, str(file.path), "point", findings)


def known_names(records: Sequence[Record], is_known: IsKnown) -> int:
    return sum(map(is_known, {name for record in records[:HEADER_SEARCH_ROWS] for name in record}))


def chosen_list(
    name: str, lists: Mapping[str, list[Record]], is_known: IsKnown, wanted: str | None
) -> tuple[list[Record], tuple[Finding, ...]]:
    """The one list of a document that has the expected names. `lists` are keyed by their place in it."""
    places = ", ".join(place[:60] for place in list(lists)[:10])
    if wanted is not None and len(lists) > 1:
        if not (rivals := [place for place in lists if wanted.casefold() in _endings(place.casefold())]):
            raise InputError(f"{name}: has no list of records '{wanted}'. Pass --sheet with one of: {places}.")
    else:
        known = {place: known_names(records, is_known) for place, records in lists.items()}
        enough = 0.75 * max(known.values())
        rivals = [place for place in lists if known[place] >= enough]
        rivals = rivals if enough else [place for place in rivals if len(lists[place]) > 1] or rivals
    if len(rivals) > 1:
        raise InputError(f"{name}: several lists could hold the data: {places}. Choose one with --sheet.")
    chosen = note("sheet", f"{name}: read from the list '{rivals[0]}'.", "--sheet chooses another.")
    return lists[rivals[0]], (chosen,) if len(lists) > 1 else ()


def _endings(place: str) -> Iterator[str]:
    steps = place.split("/")
    return ("/".join(steps[start:]) for start in range(len(steps)))
