"""What a file of holdings says was paid for each item, and when."""

from dataclasses import dataclass

import numpy as np

from hci.baseline.coded import Floats, Rows
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.dates import parse_dates
from hci.files.money import SHARED_SIGNS, currency_code, split_currency
from hci.files.numbers import Numbers, read_numbers
from hci.files.spelling import is_empty
from hci.findings import Finding, warning
from hci.markets.matching import find
from hci.valuation.movement import Movement

_PRICES = ("purchase price", "price paid", "paid", "bought for", "acquisition price", "acquisition cost")
_DATES = ("purchase date", "date of purchase", "date purchased", "purchased", "date bought", "bought", "acquired")


@dataclass(frozen=True, eq=False)
class Purchases:
    prices: Floats
    periods: Rows
    """-1 where an item has no purchase that the series can move."""
    findings: list[Finding]

    @classmethod
    def none(cls, count: int, *findings: Finding) -> "Purchases":
        return cls(np.full(count, np.nan), np.full(count, -1), list(findings))


def read_purchases(
    sheet: Sheet, count: int, options: ReadOptions, movement: Movement, currency: str | None
) -> Purchases:
    bare = [split_currency(header)[0] for header in sheet.headers]
    found = [position for names in (_PRICES, _DATES) for position in find(bare, names)[:1]]
    if len(found) < 2:
        need = "A purchase needs both a `purchase price` and a `purchase date`."
        halves = (f"{sheet.name}: '{sheet.headers[at]}' is not used. {need}" for at in found)
        return Purchases.none(count, *(warning("purchase-unused", said) for said in halves))
    columns = sheet.load(sorted(found)).columns
    (paid, where), (when, where_dated) = ((columns[at], f"{sheet.name}, column '{sheet.headers[at]}'") for at in found)
    numbers = read_numbers(paid, where, stated=options.decimal, likely=sheet.decimal)
    stated = _currencies(sheet, sheet.headers[found[0]], numbers)
    if len(foreign := sorted(stated - {currency}) if currency else sorted(stated)) > (0 if currency else 1):
        raise InputError(
            f"{where}: has prices in {' and '.join(foreign)}, and values are in {currency or 'one currency'}. "
            "Convert them, or pass --basis model."
        )
    days = parse_dates(when, where=where_dated, order=options.dates)
    periods = np.where(numbers.values > 0, movement.periods_of(days), -1)
    unused = int((paid.where([not is_empty(cell) for cell in paid.values]) & (periods < 0)).sum())
    said = f"Purchases with no readable price, or no date within the series: {unused:,}. The model values those items."
    return Purchases(numbers.values, periods, [warning("purchase-unused", said)] * bool(unused))


def _currencies(sheet: Sheet, header: str, numbers: Numbers) -> set[str]:
    """Those that the header, the cells or a column of currencies state. A bare "$" names no country."""
    signs = [] if numbers.currencies is None else list(numbers.currencies.dropna().unique())
    for at in find(sheet.headers, ["purchase currency", "currency"])[:1]:
        signs += [
            cell
            for cell, price in zip(sheet.load([at]).columns[at].values_by_row(), numbers.values, strict=True)
            if price > 0
        ]
    codes = [currency_code(sign) for sign in signs if sign not in SHARED_SIGNS]
    return set(filter(None, [*codes, split_currency(header.replace(" $", "").replace("($)", ""))[1]]))
