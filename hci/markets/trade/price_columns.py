"""A feed's columns of prices and discounts, and how near two of them are."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.files.cells import Cells
from hci.files.numbers import Numbers
from hci.files.spelling import header_words
from hci.findings import Finding
from hci.markets.market import Market
from hci.markets.matching import find

Floats = NDArray[np.float64]
CLOSE = 0.02
FAR = 0.10
"""A total this far from the price per unit times the unit is a mistake, and not a rounding or a cash discount."""


@dataclass(frozen=True, eq=False)
class Prices:
    total: Floats
    position: int
    basis: str
    currency: str | None
    cell_currencies: pd.Categorical | None
    contradicted: NDArray[np.bool_]
    findings: tuple[Finding, ...] = ()
    reduced: bool = False


@dataclass(frozen=True, eq=False)
class PriceColumns:
    name: str
    headers: Sequence[str]
    cells: Cells
    market: Market
    numbers: Callable[[int], Numbers]
    units: Floats | None

    def filled(self, spellings: Sequence[str]) -> list[int]:
        return [position for position in find(self.headers, spellings) if self.cells.columns[position].sample]

    def priced(self, spellings: Sequence[str]) -> list[int]:
        """A column of zeros, or a yes-or-no "Sold", holds no prices."""
        found = self.filled(spellings)
        return [
            position for position in found if (self.numbers(position).values > 1).any() or self._fractional(position)
        ]

    def _fractional(self, position: int) -> bool:
        return bool((self.numbers(position).values % 1 > 0).any())

    @property
    def doubtful(self) -> list[str]:
        """Spellings with a basis that are in `either` too, as "price" is unless the market says otherwise."""
        spelt = self.market.price
        return [name for name in (*spelt.total, *spelt.per_unit) if name in spelt.either and name != "price"]

    def discounts(self) -> Floats | None:
        """Each row's share off the list price: as stated, or else as the prices show it."""
        if self.stated_discounts is not None or self.units is None or (listed := self.trade_list) is None:
            return self.stated_discounts
        spelt = self.market.price
        for names, units in ((spelt.per_unit, 1.0), (spelt.total, self.units)):
            for position in self.priced(names):
                with np.errstate(all="ignore"):
                    shares = 1 - self.numbers(position).values / (self.numbers(listed).values * units)
                return np.where(np.isfinite(shares) & (shares < 1), shares, np.nan)
        return None

    @cached_property
    def trade_list(self) -> int | None:
        """The column of the trade's own list, which is per unit. A shop's "List Price" may be anything."""
        lists = self.priced(self.market.price.list_price) if self.units is not None else []
        return next((p for p in lists if self.marks_trade(self.headers[p]) and is_grid(self.numbers(p).values)), None)

    def marks_trade(self, header: str) -> bool:
        words = " ".join(header_words(header))
        return any(re.search(sign, words, re.IGNORECASE) for sign in self.market.price.trade_signs)

    @cached_property
    def stated_discounts(self) -> Floats | None:
        """Whether written as a fraction or a percentage, with either sign."""
        for position in self.filled(self.market.price.discount):
            sizes = np.abs(self.numbers(position).values)
            if (sizes > 0).any() and np.median(sizes[sizes > 0]) <= 100:
                percent = np.median(sizes[sizes > 0]) >= 1 or "%" in self.cells.columns[position].sample[0]
                signed = self.numbers(position).values
                signed = signed / (100 if percent else 1)
                shares = signed * (self._sign_shown(signed) or (1 if (signed > 0).sum() >= (signed < 0).sum() else -1))
                return np.where(shares < 1, shares, np.nan)  # the whole price off is a missing price
        return None

    def _sign_shown(self, signed: Floats) -> int | None:
        """Where discounts have both signs, the prices show which one is the premium."""
        if not ((signed > 0).any() and (signed < 0).any()) or self.trade_list is None or self.units is None:
            return None
        spelt, listed = self.market.price, self.numbers(self.trade_list).values
        signs = {
            sign
            for position in self.priced([*spelt.total, *spelt.either, *spelt.per_unit])
            for sign in (1, -1)
            for scale in (1.0, self.units)
            if steady_ratio(self.numbers(position).values, listed * (1 - sign * signed) * scale)
        }
        return signs.pop() if len(signs) == 1 else None


def log_gaps(one: Floats, other: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where((one > 0) & (other > 0), np.abs(np.log(one / other)), np.nan)


def typical_gap(one: Floats, other: Floats) -> float:
    step = len(one) // 100_000 + 1
    gaps = log_gaps(one[::step], other[::step])
    gaps = gaps[~np.isnan(gaps)]
    return float(np.median(gaps)) if len(gaps) else np.inf


def steady_ratio(one: Floats, other: Floats) -> float | None:
    """The factor between two columns, if nearly every row has the same one."""
    step = len(one) // 10_000 + 1
    both = (one[::step] > 0) & (other[::step] > 0)
    if both.sum() < 2:
        return None
    ratios = one[::step][both] / other[::step][both]
    middle = float(np.median(ratios))
    return middle if np.mean(np.abs(ratios / middle - 1) < CLOSE / 2) >= 0.8 else None


def is_grid(listed: Floats) -> bool:
    """Price lists are grids of round figures, which a total never is."""
    listed = listed[listed > 0]
    return bool(len(listed) and np.mean(listed[:: len(listed) // 10_000 + 1] % 50 == 0) > 0.95)
