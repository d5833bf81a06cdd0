"""What a list price and a discount show about the asking price."""

from collections.abc import Sequence

import numpy as np

from hci.errors import InputError
from hci.files.money import split_currency
from hci.markets.trade.price_columns import FAR, Floats, PriceColumns, Prices, log_gaps, typical_gap

_EXACT = 0.005
_OFF_LIST = 0.03
"""Under this typical discount, a list price cannot be told from the price asked."""


def before_discount(columns: PriceColumns, found: list[int]) -> list[int]:
    """The columns that hold a list price under an asking price's name, such as "Rate" or "Amount"."""
    if not found or columns.units is None or (discounts := columns.discounts()) is None:
        return []
    some = slice(None, None, len(discounts) // 10_000 + 1)
    units, left = columns.units[some], 1 - discounts[some]
    if not _OFF_LIST < typical_gap(left, np.ones_like(left)) < np.inf:
        return []
    prices = {position: columns.numbers(position).values[some] for position in found}
    reduced = columns.priced(columns.market.price.reduced)  # which stand in row by row
    asked = {p: prices[p] for p in found if p not in reduced and columns.stated_discounts is not None}
    if columns.trade_list is not None:
        asked[columns.trade_list] = columns.numbers(columns.trade_list).values[some] * left

    def same(one: Floats, other: Floats, scales: Sequence[Floats | float]) -> bool:
        # Nearly every row must agree, or a weight could pass for a discount.
        gaps = (log_gaps(one, other * scale) for scale in scales)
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


def off_the_list(columns: PriceColumns) -> Prices | None:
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


def list_belies(columns: PriceColumns, values: Floats, basis: str) -> bool:
    """Whether the list and the discount give these very prices, but on the other basis than their header's."""
    if columns.trade_list is None or columns.stated_discounts is None or columns.units is None:
        return False
    per_unit = columns.numbers(columns.trade_list).values * (1 - columns.stated_discounts)
    other = per_unit if basis == "total" else per_unit * columns.units
    telling = np.abs(columns.units - 1) > FAR
    return typical_gap(values[telling], other[telling]) < _EXACT
