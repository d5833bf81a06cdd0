"""A price grid laid out as the trade's lists are, for the terminal and for Excel."""

import io
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hci.errors import InputError
from hci.writing import write_csv, write_file

_INK, _FAINT = "14375A", "98A2AD"


@dataclass(frozen=True, eq=False)
class Panel:
    """One band's grid."""

    title: str
    other_fields: str
    prices: pd.DataFrame
    counts: pd.DataFrame

    @property
    def decimals(self) -> int:
        return 0 if self.prices.min(axis=None) >= 100 else 2

    def as_text(self) -> pd.DataFrame:
        """Each price with its count in brackets, padded so that both line up."""
        prices, counts = self.prices.map(f"{{:,.{self.decimals}f}}".format), self.counts.map("({:,})".format)
        width, count_width = (int(part.map(len).max(axis=None)) for part in (prices, counts))
        cells = prices.map(lambda x: x.rjust(width)) + " " + counts.map(lambda x: x.ljust(count_width))
        return cells.reset_index(allow_duplicates=True)


def panels(grid: pd.DataFrame) -> Iterator[Panel]:
    """By position, since a field may have the name of one of the grid's own columns."""
    band, side, top, price, *_, count, others = grid.columns
    what = f"price per {unit}" if (unit := grid.attrs.get("unit")) else "price"
    for label, cells in grid.replace({side: {"": "(empty)"}, top: {"": "(empty)"}}).groupby(band, sort=False):
        wide = cells.pivot(index=side, columns=top).reindex(cells[side].unique())
        prices, counts = (wide[name][cells[top].unique()] for name in (price, count))
        yield Panel(f"{label}: {what}, {side} by {top}", cells[others].iloc[0], prices, counts)


def write_grid(grid: pd.DataFrame, out: str | os.PathLike[str]) -> Path:
    """Save a price grid as CSV or Excel.

    Args:
        grid: The result of `hci.price_grid`.
        out: A .csv, which gets a row for each cell, or an .xlsx, which also gets the grids as the trade lays them out.
    """
    if (suffix := Path(out).suffix.lower()) == ".csv":
        write_csv(grid, Path(out), decimals=4)
    elif suffix == ".xlsx":
        write_file(Path(out), _workbook(grid))
    else:
        raise InputError(f"{out}: a grid is saved as CSV or Excel. End its name with .csv or .xlsx.")
    return Path(out)


def _workbook(grid: pd.DataFrame) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill

    book, bold = Workbook(), Font(bold=True, color=_INK)
    head = {"font": Font(bold=True, color="FFFFFF"), "fill": PatternFill("solid", fgColor=_INK)}
    sheet, listed = book.active, book.create_sheet("Cells")
    sheet.title, sheet.sheet_view.showGridLines, line = "Grid", False, 1
    for remark in (*grid.attrs.get("notes", ()), *grid.attrs.get("warnings", ())):
        _put(sheet, line, 1, remark)
        line += 1
    for panel in panels(grid):
        beside, money = len(panel.prices.columns) + 3, "#,##0" + ".00" * bool(panel.decimals)
        _put(sheet, line + 1, 1, panel.title, font=bold)
        _put(sheet, line + 1, beside, "Number of items in each cell", font=bold)
        _put(sheet, line + 2, 1, panel.other_fields)
        for left, table, form in ((1, panel.prices, money), (beside, panel.counts, "#,##0")):
            _put(sheet, line + 3, left, table.index.name, **head)
            for across, header in enumerate(table.columns, 1):
                _put(sheet, line + 3, left + across, header, alignment=Alignment(horizontal="right"), **head)
            for down, (label, *numbers) in enumerate(table.itertuples()):
                _put(sheet, line + 4 + down, left, label, font=bold)
                for across, number in enumerate(numbers):
                    font = Font() if panel.counts.iat[down, across] else Font(italic=True, color=_FAINT)
                    _put(sheet, line + 4 + down, left + 1 + across, number, number_format=form, font=font)
        line += len(panel.prices) + 4
    sheet.sheet_format.defaultColWidth = listed.sheet_format.defaultColWidth = 12
    for down, cells in enumerate([grid.columns, *grid.itertuples(index=False)], 1):
        for across, cell in enumerate(cells, 1):
            _put(listed, down, across, cell, **(head if down == 1 else {}))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _put(sheet: Any, row: int, column: int, content: object, **style: object) -> None:
    """openpyxl would take text that starts with = for a formula, and refuses control characters."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", content) if isinstance(content, str) else content)
    if isinstance(content, str):
        cell.data_type, cell.quotePrefix = "s", content.startswith(("=", "+", "-", "@"))
    for name, setting in style.items():
        setattr(cell, name, setting)
