"""Joining a year, a month and a day that stand in separate columns into one column of dates."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.files.cells import Cells, Column, Sheet, text_array
from hci.files.dates import MONTH_NUMBERS
from hci.files.spelling import key
from hci.markets.market import Market
from hci.markets.matching import find, spellings


def with_joined_date(sheet: Sheet, market: Market) -> Sheet:
    """A file that lacks one of the market's `date_parts` is left as it is, since it may have whole dates."""
    wanted = market.date_parts.model_dump(exclude_none=True) if market.date_parts else {}
    found = {part: find(sheet.headers, [header]) for part, header in wanted.items()}
    if not found or not all(found.values()):
        return sheet
    parts, width = {part: positions[0] for part, positions in found.items()}, len(sheet.headers)

    def load(positions: Sequence[int]) -> Cells:
        cells = sheet.load(sorted({*parts.values(), *positions} - {width}))
        dates = joined_dates({part: cells.columns[position] for part, position in parts.items()})
        return replace(cells, columns={**cells.columns, width: dates})

    rivals = find(sheet.headers, spellings(market, "date"))
    headers = [f"{header} as written" if at in rivals else header for at, header in enumerate(sheet.headers)]
    return replace(sheet, headers=[*headers, "date"], load=load)


def joined_dates(parts: dict[str, Column]) -> Column:
    """
    >>> years, months = Column(text_array(["2020", "21", ""])), Column(text_array(["March", "4", "5"]))
    >>> joined_dates({"year": years, "month": months}).values_by_row()
    ['2020-03', '2021-04', '']
    """
    numbers = {
        part: column.spread(np.array([part_number(part, cell) for cell in column.values]))
        for part, column in parts.items()
    }
    codes, distinct = pd.MultiIndex.from_frame(pd.DataFrame(numbers)).factorize()
    labels = [_label(dict(zip(parts, row, strict=True))) for row in distinct]
    return Column(text_array(labels).take(codes))


def part_number(part: str, cell: str) -> int:
    """0 where the cell is no such part."""
    text = key(cell)
    if not (found := re.fullmatch(r"[qm]?([0-9]{1,4})", text)):
        return MONTH_NUMBERS.get(text, 0) if part == "month" else 0
    number = int(found[1])
    if part == "year":
        return number if number >= 100 else number + (2000 if number < 69 else 1900)
    return number if number <= {"month": 12, "day": 31, "quarter": 4}[part] else 0


def _label(parts: dict[str, int]) -> str:
    if not (parts["year"] and (parts.get("month") or parts.get("quarter"))):
        return ""
    if "quarter" in parts:
        return f"{parts['year']}-Q{parts['quarter']}"
    return f"{parts['year']}-{parts['month']:02}" + (f"-{parts['day']:02}" if parts.get("day") else "")
