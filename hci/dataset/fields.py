"""Reading one field's column, by the field's kind."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.ages import decimal_years
from hci.dataset.attributes import read_ids
from hci.dataset.currency_names import named_currency
from hci.dataset.measures import read_measures
from hci.dataset.options import ReadOptions
from hci.files.cells import Column
from hci.files.dates import read_dates
from hci.files.numbers import looks_numeric
from hci.files.spelling import is_empty
from hci.findings import Finding, note
from hci.markets.levels import Vocabulary, categorical, read_levels
from hci.markets.market import Market

Mask = NDArray[np.bool_]
Fault = tuple[str, Mask, Column | None]
"""A reason to leave rows out, the rows, and the column that shows it."""


@dataclass(frozen=True, eq=False)
class Read:
    values: Any
    faults: list[Fault] = field(default_factory=list)
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False)
class FieldReader:
    name: str
    column: Column
    where: str
    market: Market
    options: ReadOptions

    def read(self, numbers: Callable[[], NDArray[np.float64]], *, needed: bool, whole_feed: bool) -> Read:
        if self.name == "id":
            return Read(pd.array(read_ids(self.column), dtype="str"))
        if self.name == "date":
            return self._dates(needed)
        if self.name == "currency":
            codes = categorical(
                [None if is_empty(cell) else named_currency(cell) for cell in self.column.values], self.column
            )
            return Read(codes, [("with an unknown currency", codes.isna() & self._filled(), self.column)])
        kind = self.market.fields[self.name].kind
        if (unit := self.market.fields[self.name].measured_in) is not None:
            return self._number(read_measures(self.column, unit, self.where, self.options.decimal))
        if self.market.fields[self.name].year_made and not any(map(looks_numeric, self.column.sample[:20])):
            return self._number(decimal_years(read_dates(self.column, self.where, self.options.dates).values))
        if kind == "money":
            return Read(np.where(numbers() >= 0, numbers(), np.nan))
        return self._number(numbers()) if kind == "number" else self._levels(whole_feed)

    def _filled(self) -> Mask:
        return self.column.where([not is_empty(cell) for cell in self.column.values])

    def _dates(self, needed: bool) -> Read:
        dates, (first, last) = read_dates(self.column, self.where, self.options.dates), self.options.window()
        days = dates.values
        faults: list[Fault] = [("with no readable date", np.isnat(days), self.column)] if needed else []
        if first:
            faults.append((f"dated before {first}", days < np.datetime64(first), None))
        if last:
            faults.append((f"dated after {last}", days > np.datetime64(last), None))
        seen = f"{self.where}: {dates.coarse:,} dates name no day, and count as their period's first."
        return Read(days, faults, (note("coarse-dates", seen),) if dates.coarse else ())

    def _levels(self, whole_feed: bool) -> Read:
        vocabulary = Vocabulary(self.market.fields[self.name], self.options.meanings(self.name))
        levels = read_levels(self.column, self.name, vocabulary, self.where, whole_feed=whole_feed)
        faults: list[Fault] = [(f"with an unknown {self.name}", levels.unknown, self.column)]
        if self.market.requires(self.name):
            faults.append((f"with no {self.name}", levels.values.isna(), None))
        return Read(levels.values, faults, levels.findings)

    def _number(self, values: NDArray[np.float64]) -> Read:
        name, column, about = self.name, self.column, self.market.fields[self.name]
        required, missing = self.market.requires(name), np.isnan(values)
        unread = missing if required or not missing.any() else missing & self._filled()
        if about.unknown:
            unknown = column.where([*map(Vocabulary(about).is_blank, column.values)])
            values, unread = np.where(unknown, np.nan, values), (unread | unknown) if required else unread & ~unknown
        faults: list[Fault] = []
        findings: tuple[Finding, ...] = ()
        # A sale is too precious to lose over a field that it can do without.
        if required or (about.feature and self.market.rows == "listings"):
            faults.append((f"whose {name} is no number", unread, column))
        elif unread.any():
            seen = f"{self.where}: {int(unread.sum()):,} cells are no number, and count as empty."
            findings = (note("unread-numbers", seen, figures={"field": name, "cells": int(unread.sum())}),)
        if about.minimum is not None:
            faults.append((f"with {name} under {about.minimum:g}", values < about.minimum, column))
        if about.below is not None:
            faults.append((f"with {name} of {about.below:g} or more", values >= about.below, column))
        if required and (about.log or name == self.market.unit):
            faults.append((f"with {name} of 0 or less", values <= 0, column))
        elif about.log:
            values = np.where(values > 0, values, np.nan)  # 0 and -1 are how records say "not known"
        return Read(values, faults, findings)
