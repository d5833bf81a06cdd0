"""Finding the asking price among a feed's price columns, and whether it is the total or per unit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError
from hci.intake.cells import Cells
from hci.intake.matching import find, twin_problems
from hci.intake.money import split_currency
from hci.intake.numbers import Numbers
from hci.intake.spelling import header_words
from hci.markets.market import Market

Floats = NDArray[np.float64]
CLOSE = 0.02
FAR = 0.10
"""A total this far from the price per unit times the unit is a mistake, and not a rounding or a cash discount."""
_EXACT = 0.005
_OFF_LIST = 0.03
"""Under this typical discount, a list price cannot be told from the price asked."""


@dataclass(frozen=True, eq=False)
class Prices:
    total: Floats
    position: int
    basis: str
    currency: str | None
    cell_currencies: pd.Categorical | None
    contradicted: NDArray[np.bool_]
    warnings: tuple[str, ...] = ()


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
        return next((p for p in lists if self.marks_trade(self.headers[p]) and _is_grid(self.numbers(p).values)), None)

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
                shares = signed * (1 if (signed > 0).sum() >= (signed < 0).sum() else -1) / (100 if percent else 1)
                return np.where(shares < 1, shares, np.nan)  # the whole price off is a missing price
        return None


def read_prices(
    columns: PriceColumns, chosen: int | None, price_is: str | None, hint: tuple[str, str] | None
) -> Prices | None:
    """`hint` is a header and what it was said to hold in training. None if there is no price column."""
    spelt, unit = columns.market.price, columns.market.unit
    totals, bare, per_unit = (columns.priced(names) for names in (spelt.total, spelt.either, spelt.per_unit))
    plain_totals = columns.priced([name for name in spelt.total if name not in columns.doubtful])
    bare = [position for position in bare if position not in per_unit]
    ranked = list(dict.fromkeys([*plain_totals, *bare, *per_unit]))
    if chosen is None:
        lists = _before_discount(columns, ranked)
        ranked, per_unit = ([p for p in found if p not in lists] for found in (ranked, per_unit))
        if not ranked and (off_list := _off_the_list(columns)):
            return off_list
        ranked = ranked or columns.filled([*spelt.total, *spelt.either, *spelt.per_unit])
        if not ranked:
            return None
    if price_is == "per-unit" and unit is None:
        raise InputError(
            f"--price-is per-unit needs a unit, and the {columns.market.name} market has none. Leave it out."
        )
    position = ranked[0] if chosen is None else chosen
    if chosen is None and (
        twins := twin_problems(columns.name, columns.headers, columns.cells.columns, ranked, "price")
    ):
        raise InputError(twins[0])
    header, numbers = columns.headers[position], columns.numbers(position)
    values = _with_reductions(columns, numbers.values) if chosen is None and position in bare else numbers.values
    described = f"'{header}'" + (", or the reduced price where there is one," if values is not numbers.values else "")
    currency = split_currency(header)[1]
    no_row = np.zeros(len(values), bool)
    if unit is None or columns.units is None:
        return Prices(values, position, f"{described} is the total", currency, numbers.currencies, no_row)

    rivals = [p for p in per_unit if p != position and _same_currency(currency, split_currency(columns.headers[p])[1])]
    shown = "total" if position in totals else "per-unit" if position in per_unit else None
    named, lesser = shown is not None, columns.priced(columns.doubtful)
    if shown is None:
        shown = _shown_by_other_columns(columns, values, rivals)
    elif _list_belies(columns, values, shown):
        shown = None
    if chosen is None and price_is and shown not in (None, price_is) and position in bare and position not in lesser:
        raise InputError(
            f"{columns.name}: its other columns show that '{header}' is {shown}, not {price_is}. "
            f"Leave --price-is out, or insist by adding --column 'price={header}'."
        )
    told = price_is or (hint[1] if hint and find([header], [hint[0]]) else None)
    basis = (told if chosen is not None else None) or shown or told
    if basis is None and chosen is None and not named:
        _refuse_unrelated(columns, position, values, rivals)
    basis = basis or _unsettled(columns, header)
    if basis == "per-unit":
        said = f"{described} is per {unit}, and is multiplied by it"
        return Prices(values * columns.units, position, said, currency, numbers.currencies, no_row)
    if not rivals or chosen is not None:
        return Prices(values, position, f"{described} is the total", currency, numbers.currencies, no_row)
    return _cross_checked(columns, position, described, values, rivals)


def _before_discount(columns: PriceColumns, found: list[int]) -> list[int]:
    """The columns that hold a list price under an asking price's name, such as "Rate" or "Amount"."""
    if not found or columns.units is None or (discounts := columns.discounts()) is None:
        return []
    some = slice(None, None, len(discounts) // 10_000 + 1)
    units, left = columns.units[some], 1 - discounts[some]
    if not _OFF_LIST < _typical_gap(left, np.ones_like(left)) < np.inf:
        return []
    prices = {position: columns.numbers(position).values[some] for position in found}
    reduced = columns.priced(columns.market.price.reduced)  # which stand in row by row
    asked = {p: prices[p] for p in found if p not in reduced and columns.stated_discounts is not None}
    if columns.trade_list is not None:
        asked[columns.trade_list] = columns.numbers(columns.trade_list).values[some] * left

    def same(one: Floats, other: Floats, scales: Sequence[Floats | float]) -> bool:
        # Nearly every row must agree, or a weight could pass for a discount.
        gaps = (_gaps(one, other * scale) for scale in scales)
        return any((gap < _EXACT).sum() > max(0.9 * np.isfinite(gap).sum(), (one > 0).sum() / 2) for gap in gaps)

    with np.errstate(all="ignore"):
        scales = (1.0, units, 1 / units)
        return [
            position
            for position, values in prices.items()
            if any(
                same(values * left, other, scales) and not same(values, other, scales)
                for at, other in asked.items()
                if at != position
            )
        ]


def _off_the_list(columns: PriceColumns) -> Prices | None:
    """Many a dealer quotes nothing but a discount."""
    position, discounts = columns.trade_list, columns.stated_discounts
    if position is None or discounts is None or columns.units is None:
        return None
    header, listed = columns.headers[position], columns.numbers(position)
    if (discounts < 0).sum() > (discounts > 0).sum() / 3:
        raise InputError(
            f"{columns.name}: has no asking price, and its discounts off '{header}' have both signs, so either could "
            "mean a premium. Add a price column, or name one with --column price=HEADER."
        )
    # A discount of 0 is how such lists leave a stone unpriced.
    total = np.where(discounts == 0, np.nan, listed.values * (1 - discounts) * columns.units)
    said = f"'{header}' less the discount is per {columns.market.unit}, and is multiplied by it"
    return Prices(total, position, said, split_currency(header)[1], listed.currencies, np.zeros(len(total), bool))


def _list_belies(columns: PriceColumns, values: Floats, basis: str) -> bool:
    """Whether the list and the discount give these very prices, but on the other basis than their header's."""
    if columns.trade_list is None or columns.stated_discounts is None or columns.units is None:
        return False
    per_unit = columns.numbers(columns.trade_list).values * (1 - columns.stated_discounts)
    other = per_unit if basis == "total" else per_unit * columns.units
    telling = np.abs(columns.units - 1) > FAR
    return _typical_gap(values[telling], other[telling]) < _EXACT


def _refuse_unrelated(columns: PriceColumns, position: int, values: Floats, rivals: list[int]) -> None:
    """Neither basis would be right for a bare price that has nothing to do with the price per unit."""
    assert columns.units is not None
    others = [columns.numbers(rival).values for rival in rivals]
    gaps = [_typical_gap(values, other * scale) for other in others for scale in (1.0, columns.units)]
    if FAR < min(gaps, default=0) < np.inf:
        header, other = columns.headers[position], columns.headers[rivals[0]]
        raise InputError(
            f"{columns.name}: '{header}' is not '{other}', nor that times the {columns.market.unit}, in most rows. "
            f"Say which is the asking price, as in --column 'price={other}'."
        )


def _same_currency(one: str | None, other: str | None) -> bool:
    return one is None or other is None or one == other


def _with_reductions(columns: PriceColumns, values: Floats) -> Floats:
    """A retailer's sale price is what it asks, where it has one."""
    for position in columns.priced(columns.market.price.reduced):
        reduced = columns.numbers(position).values
        if _typical_gap(reduced, values) < np.log(2):
            return np.where(reduced > 0, reduced, values)
    return values


def _gaps(one: Floats, other: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.where((one > 0) & (other > 0), np.abs(np.log(one / other)), np.nan)


def _typical_gap(one: Floats, other: Floats) -> float:
    step = len(one) // 100_000 + 1
    gaps = _gaps(one[::step], other[::step])
    gaps = gaps[~np.isnan(gaps)]
    return float(np.median(gaps)) if len(gaps) else np.inf


def _shown_by_other_columns(columns: PriceColumns, values: Floats, per_unit: list[int]) -> str | None:
    assert columns.units is not None
    if not any(map(columns.marks_trade, columns.headers)):  # a shop's "Cash Price" is a total
        per_unit = [p for p in per_unit if p not in columns.priced(columns.doubtful)]
    references = [columns.numbers(position).values for position in per_unit]
    if (discounts := columns.stated_discounts) is not None:
        references += [
            columns.numbers(p).values * (1 - discounts) for p in columns.priced(columns.market.price.list_price)
        ]
    if not references:
        return None
    telling = np.abs(columns.units - 1) > CLOSE  # at one unit the two readings are the same
    for position, reference in enumerate(references):
        as_total = _typical_gap(values[telling], (reference * columns.units)[telling])
        as_per_unit = _typical_gap(values[telling], reference[telling])
        if as_total < min(as_per_unit, FAR):
            return "total"
        # A list price may itself be a total, and then matching it unscaled proves nothing.
        if as_per_unit < min(as_total, FAR) and (position < len(per_unit) or _list_is_per_unit(columns)):
            return "per-unit"
    return None


def _list_is_per_unit(columns: PriceColumns) -> bool:
    return _is_grid(columns.numbers(columns.priced(columns.market.price.list_price)[0]).values)


def _is_grid(listed: Floats) -> bool:
    """Price lists are grids of round figures, which a total never is."""
    listed = listed[listed > 0]
    return bool(len(listed) and np.mean(listed[:: len(listed) // 10_000 + 1] % 50 == 0) > 0.95)


def _unsettled(columns: PriceColumns, header: str) -> str:
    for other in columns.headers:
        if columns.marks_trade(other):
            raise InputError(
                f"{columns.name}: is '{header}' the total or the price per {columns.market.unit}? The column '{other}' "
                "marks a trade feed, where it is usually the second. Pass --price-is per-unit or --price-is total."
            )
    return "total"


def _cross_checked(columns: PriceColumns, position: int, described: str, totals: Floats, rivals: list[int]) -> Prices:
    assert columns.units is not None
    implied = {rival: columns.numbers(rival).values * columns.units for rival in rivals}
    rival = min(rivals, key=lambda rival: _typical_gap(totals, implied[rival])) if len(rivals) > 1 else rivals[0]
    header, other, unit = columns.headers[position], columns.headers[rival], columns.market.unit
    gaps = _gaps(totals, implied[rival])
    contradicted = gaps > FAR
    if contradicted.sum() > np.isfinite(gaps).sum() / 2:
        raise InputError(
            f"{columns.name}: '{header}' is not '{other}' times the {unit} in most rows. "
            f"Say which is the asking price, as in --column 'price={header}' --price-is total."
        )
    loose = int(((gaps > CLOSE) & ~contradicted).sum())
    warning = (
        f"{columns.name}: in {loose:,} rows '{header}' is over {CLOSE:.0%} from '{other}' times the {unit}; "
        "it was kept."
    )
    return Prices(
        np.where(np.isnan(totals), implied[rival], totals),
        position,
        f"{described} is the total, checked against '{other}'",
        split_currency(header)[1] or split_currency(other)[1],
        columns.numbers(position).currencies,
        contradicted,
        (warning,) if loose else (),
    )
