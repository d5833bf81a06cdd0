"""What a list price and a discount show about the asking price."""

from collections.abc import Sequence

import numpy as np

from hci.errors import InputError
from hci.files.money import split_currency
from hci.files.spelling import header_words
from hci.markets.trade.price_columns import FAR, Floats, PriceColumns, Prices, log_gaps, steady_ratio, typical_gap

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


def basis_by_discounts(columns: PriceColumns, values: Floats) -> str | None:
    """What prices hold that follow the list in another currency, or whose list is not in the file."""
    if (discounts := columns.stated_discounts) is None or columns.units is None:
        return None
    if columns.trade_list is not None:
        per_unit = columns.numbers(columns.trade_list).values * (1 - discounts)
        fit = [steady_ratio(values, per_unit * scale) is not None for scale in (1.0, columns.units)]
    elif _is_off_rapaport(columns):
        with np.errstate(all="ignore"):
            fit = [_comes_off_a_grid(values / scale, discounts) for scale in (1.0, columns.units)]
    else:
        return None
    return None if fit[0] == fit[1] else "per-unit" if fit[0] else "total"


def _is_off_rapaport(columns: PriceColumns) -> bool:
    """A shop's discount may come off a round total. Rapaport's list is always per carat."""
    headers = [columns.headers[position] for position in columns.filled(columns.market.price.discount)]
    return bool(headers) and any(word.startswith(("rap", "offrap")) for word in header_words(headers[0]))


def _comes_off_a_grid(per_unit: Floats, discounts: Floats) -> bool:
    """Whether undoing the discounts gives whole hundreds. Other prices do so by chance in 1 row of 25."""
    telling = (per_unit > 0) & (discounts > 0) & (per_unit % 50 != 0)  # a round price less 50% proves nothing
    listed = np.unique(np.column_stack([per_unit, discounts])[telling][:10_000], axis=0)
    misses = np.abs((listed[:, 0] / (1 - listed[:, 1]) + 50) % 100 - 50)
    return bool(np.sum(misses <= 2) >= max(5, len(misses) / 2))
