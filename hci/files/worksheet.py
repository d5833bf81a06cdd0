"""One sheet of a workbook, with its cells as the spreadsheet shows them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hci.files.cells import Cells, cell_text
from hci.files.grid import Header, gather
from hci.files.money import CODES_IN_CELLS, SIGNS, split_currency
from hci.files.numbers import looks_numeric
from hci.files.xlsx_details import Details, Place

SAMPLE_ROWS = 200


@dataclass(frozen=True, eq=False)
class Worksheet:
    name: str
    grid: list[list[Any]]
    header: Header
    merged: Sequence[tuple[Place, Place]]

    @property
    def body(self) -> list[list[Any]]:
        return self.grid[self.header.position + 1 :]

    def load(self, positions: Sequence[int]) -> Cells:
        rows = ((line, list(map(cell_text, row))) for line, row in enumerate(self.body, self.header.position + 2))
        return gather(rows, positions, len(self.header.names))

    def complete(self, details: Details) -> None:
        """Write into the grid what the cells' values alone do not say."""
        for (row, column), text in details.unreadable.items():
            if self._in_body(row, column):
                self.grid[row][column] = text
        self._show_currencies(details.currencies)
        self._fill_merged()

    def _in_body(self, row: int, column: int) -> bool:
        return self.header.position < row < len(self.grid) and 0 <= column < len(self.grid[row])

    def _show_currencies(self, currencies: dict[Place, str]) -> None:
        """A whole column is often formatted without thought, so its one currency gives way to any that is written."""
        by_column: dict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), currency in currencies.items():
            if self._in_body(row, column) and _is_bare_number(self.grid[row][column]):
                by_column[column][row] = currency
        sample = self.body[:SAMPLE_ROWS] if by_column else []
        has_codes = any(map(_are_currencies, zip(*sample, strict=True)))
        for column, own in by_column.items():
            if len(used := set(own.values())) == 1:
                is_written = has_codes or split_currency(self.header.names[column])[1]
                if is_written or not looks_numeric(f"1 {used.pop()}"):
                    continue
            for row, currency in own.items():
                self.grid[row][column] = f"{cell_text(self.grid[row][column])} {currency}"

    def _fill_merged(self) -> None:
        """Downwards only, and into no empty row: one record may be two rows high."""
        is_filled = [any(cell != "" for cell in row) for row in self.grid] if self.merged else []
        done: dict[int, int] = {}
        for (top, column), (bottom, _) in sorted(self.merged):
            if self._in_body(top, column) and top > done.get(column, -1):
                done[column] = bottom
                for row in range(top + 1, min(bottom + 1, len(self.grid))):
                    if is_filled[row]:
                        self.grid[row][column] = self.grid[top][column]


def _is_bare_number(cell: Any) -> bool:
    """A number stored as text counts too, unless it names its own currency."""
    return type(cell) in (int, float) or (isinstance(cell, str) and bool(re.fullmatch(r"\s*-?\d[\d\s.,']*", cell)))


def _are_currencies(cells: Sequence[Any]) -> bool:
    filled = [str(cell).strip().upper() for cell in cells if cell != ""]
    return sum(cell in CODES_IN_CELLS or cell in SIGNS for cell in filled) > 0.9 * len(filled)
