"""`hci.draft_market`: a first market file, guessed from the user's own data, for them to correct."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from hci.dataset.attributes import with_attributes
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.cells import Column, Sheet
from hci.files.dates import read_dates
from hci.files.locating import Input, Inputs, locate, locate_one
from hci.files.numbers import looks_numeric, read_numbers
from hci.files.sheets import open_sheet
from hci.files.spelling import header_words
from hci.findings import Finding, note
from hci.markets import matching
from hci.markets.market import RESERVED, Market, load_market

_ROLE_WORDS = {
    "price": {"price", "amount", "cost", "paid", "hammer", "proceeds"},
    "id": {"id", "sku", "serial", "vin", "parcel"},
    "currency": {"currency", "ccy"},
}
_MOSTLY = 0.9
_PREAMBLE = """\
# A draft, guessed from the data: check every line.
# - Remove any field that is worked out from the price, or is known only after the sale. It would hide price changes.
# - A number that is only a code, such as a district, is better as kind = "category".
# - A category whose levels have an order is better as kind = "grade", with `levels` from lowest to highest.
# - If price scales with one number, such as a weight or an area, name that field as `unit`.
"""


def draft_market(source: Input, *, name: str | None = None, **reading: Any) -> str:
    """The text of a market file. `columns` may name the price, date, id or currency."""
    options = ReadOptions(**reading)
    found = locate_one(source)
    sheet = open_sheet(found, encoding=options.encoding, sheet=options.sheet)
    if options.attributes is not None:
        sheet = with_attributes(
            sheet, open_sheet(options.attributes, encoding=options.encoding), [options.columns.get("id", "id")]
        )
    loaded = sheet.load(range(len(sheet.headers))).columns
    columns = {position: column for position, column in loaded.items() if sheet.headers[position] and column.sample}
    roles = _roles(sheet, columns, options)
    draft: dict[str, Any] = {
        "format": 1,
        "name": name or Path(found.name).stem,
        "rows": "sales" if "date" in roles else "listings",
    }
    draft |= {role: [sheet.headers[position]] for role, position in roles.items() if role != "price"}
    draft |= {"price": {"total": [sheet.headers[roles["price"]]]}, "classes": {"quantiles": 5}, "fields": {}}
    for position, column in columns.items():
        header = sheet.headers[position]
        if position not in roles.values() and header not in options.without:
            field = header if header not in RESERVED else f"{header} field"
            draft["fields"][field] = _field(sheet, header, column) | ({"headers": [header]} if field != header else {})
    return _PREAMBLE + tomli_w.dumps(draft)


def _roles(sheet: Sheet, columns: dict[int, Column], options: ReadOptions) -> dict[str, int]:
    roles = matching.chosen_columns(sheet.name, sheet.headers, Market(name="new"), options.columns)
    words = {position: set(header_words(sheet.headers[position])) for position in columns}
    for role, wanted in _ROLE_WORDS.items():
        fitting = [p for p in columns if words[p] & wanted and (role != "price" or _share_numeric(columns[p]) > 0.5)]
        if fitting and role not in roles:
            roles[role] = min(fitting, key=lambda position: len(words[position]))
    if "price" not in roles:
        raise InputError(f"{sheet.name}: no column looks like the price. Name it with --column price=HEADER.")
    free = [position for position in columns if position not in roles.values()]
    dated = [p for p in free if _holds_dates(columns[p], bool(words[p] & {"date", "timestamp", "time"}))]
    if dated and "date" not in roles:
        roles["date"] = max(dated, key=lambda position: bool(words[position] & {"sale", "sold", "auction"}))
    unique = [
        p
        for p in free
        if p not in dated and _is_free_text(columns[p]) and not any(" " in cell for cell in columns[p].sample)
    ]
    if unique and "id" not in roles:
        roles["id"] = unique[0]
    return roles


def _share_numeric(column: Column) -> float:
    return float(np.mean([looks_numeric(cell) for cell in column.sample]))


def _holds_dates(column: Column, headed_so: bool) -> bool:
    if _share_numeric(column) > _MOSTLY and not headed_so:
        return False
    try:
        return bool(
            (~np.isnat(read_dates(column.take(np.arange(min(len(column), 500))), "", None).values)).mean() > 0.5
        )
    except InputError:  # only dates can be ambiguous between day and month
        return True


def _is_free_text(column: Column) -> bool:
    return _share_numeric(column) < _MOSTLY and len(column.values) > max(30, len(column) / 2)


def _field(sheet: Sheet, header: str, column: Column) -> dict[str, Any]:
    if set(header_words(header)) & {*_ROLE_WORDS["price"], *_ROLE_WORDS["id"], "estimate", "date"}:
        return {"kind": "text"}
    if _share_numeric(column) > _MOSTLY:
        values = read_numbers(column, header, likely=sheet.decimal or "point").values
        low, middle, high = np.nanquantile(values, [0, 0.5, 0.99])
        return {"kind": "number"} | ({"log": True} if low > 0 and high > 2 * middle else {})
    for separator in "/;|,":
        lists = [cell.split(separator) for cell in set(column.sample)]
        traits = {trait.strip() for traits in lists for trait in traits}
        if (
            np.mean([len(traits) > 1 for traits in lists]) > 0.3
            and len(traits) < min(len(lists), 500)
            and not re.search("://", column.sample[0])
        ):
            return {"kind": "traits", "separator": separator}
    return {"kind": "text" if _is_free_text(column) else "category"}


@dataclass(frozen=True)
class Draft:
    market: Market
    text: str
    """The market file."""
    findings: tuple[Finding, ...]
    """What was assumed."""


def draft(sources: Inputs, *, name: str | None = None, **reading: Any) -> Draft:
    text = draft_market(locate(sources)[0], name=name, **reading)
    market = load_market(tomllib.loads(text))
    return Draft(market, text, (note("draft-fields", f"The characteristics are {', '.join(market.features)}."),))
