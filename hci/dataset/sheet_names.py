"""Whether a workbook's like sheets belong together, and which field their names state."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet, text_array
from hci.files.dates import MONTH_NUMBERS, read_dates
from hci.files.like_sheets import EVERY_SHEET, NAME_HEADER, which_sheet
from hci.files.spelling import header_key
from hci.findings import note
from hci.markets import matching
from hci.markets.levels import Vocabulary
from hci.markets.market import Market


def with_sheet_names(sheet: Sheet, market: Market, options: ReadOptions) -> Sheet:
    """Sheets named by period or by grade are parts of one list. Others, such as Stock and Sold, may not be."""
    if not sheet.parts:
        return sheet
    named = [name for name, header in options.columns.items() if header_key(header) == header_key(NAME_HEADER)]
    readings = _readings(sheet, market, options)
    if named:
        return _with_names(sheet, NAME_HEADER, readings.get(named[0], sheet.parts))
    lacking = [name for name in readings if not _has_column(sheet, market, options, name)]
    if len(lacking) == 1:
        seen = f"{sheet.name}: the {lacking[0]} of each row is the name of its sheet."
        sheet = replace(sheet, findings=(*sheet.findings, note("sheet-names", seen)))
        return _with_names(sheet, lacking[0], readings[lacking[0]])
    months_of_dated_rows = _are_months(sheet.parts) and _has_column(sheet, market, options, "date")
    if (readings and not lacking) or months_of_dated_rows or options.sheet == EVERY_SHEET:
        return sheet
    raise InputError(f"{which_sheet(sheet)} If their names state a field, add --column FIELD={NAME_HEADER}.")


def _has_column(sheet: Sheet, market: Market, options: ReadOptions, name: str) -> bool:
    """`Cut` may head the shapes, so the cells must bear the header out."""
    found = matching.find(sheet.headers, matching.spellings(market, name), loosely=True)
    if name in options.columns or not found or name not in market.fields:
        return name in options.columns or bool(found)
    words = Vocabulary(market.fields[name], options.meanings(name))
    return any(words.share_known(column.sample) > 0.5 for column in sheet.load(found).columns.values())


def _readings(sheet: Sheet, market: Market, options: ReadOptions) -> dict[str, Sequence[str]]:
    """Each field of which all the names are values, with those values."""
    names = list(sheet.parts)
    found: dict[str, Sequence[str]] = {}
    years = set(re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", sheet.name))
    months = [MONTH_NUMBERS.get(name.strip().lower(), 0) for name in names]
    if all(months) and len(years) == 1 and months == sorted(months):  # Nov, Dec, Jan run into another year
        names = [f"{min(years)}-{month:02}" for month in months]
    if not np.isnat(read_dates(Column(text_array(names)), f"{sheet.name}, sheet names", options.dates).values).any():
        return {"date": names}
    for field, about in market.fields.items():
        words = Vocabulary(about, options.meanings(field))
        singular = [name if words.level(name) else name.removesuffix("s").removesuffix("S") for name in sheet.parts]
        if about.levels and all(map(words.level, singular)):
            found[field] = singular
    return found


def _are_months(names: Sequence[str]) -> bool:
    return all(name.strip().lower() in MONTH_NUMBERS for name in names)


def _with_names(sheet: Sheet, header: str, values: Sequence[str]) -> Sheet:
    last, renamed = len(sheet.headers) - 1, dict(zip(sheet.parts, values, strict=True))

    def load(positions: Sequence[int]) -> Cells:
        cells = sheet.load(positions)
        if (names := cells.columns.get(last)) is None:
            return cells
        column = Column(text_array([renamed[name] for name in names.distinct.to_pylist()]).take(names.codes))
        return replace(cells, columns={**cells.columns, last: column})

    return replace(sheet, headers=[*sheet.headers[:-1], header], load=load)
