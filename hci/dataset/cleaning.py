"""From a sheet's cells to the market's fields, with a reason for every row that does not make it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hci.dataset.cell_errors import error_faults
from hci.dataset.fields import Fault, FieldReader, Mask, Read
from hci.dataset.found_columns import FoundColumns
from hci.dataset.options import ReadOptions
from hci.dataset.stated_currency import stated_currency
from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.dates import parse_dates
from hci.files.numbers import Numbers, read_numbers
from hci.files.spelling import is_empty
from hci.findings import distinct, warning
from hci.markets import matching
from hci.markets.eligibility import ineligible, marked_rows
from hci.markets.levels import Vocabulary
from hci.markets.market import Market
from hci.markets.repeats import shared, without_repeats
from hci.markets.table import UNSOLD, CleanTable, better_market, rejections
from hci.markets.trade.list_checks import AT_LIST, checked_against_list
from hci.markets.trade.measurements import settled_by_measurements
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
        self.found = FoundColumns(sheet, market, options, demands.fields, demands.headers, priced=demands.priced)
        self.cells = self.found.cells
        self.values: dict[str, Any] = {}
        self.faults: list[Fault] = []
        self.problems = list(self.found.problems)
        self.findings = [*sheet.findings, *self.found.findings]
        self._numbers: dict[tuple, Numbers] = {}

    def table(self) -> CleanTable:
        sha256 = ahead(self.sheet.sha256)
        positions = dict(self.found.positions)
        shared_ids = None
        for name, position in positions.items():
            with self._gathering_problems():
                read = self._read_field(name, position)
                self.values[name] = read.values
                self.faults += read.faults
                self.findings += read.findings
            if name == "id" and self.market.rows == "listings" and self.demands.priced:
                shared_ids = ahead(partial(shared, self.values["id"]))
        units = self.values.get(self.market.unit or "")
        price_columns = PriceColumns(self.sheet.name, self.found.headers, self.cells, self.market, self.numbers, units)
        prices = discounts = None
        if self.demands.priced:
            with self._gathering_problems():
                prices = self._read_prices(price_columns)
                positions["price"] = prices.position
                discounts = price_columns.discounts()
        if self.problems:
            uncalculated = [str(finding) for finding in self.sheet.findings if finding.code == "formula-without-value"]
            raise InputError("\n".join(dict.fromkeys([*self.problems, *uncalculated])))
        flawed = [(reason, rows, None) for reason, rows in self.cells.flaws.items()]
        errors = error_faults(self.cells, positions, self.market)
        kept, rejected = self._sift([*flawed, *self._ineligible(discounts), *errors, *self.faults])
        unsold = self._unsold(prices, kept) if prices else np.zeros_like(kept)
        if prices:
            kept, unpriced = self._sift(self._price_faults(prices, unsold), kept)
            unquoted, seen = checked_against_list(price_columns, prices, kept, stated="currency" in self.values)
            kept, at_list = self._sift([(AT_LIST, unquoted, self.cells.columns[prices.position])], kept)
            rejected += [*unpriced, *at_list]
            self.findings += seen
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
        if not kept.any() and (advice := better_market(table.source().left_out)):
            said = f"{table.name}: no row belongs in the {self.market.name} market."
            table = table.with_findings(warning("other-market", said, advice))
        return without_repeats(table, shared_ids()[kept]) if shared_ids else table

    @contextmanager
    def _gathering_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems.append(str(error))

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

    def numbers(self, position: int, *suffixes: str) -> Numbers:
        if (position, *suffixes) not in self._numbers:
            column, where = self.cells.columns[position], self.found.where(position)
            self._numbers[position, *suffixes] = read_numbers(
                column, where, stated=self.options.decimal, likely=self.sheet.decimal, suffixes=suffixes
            )
        return self._numbers[position, *suffixes]

    def _read_field(self, name: str, position: int) -> Read:
        column, where, options = self.found.columns[name], self.found.where(position), self.options
        if name in self.market.fields and self.market.fields[name].ambiguous:
            vocabulary = Vocabulary(self.market.fields[name], options.meanings(name))
            means, seen = settled_by_measurements(name, column, vocabulary, self.sheet, self.values.get("carat"), where)
            options = replace(options, means={**options.means, **means}) if means else options
            self.findings += seen
        reader = FieldReader(name, column, where, self.market, options)
        suffixes = self.market.fields[name].suffixes if name in self.market.fields else []
        return reader.read(
            lambda: self.numbers(position, *suffixes).values,
            needed=name in self.found.needed,
            whole_feed=self.demands.priced,
        )

    def _read_prices(self, columns: PriceColumns) -> Prices:
        prices = read_prices(columns, self.found.chosen.get("price"), self.options.price_is, self.demands.price_is)
        if prices is None:
            empty = matching.find(self.sheet.headers, matching.spellings(self.market, "price"))
            raise InputError(self.found.missing("price", empty[0] if empty else None))
        self.values["price"] = prices.total
        self.findings += prices.findings
        return prices

    def _ineligible(self, discounts: np.ndarray | None) -> list[Fault]:
        marks = list(marked_rows(self.market, self.found.headers, self.cells.columns, self.found.columns, discounts))
        faults, seen = ineligible(self.market, self.sheet, marks, discounts, whole_feed=self.demands.priced)
        self.findings += seen
        return faults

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
