"""A draft in the making: the roles, and what is proposed for each other column."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hci.dataset.ages import decimal_years
from hci.dataset.drafting.dating import Dating
from hci.dataset.drafting.outcome import UnsoldFlag
from hci.dataset.drafting.sample import Sample
from hci.dataset.drafting.words import words_of
from hci.dataset.explained import Codes, Floats, share_explained, within
from hci.errors import InputError
from hci.files.cells import Column
from hci.files.spelling import is_empty

_TIME_BINS = 24


@dataclass(eq=False)
class Candidate:
    header: str
    column: Column
    field: dict[str, Any]
    """Its keys in the market file."""
    numbers: Floats | None = None
    reason: str | None = None
    """Why it is left out."""
    remark: str | None = None

    @property
    def kind(self) -> str:
        return str(self.field["kind"])

    @cached_property
    def words(self) -> set[str]:
        return words_of(self.header)

    @cached_property
    def filled(self) -> np.ndarray:
        return self.column.where([not is_empty(cell) for cell in self.column.values])

    @property
    def codes(self) -> Codes:
        return self.column.codes

    @cached_property
    def levels(self) -> int:
        return int(np.count_nonzero(np.bincount(self.codes[self.filled])))

    @cached_property
    def share_alone(self) -> float:
        """Of the filled rows, those whose value no other row has."""
        return float((self.column.counts[self.codes[self.filled]] == 1).mean())

    @property
    def values(self) -> Floats:
        assert self.numbers is not None
        return self.numbers

    @property
    def shaped(self) -> Floats:
        """The number as a regression would take it."""
        return np.log(np.where(self.values > 0, self.values, np.nan)) if self.field.get("log") else self.values

    def leave_out(self, reason: str) -> None:
        self.reason = reason


@dataclass(eq=False)
class Proposal:
    sample: Sample
    """The rows that sold."""
    dating: Dating
    price: str
    currency: str | None
    unsold: UnsoldFlag | None
    prices: Floats
    candidates: list[Candidate] = field(default_factory=list)
    id: str | None = None
    age: Candidate | None = None
    main: Candidate | None = None
    follows_same_item: str | None = None
    """The header of an age that had to be left out."""

    @classmethod
    def of(
        cls, sample: Sample, dating: Dating, price: str, currency: str | None, unsold: UnsoldFlag | None
    ) -> "Proposal":
        prices = sample.numbers(price) if price in sample.columns else np.zeros(1)
        sold = prices > 0
        if unsold:
            flags, rule = sample.columns[unsold.header], unsold.rule
            marked = flags.matches(rule.get("matches", ".+"))
            sold &= ~marked | (flags.matches(rule["unless"]) if "unless" in rule else False)
        if not sold.any():
            raise InputError(
                f"{sample.name}: no row has a price in '{price}'. Name another with --column price=HEADER."
            )
        rows = np.flatnonzero(sold)
        return cls(sample if sold.all() else sample.take(rows), dating, price, currency, unsold, prices[rows])

    def kept(self, *kinds: str) -> list[Candidate]:
        return [own for own in self.candidates if own.reason is None and (not kinds or own.kind in kinds)]

    @cached_property
    def years(self) -> Floats | None:
        """Each sale's date as a decimal year. None where the rows are undated, or all of one day."""
        days = self.sample.days
        return None if days is None or days.min() == days.max() else decimal_years(days)

    @cached_property
    def relative_prices(self) -> Floats:
        """Log price, less the usual one of its time and currency."""
        groups = np.zeros(len(self.prices), np.int64)
        if self.years is not None:
            bins = min(_TIME_BINS, len(groups) // 50 + 1)
            groups = np.searchsorted(np.quantile(self.years, np.arange(1, bins) / bins), self.years)
        if self.currency in self.sample.columns:
            groups = groups + _TIME_BINS * self.sample.columns[self.currency].codes.astype(np.int64)
        return within(np.log(self.prices), groups)

    def price_explained(self, numbers: list[Candidate], category: Candidate | None = None) -> float:
        columns = completed([own.shaped for own in numbers], len(self.prices))
        return share_explained(self.relative_prices, columns, category.codes if category else None)


def completed(columns: list[Floats], rows: int) -> Floats:
    """A matrix with each gap at its column's mean, so that one sparse field does not cost the others their rows."""
    frame = pd.DataFrame(dict(enumerate(columns)), index=range(rows), dtype=float)
    return frame.fillna(frame.mean()).fillna(0).to_numpy()
