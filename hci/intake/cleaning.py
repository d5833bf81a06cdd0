"""From a sheet's cells to the market's fields, with a reason for every row that does not make it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError, did_you_mean
from hci.intake import matching
from hci.intake.attributes import read_ids
from hci.intake.cells import Column, Sheet
from hci.intake.dates import date_in_name, read_dates
from hci.intake.eligibility import excluded_rows
from hci.intake.levels import Vocabulary, categorical, read_levels
from hci.intake.money import currency_code
from hci.intake.numbers import Numbers, read_numbers
from hci.intake.options import ReadOptions
from hci.intake.prices import PriceColumns, Prices, read_prices
from hci.intake.spelling import is_empty
from hci.intake.stated_currency import stated_currency
from hci.intake.table import UNSOLD, CleanTable, rejections
from hci.markets.market import Market

Mask = NDArray[np.bool_]
_NO_SALE = re.compile(r"not sold|unsold|no sale|bought[ -]?in|b/?i|passed|pass|withdrawn|none", re.IGNORECASE)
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
        wanted = matching.find(sheet.headers, matching.all_spellings(market), loosely=True)
        self.cells = sheet.load(sorted({*wanted, *self.chosen.values()}))
        if not len(self.cells.lines):
            raise InputError(f"{sheet.name}: has headers but no rows of data below them. Export it again.")
        self.values: dict[str, Any] = {}
        self.faults: list[tuple[str, Mask, Column | None]] = []
        self.problems: list[str] = []
        self.notes, self.warnings = list(sheet.notes), list(sheet.warnings)
        self.numbers = cache(self._read_numbers)

    def table(self, sha256: str) -> CleanTable:
        positions = self._match_columns()
        for name, position in positions.items():
            with self._gathering_problems():
                self._read_field(name, position)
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
        ineligible = []
        for rule, rows, column in excluded_rows(
            self.market, self.sheet.headers, self.cells.columns, positions, discounts
        ):
            ineligible.append((rule.reason, rows, column))
            if rule.warning and rows.any():
                self.warnings.append(f"{self.sheet.name}: {rule.warning}")
        flawed = [(reason, rows, None) for reason, rows in self.cells.flaws.items()]
        kept, rejected = self._sift([*flawed, *ineligible, *self.faults])
        unsold = self._unsold(prices, kept) if prices else np.zeros_like(kept)
        if prices:
            kept, unpriced = self._sift(self._price_faults(prices, unsold), kept)
            rejected += unpriced
        currency = self._settle_currency(prices, kept) if prices else None
        ordered = [name for name in self.market.names if name in self.values]
        frame = pd.DataFrame({name: self.values[name] for name in ordered}, copy=False)
        frame.index = pd.Index(self.cells.lines, name="line")
        return CleanTable(
            rows=frame if kept.all() else frame[kept],
            rejected=pd.concat([rejections(), *rejected]),
            market=self.market,
            name=self.sheet.name,
            sha256=sha256,
            path=self.sheet.path,
            date=self.options.snapshot_date() or date_in_name(self.sheet.name, self.options.dates),
            headers={name: self.sheet.headers[positions[name]] for name in self.market.names if name in positions},
            price_basis=prices.basis if prices else "",
            currency=currency,
            unsold=frame[unsold].assign(price=np.nan),
            notes=tuple(self.notes),
            warnings=tuple(dict.fromkeys(self.warnings)),
        )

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
        needed = {*self.demands.fields, *filter(self.market.requires, self.market.fields)}
        if any(self.options.window()):
            needed.add("date")
        # A retailer's `date` is the day of delivery, so listings are dated by a column only on request.
        if (
            "date" not in needed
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
            if name in needed - {*positions, "price"}
        ]
        self.needed = needed
        return positions

    def _missing(self, name: str, empty: int | None) -> str:
        if name in self.options.without:
            return f"{self.sheet.name}: {name} is needed here, so it cannot be among --without."
        if empty is not None:
            return f"{self._where(empty)}: is empty, and {name} is needed. Fill it, or name another with --column {name}=HEADER."
        headers = [header[:40] for header in self.sheet.headers if header]
        hint = (
            did_you_mean(name, headers)
            or f" Its headers are: {', '.join(headers[:25])}{', ...' * (len(headers) > 25)}."
        )
        return f"{self.sheet.name}: has no {name} column. Add one, or name it with --column {name}=HEADER.{hint}"

    def _read_numbers(self, position: int, *suffixes: str) -> Numbers:
        column, stated = self.cells.columns[position], self.options.decimal
        return read_numbers(column, self._where(position), stated=stated, likely=self.sheet.decimal, suffixes=suffixes)

    def _read_field(self, name: str, position: int) -> None:
        column, where = self.cells.columns[position], self._where(position)
        if name == "id":
            self.values[name] = pd.array(read_ids(column), dtype="str")
        elif name == "date":
            self._read_dates(column, where)
        elif name == "currency":
            codes = [None if is_empty(value) else currency_code(value) for value in column.values]
            self.values[name] = categorical(codes, column)
            self._fault("with an unknown currency", self.values[name].isna() & ~_blank(column), column)
        elif self.market.fields[name].kind in ("number", "money"):
            self._read_number(name, position)
        else:
            vocabulary = Vocabulary(self.market.fields[name], self.options.meanings(name))
            levels = read_levels(column, name, vocabulary, where, whole_feed=self.demands.priced)
            self.values[name] = levels.values
            self.notes += levels.notes
            self._fault(f"with an unknown {name}", levels.unknown, column)
            if self.market.requires(name):
                self._fault(f"with no {name}", levels.values.isna(), None)

    def _read_dates(self, column: Column, where: str) -> None:
        dates = read_dates(column, where, self.options.dates)
        self.values["date"] = days = dates.values
        if dates.coarse:
            self.notes.append(f"{where}: {dates.coarse:,} dates name no day, and count as their period's first.")
        if "date" in self.needed:
            self._fault("with no readable date", np.isnat(days), column)
        first, last = self.options.window()
        if first:
            self._fault(f"dated before {first}", days < np.datetime64(first), None)
        if last:
            self._fault(f"dated after {last}", days > np.datetime64(last), None)

    def _read_number(self, name: str, position: int) -> None:
        about, column = self.market.fields[name], self.cells.columns[position]
        values = self.numbers(position, *about.suffixes).values
        if about.kind == "money":
            self.values[name] = np.where(values >= 0, values, np.nan)
            return
        positive = about.log or name == self.market.unit
        if about.unknown:
            values = np.where(np.array([*map(Vocabulary(about).is_blank, column.values)])[column.codes], np.nan, values)
        missing = np.isnan(values)
        if self.market.requires(name):
            self._fault(f"whose {name} is no number", missing, column)
        elif missing.any() and about.feature and self.market.rows == "listings":
            self._fault(f"whose {name} is no number", missing & ~_blank(column), column)
        elif missing.any() and (unread := int((missing & ~_blank(column)).sum())):
            self.notes.append(f"{self._where(position)}: {unread:,} cells are no number, and count as empty.")
        if about.minimum is not None:
            self._fault(f"with {name} under {about.minimum:g}", values < about.minimum, column)
        if about.below is not None:
            self._fault(f"with {name} of {about.below:g} or more", values >= about.below, column)
        if positive and self.market.requires(name):
            self._fault(f"with {name} of 0 or less", values <= 0, column)
        elif positive:
            values = np.where(values > 0, values, np.nan)  # 0 and -1 are how records say "not known"
        self.values[name] = values

    def _read_prices(self, columns: PriceColumns) -> Prices:
        prices = read_prices(columns, self.chosen.get("price"), self.options.price_is, self.demands.price_is)
        if prices is None:
            empty = matching.find(self.sheet.headers, matching.spellings(self.market, "price"))
            raise InputError(self._missing("price", empty[0] if empty else None))
        self.values["price"] = prices.total
        self.warnings += prices.warnings
        return prices

    def _unsold(self, prices: Prices, among: Mask) -> Mask:
        unpriced = among & ~(prices.total > 0)
        if self.market.rows != "sales" or not unpriced.any():
            return np.zeros_like(among)
        column = self.cells.columns[prices.position].take(np.flatnonzero(unpriced))
        no_sale = np.array([is_empty(value) or bool(_NO_SALE.fullmatch(value)) for value in column.values])
        unpriced[unpriced] = no_sale[column.codes] | np.isin(prices.total[unpriced], (0, -1))
        return unpriced

    def _price_faults(self, prices: Prices, unsold: Mask) -> list[tuple[str, Mask, Column | None]]:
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

    def _fault(self, reason: str, rows: Mask, column: Column | None) -> None:
        self.faults.append((reason, np.asarray(rows), column))

    def _sift(
        self, faults: list[tuple[str, Mask, Column | None]], among: Mask | None = None
    ) -> tuple[Mask, list[pd.DataFrame]]:
        """Give each row the first reason that applies to it."""
        kept = np.ones(len(self.cells.lines), bool) if among is None else among.copy()
        rejected = []
        for reason, rows, column in faults:
            if len(at := np.flatnonzero(rows & kept)):
                shown = pd.array(column.take(at).text(), dtype="str") if column is not None else ""
                rejected.append(rejections(self.cells.lines[at], reason, shown))
                kept[at] = False
        return kept, rejected


def _blank(column: Column) -> Mask:
    return np.array([is_empty(value) for value in column.values])[column.codes]
