"""Sheets with the same columns, such as a month or a shape to each, as one table."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
import pyarrow as pa

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet
from hci.files.grid import IsKnown
from hci.files.rows import joined
from hci.files.spelling import header_key
from hci.files.worksheet import Worksheet

EVERY_SHEET = "all"
NAME_HEADER = "Sheet"
_Key = tuple[str, int]


class LikeSheets:
    """Columns are matched by header. Lines are numbered on from one sheet to the next, so that each is one row's."""

    def __init__(self, file: str, sheets: list[Worksheet], is_known: IsKnown) -> None:
        self._sheets = sheets
        self._columns = [_keyed(sheet.header.names) for sheet in sheets]
        names: dict[_Key, str] = {}
        for sheet, own in zip(sheets, self._columns, strict=True):
            names |= {key: sheet.header.names[at] for key, at in own.items() if key not in names}
        # Fancy shapes may lack a cut. But where each sheet has a column of its own, the two may be one field.
        needed = {key for key, name in names.items() if is_known(name)} or set(names)
        if not any(needed <= set(own) for own in self._columns):
            raise InputError(
                f"{file}: several sheets could hold the data: {', '.join(sheet.name for sheet in sheets)}. "
                "Their headers differ, so choose one with --sheet."
            )
        self._keys, self.headers = list(names), [*names.values(), NAME_HEADER]
        self.offsets = [0, *accumulate(len(sheet.grid) for sheet in sheets[:-1])]

    def load(self, positions: Sequence[int]) -> Cells:
        parts = []
        for sheet, own, offset in zip(self._sheets, self._columns, self.offsets, strict=True):
            held = {p: own[self._keys[p]] for p in positions if p < len(self._keys) and self._keys[p] in own}
            cells = sheet.load(list(held.values()))
            columns = {
                p: cells.columns[held[p]] if p in held else _filled(sheet.name if p == len(self._keys) else None, cells)
                for p in positions
            }
            parts.append(Cells(np.add(cells.lines, offset), columns, cells.flaws))
        return joined(parts)


def which_sheet(book: Sheet) -> str:
    return (
        f"{book.name}: several sheets could hold the data: {', '.join(book.parts)}. Choose one with --sheet NAME, or "
        f"read them as one table with --sheet {EVERY_SHEET}."
    )


def _filled(text: str | None, cells: Cells) -> Column:
    return Column(pa.repeat(pa.scalar(text, pa.string()), len(cells.lines)))


def _keyed(headers: list[str]) -> dict[_Key, int]:
    """A header that recurs is told apart by its count."""
    seen: Counter[str] = Counter()
    positions = {}
    for position, key in enumerate(map(header_key, headers)):
        positions[key, seen[key]] = position
        seen[key] += 1
    return positions
