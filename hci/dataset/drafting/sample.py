"""The rows that a draft rests on, in an order that their content decides, so that no draft depends on a file's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hci.dataset.attributes import with_attributes
from hci.dataset.drafting.words import DATE, words_of
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.cells import Column
from hci.files.locating import Located
from hci.files.numbers import looks_numeric, read_numbers
from hci.files.sheets import open_sheet
from hci.markets import matching
from hci.markets.market import Market

MOSTLY = 0.9


@dataclass(frozen=True, eq=False)
class Sample:
    name: str
    columns: dict[str, Column]
    """By header, and without the empty ones."""
    chosen: dict[str, str]
    """The headers that the user named, by role."""
    options: ReadOptions
    decimal: str
    days: NDArray[np.datetime64] | None = None

    def take(self, rows: NDArray[np.integer]) -> "Sample":
        taken = {header: column.take(rows) for header, column in self.columns.items()}
        filled = {header: column for header, column in taken.items() if column.sample}
        return replace(self, columns=filled, days=None if self.days is None else self.days[rows])

    def numbers(self, header: str) -> NDArray[np.float64]:
        where = f"{self.name}, column '{header}'"
        return read_numbers(self.columns[header], where, stated=self.options.decimal, likely=self.decimal).values


def share_numeric(column: Column) -> float:
    return float(np.mean([looks_numeric(cell) for cell in column.sample]))


def open_sample(found: Sequence[Located], options: ReadOptions) -> Sample:
    sheets = [open_sheet(item, encoding=options.encoding, sheet=options.sheet) for item in found]
    named = dict(options.columns)
    if options.attributes is not None:
        items = open_sheet(options.attributes, encoding=options.encoding)
        sheets = [with_attributes(sheet, items, [named.setdefault("id", "id")]) for sheet in sheets]
    first = sheets[0]
    chosen = matching.chosen_columns(first.name, first.headers, Market(name="new"), named)
    parts: list[tuple[int, dict[str, Column]]] = []
    for sheet in sheets:
        cells = sheet.load(range(len(sheet.headers)))
        own = {header: cells.columns[sheet.headers.index(header)] for header in sheet.headers if header}
        own |= {header: column.with_usual_serials() for header, column in own.items() if words_of(header) & DATE}
        parts.append((len(cells.lines), own))
    if not any(rows and own for rows, own in parts):
        raise InputError(f"{first.name}: has headers but no rows of data below them. Export it again.")
    headers = dict.fromkeys(header for _, own in parts for header in own if header not in options.without)
    columns = {header: _stacked([(rows, own.get(header)) for rows, own in parts]) for header in headers}
    roles = {role: first.headers[position] for role, position in chosen.items()}
    sample = Sample(first.name, columns, roles, options, first.decimal or "point")
    sample = sample.take(np.argsort(sum(_hashes(header, column) for header, column in columns.items())))
    for role, header in roles.items():
        if header not in sample.columns:
            raise InputError(
                f"{first.name}: '{header}' is empty or left out, so it cannot be the {role}. Name another."
            )
    return sample


def _stacked(parts: list[tuple[int, Column | None]]) -> Column:
    texts = [pa.repeat("", rows) if part is None else pa.array(part.values).take(part.codes) for rows, part in parts]
    return Column(pa.concat_arrays([text.cast(pa.large_string()) for text in texts]))


def _hashes(header: str, column: Column) -> NDArray[np.uint64]:
    """An empty cell adds nothing, so that a column which only later files have does not move earlier rows."""
    cells = np.array([*column.values, header], object)
    hashes = pd.util.hash_array(cells, categorize=False)
    return column.spread(np.where(cells == "", np.uint64(0), hashes * (hashes[-1] | np.uint64(1))))
