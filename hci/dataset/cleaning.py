"""From a sheet's cells to the market's fields, with a reason for every row that does not make it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hci.dataset.fields import Fault, FieldReader, Mask, Read
from hci.dataset.options import ReadOptions
from hci.dataset.stated_currency import stated_currency
from hci.errors import InputError, did_you_mean
from hci.files.cells import Sheet
from hci.files.dates import parse_dates
from hci.files.numbers import Numbers, read_numbers
from hci.files.spelling import is_empty
from hci.findings import distinct, warning
from hci.markets import matching
from hci.markets.eligibility import caption_warnings, excluded_rows
from hci.markets.market import Market
from hci.markets.table import UNSOLD, CleanTable, rejections
from hci.markets.trade.price_columns import PriceColumns, Prices
from hci.markets.trade.prices import read_prices
from hci.parallel import ahead

_NO_SALE = re.compile(
    r"not sold|unsold|no sale|bought[ -]?in|b/?i|passed|pass|withdrawn|none|[$£€¥₩₹₪]|"
    r"invendu|unverkauft|återrop|유찰|流拍|未成交",
    re.IGNORECASE,
)
_LARGEST_PRICE = 1e15


@dataclass(frozen=True)
class Demands:
    """What the caller needs of a file, beyond what its market does."""

    fields: Sequence[str] = ()
    """Each must have a column."""
    priced: bool = True
    """False for items to be valued: they need no price, and each row stands alone."""
    headers: Mapping[str, str] = field(default_factory=dict)
    price_is: tuple[str, str] | None = None
    """A price column's header and what it holds. With `headers`, how the user explained the baseline's files."""


class Cleaning:
    """One file's way through the reader. Problems are gathered, so that the user hears of them all at once."""

    def __init__(self, sheet: Sheet, market: Market, options: ReadOptions, demands: Demands) -> None:
        self.sheet, self.market, self.options, self.demands = sheet, market, options, demands
        usual = {name: header for name, header in demands.headers.items() if matching.find(sheet.headers, [header])}
        self.chosen = matching.chosen_columns(sheet.name, sheet.headers, market, {**usual, **options.columns})
        wanted = matching.find(
            sheet.headers, matching.all_spellings(market, set(options.without) - {"price"}), loosely=True
        )
        self.cells = sheet.load(sorted({*wanted, *self.chosen.values()}))
        if not len(self.cells.lines):
            raise InputError(f"{sheet.name}: has headers but no rows of data below them. Export it again.")
        self.needed = {
            *demands.fields,
            *filter(market.requires, market.fields),
            *(["date"] if any(options.window()) else []),
        }
        self.values: dict[str, Any] = {}
        self.faults: list[Fault] = []
        self.problems: list[str] = []
        self.findings = list(sheet.findings)
        self._numbers: dict[tuple, Numbers] = {}

    def table(self) -> CleanTable:
        sha256 = ahead(self.sheet.sha256)
        positions = self._match_columns()
        shared_ids = None
        for name, position in positions.items():
            with self._gathering_problems():
                read = self._read_field(name, position)
                self.values[name] = read.values
                self.faults += read.faults
                self.findings += read.findings
            if name == "id" and self.market.rows == "listings" and self.demands.priced:
                shared_ids = ahead(partial(_shared, self.values["id"]))
        units = self.values.get(self.market.unit or "")
        price_columns = PriceColumns(self.sheet.name, self.sheet.headers, self.cells, self.market, self.numbers, units)
        prices = discounts = None
        if self.demands.priced:
            with self._gathering_problems():
                prices = self._read_prices(price_columns)
                positions["price"] = prices.position
                discounts = price_columns.discounts()
        if self.problems:
            raise InputError("\n".join(dict.fromkeys(self.problems)))
        ineligible = self._ineligible(positions, discounts)
        flawed = [(reason, rows, None) for reason, rows in self.cells.flaws.items()]
        kept, rejected = self._sift([*flawed, *ineligible, *self.faults])
        unsold = self._unsold(prices, kept) if prices else np.zeros_like(kept)
        if prices:
            kept, unpriced = self._sift(self._price_faults(prices, unsold), kept)
            rejected += unpriced
        currency = self._settle_currency(prices, kept) if prices else None
        ordered = [name for name in self.market.names if name in self.values]
        frame = pd.DataFrame({name: self.values[name] for name in ordered}, copy=False)
        frame.index = pd.Index(self.cells.lines, name="line", copy=False)
        table = CleanTable(
            rows=frame if kept.all() else frame[kept],
            rejected=pd.concat([rejections(), *rejected]),
            market=self.market,
            name=self.sheet.name,
            sha256=sha256(),
            path=self.sheet.path,
            date=self.options.date_of(self.sheet.name),
            headers={name: self.sheet.headers[positions[name]] for name in self.market.names if name in positions},
            price_basis=prices.basis if prices else "",
            currency=currency,
            unsold=(frame[unsold] if unsold.any() else frame.iloc[:0]).assign(price=np.nan),
            findings=distinct(self.findings),
            reduced=bool(prices and prices.reduced),
            date_range=self._date_range(kept),
        )
        return _without_repeats(table, shared_ids()[kept]) if shared_ids else table

    @contextmanager
    def _gathering_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append(str(error))

    def _where(self, position: int) -> str:
        return f"{self.sheet.name}, column '{self.sheet.headers[position]}'"

    def _match_columns(self) -> dict[str, int]:
        ignored = {"price", *self.options.without}
        # A retailer's `date` is the day of delivery, so listings are dated by a column only on request.
        if (
            "date" not in self.needed
            and (self.market.rows == "listings" or not self.demands.priced)
            and "date" not in self.chosen
        ):
            ignored.add("date")
        fields = [name for name in self.market.names if name not in ignored]
        found = matching.match_fields(
            self.sheet.name, self.sheet.headers, self.cells.columns, self.market, fields, self.chosen
        )
        positions = found.positions if self.demands.priced else found.positions | found.empty
        self.problems += found.problems
        self.problems += [
            self._missing(name, found.empty.get(name))
            for name in self.market.names
            if name in self.needed - {*positions, "price"}
        ]
        return positions

    def _date_range(self, kept: Mask) -> tuple[date, date] | None:
        """Of listings too, whose dates are otherwise unread, unless the file's name dates them."""
        days = self.values.get("date")
        if days is None and "date" not in self.options.without and not self.options.date_of(self.sheet.name):
            for position in matching.find(self.sheet.headers, matching.spellings(self.market, "date"))[:1]:
                with suppress(InputError):
                    days = parse_dates(self.cells.columns[position], where="", order=self.options.dates)
        if days is None or not len(days := days[kept & ~np.isnat(days)]):
            return None
        return days.min().astype("datetime64[D]").item(), days.max().astype("datetime64[D]").item()

    def _missing(self, name: str, empty: int | None) -> str:
        if name in self.options.without:
            return f"{self.sheet.name}: {name} is needed here, so it cannot be among --without."
        if empty is not None:
            return (
                f"{self._where(empty)}: is empty, and {name} is needed. "
                f"Fill it, or name another with --column {name}=HEADER."
            )
        headers = [header[:40] for header in self.sheet.headers if header]
        hint = (
            did_you_mean(name, headers)
            or f" Its headers are: {', '.join(headers[:25])}{', ...' * (len(headers) > 25)}."
        )
        return f"{self.sheet.name}: has no {name} column. Add one, or name it with --column {name}=HEADER.{hint}"

    def numbers(self, position: int, *suffixes: str) -> Numbers:
        if (position, *suffixes) not in self._numbers:
            column, where = self.cells.columns[position], self._where(position)
            self._numbers[position, *suffixes] = read_numbers(
                column, where, stated=self.options.decimal, likely=self.sheet.decimal, suffixes=suffixes
            )
        return self._numbers[position, *suffixes]

    def _read_field(self, name: str, position: int) -> Read:
        reader = FieldReader(name, self.cells.columns[position], self._where(position), self.market, self.options)
        suffixes = self.market.fields[name].suffixes if name in self.market.fields else []
        return reader.read(
            lambda: self.numbers(position, *suffixes).values, needed=name in self.needed, whole_feed=self.demands.priced
        )

    def _read_prices(self, columns: PriceColumns) -> Prices:
        prices = read_prices(columns, self.chosen.get("price"), self.options.price_is, self.demands.price_is)
        if prices is None:
            empty = matching.find(self.sheet.headers, matching.spellings(self.market, "price"))
            raise InputError(self._missing("price", empty[0] if empty else None))
        self.values["price"] = prices.total
        self.findings += prices.findings
        return prices

    def _ineligible(self, positions: dict[str, int], discounts: np.ndarray | None) -> list[Fault]:
        found = list(excluded_rows(self.market, self.sheet.headers, self.cells.columns, positions, discounts))
        met = [rule for rule, rows, _ in found if rows.any()]
        self.findings += [warning("excluded", f"{self.sheet.name}: {rule.warning}") for rule in met if rule.warning]
        self.findings += caption_warnings(self.market, self.sheet, {rule.reason for rule in met})
        return [(rule.reason, rows, column) for rule, rows, column in found]

    def _unsold(self, prices: Prices, among: Mask) -> Mask:
        unpriced = among & ~(prices.total > 0)
        if self.market.rows != "sales" or not unpriced.any():
            return np.zeros_like(among)
        column = self.cells.columns[prices.position].take(np.flatnonzero(unpriced))
        no_sale = np.array([is_empty(value) or bool(_NO_SALE.fullmatch(value)) for value in column.values])
        unpriced[unpriced] = no_sale[column.codes] | np.isin(prices.total[unpriced], (0, -1))
        return unpriced

    def _price_faults(self, prices: Prices, unsold: Mask) -> list[Fault]:
        column = self.cells.columns[prices.position]
        return [
            (UNSOLD, unsold, column),
            ("whose price is no number", np.isnan(prices.total), column),
            ("with a price of 0 or less", prices.total <= 0, column),
            ("with an impossible price", (prices.total > _LARGEST_PRICE) | (prices.total < 1 / _LARGEST_PRICE), column),
            (f"whose total and price per {self.market.unit} disagree", prices.contradicted, column),
        ]

    def _settle_currency(self, prices: Prices, kept: Mask) -> str | None:
        """Return the file's one currency, or leave a column of them."""
        stated = stated_currency(prices, self.sheet.headers[prices.position], self.values.pop("currency", None), kept)
        if isinstance(stated, pd.Categorical):
            self.values["currency"] = stated
            return None
        return stated

    def _sift(self, faults: list[Fault], among: Mask | None = None) -> tuple[Mask, list[pd.DataFrame]]:
        """Give each row the first reason that applies to it."""
        kept = np.ones(len(self.cells.lines), bool) if among is None else among.copy()
        rejected = []
        for reason, rows, column in faults:
            if len(at := np.flatnonzero(rows & kept)):
                shown = pd.array(column.take(at).text, dtype="str") if column is not None else ""
                rejected.append(rejections(self.cells.lines[at], reason, shown))
                kept[at] = False
        return kept, rejected


def _shared(ids: Any) -> Mask:
    return np.array(pd.Series(ids).duplicated(keep=False))


def _without_repeats(table: CleanTable, suspects: Mask) -> CleanTable:
    """One item listed twice. Dealers reuse each other's stock numbers, so the id alone does not show it."""
    if suspects.any():
        suspects &= table.rows["id"].notna().to_numpy()
        suspects[suspects] = table.rows[suspects].duplicated().to_numpy()
    return table.leave_out(suspects, "that repeat an earlier row", "id")
