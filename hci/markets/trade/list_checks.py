"""Checking the asking prices against the list price and the discount."""

import numpy as np
from numpy.typing import NDArray

from hci.findings import Finding, warning
from hci.markets.table import EXAMPLES
from hci.markets.trade.price_columns import FAR, Floats, PriceColumns, Prices, log_gaps, steady_ratio

AT_LIST = "priced at the list, among real discounts"
_SAME = 0.0005
_NEAR_LIST = 0.05
_CASH_DISCOUNT = 0.05
"""A steady gap of up to this may be terms of payment."""


def checked_against_list(
    columns: PriceColumns, prices: Prices, kept: NDArray[np.bool_], *, stated: bool
) -> tuple[NDArray[np.bool_], list[Finding]]:
    """The rows whose price is only the list, and what else is amiss. `stated` is whether a column names currencies."""
    if columns.trade_list is None or columns.units is None or columns.trade_list == prices.position:
        return np.zeros_like(kept), []
    listed = np.where(kept, columns.numbers(columns.trade_list).values * columns.units, np.nan)
    unquoted, discounts = _at_list(prices.total, listed), columns.stated_discounts
    if discounts is None:
        return unquoted, []
    listed[unquoted] = np.nan
    names = f"'{columns.headers[prices.position]}'", f"'{columns.headers[columns.trade_list]}' less the discount"
    factor = steady_ratio(prices.total, listed * (1 - discounts))
    named = stated or prices.cell_currencies is not None or prices.currency not in (None, "USD")
    if factor is not None and abs(factor - 1) > _CASH_DISCOUNT and not named:
        seen = (
            f"{columns.name}: {names[0]} is {factor:.4g} times {names[1]} in nearly every row. "
            "It may be in another currency than the list, or include a markup."
        )
        advice = "If it is another currency, name it in the header, as in 'Price GBP', and convert it with --currency."
        return unquoted, [warning("off-list-by-a-factor", seen, advice, figures={"factor": factor})]
    if factor is None and named:
        return unquoted, []
    # Some feeds write a premium with the same sign as a discount.
    gaps = np.fmin(*(log_gaps(prices.total, listed * (1 + sign * discounts) * (factor or 1)) for sign in (1, -1)))
    lines = columns.cells.lines[(gaps > FAR) & (discounts != 0)].tolist()
    if not lines:
        return unquoted, []
    shown = ", ".join(map(str, lines[:EXAMPLES])) + ", ..." * (len(lines) > EXAMPLES)
    seen = f"{columns.name}: in {len(lines):,} rows {names[0]} is over {FAR:.0%} from {names[1]} (line {shown})."
    advice = "The prices were kept. Check them."
    return unquoted, [warning("off-list", seen, advice, figures={"rows": len(lines)}, rows={columns.name: lines})]


def _at_list(totals: Floats, listed: Floats) -> NDArray[np.bool_]:
    """Where other stones trade near the list, one may trade at it. Otherwise that is how a feed leaves it unpriced."""
    gaps = log_gaps(totals, listed)
    at_list, others = gaps < _SAME, gaps[gaps >= _SAME]
    return at_list & bool(len(others) and np.mean(others < _NEAR_LIST) < 0.05 and np.median(others) > FAR)
