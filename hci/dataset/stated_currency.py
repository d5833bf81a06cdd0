"""The currency that a file states for its prices: in the header, in a column, or by a sign in each cell."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.files.money import SHARED_SIGNS, currency_code
from hci.markets.trade.prices import Prices


def stated_currency(
    prices: Prices, header: str, column: pd.Categorical | None, kept: NDArray[np.bool_]
) -> str | pd.Categorical | None:
    """One code for the file, a code for each row where they differ, or None where it states none."""
    # "price_usd" beside a column of currencies has been converted already. A bare "$" names no country.
    if prices.currency and prices.cell_currencies is None and (column is None or "$" not in header):
        return prices.currency
    if column is None and prices.cell_currencies is None:
        return None
    by_row = column if prices.cell_currencies is None else _with_signs(column, prices.cell_currencies, prices.currency)
    assert by_row is not None
    tallies = np.bincount(by_row.codes[kept] + 1, minlength=1)
    used, gaps = by_row.categories[np.flatnonzero(tallies[1:])], tallies[0]
    if len(used) > 1 or (len(used) == 1 and column is not None and gaps):
        return by_row
    return str(used[0]) if len(used) else prices.currency


def _with_signs(column: pd.Categorical | None, signs: pd.Categorical, in_header: str | None) -> pd.Categorical:
    """A sign of one currency comes first, then the column, and last what the header makes of a shared sign."""
    own = signs.codes.astype(np.int64) + 1
    width = len(signs.categories) + 1
    pair_of, pairs = pd.factorize(own if column is None else own + width * (column.codes.astype(np.int64) + 1))
    stated, written = [None, *([] if column is None else column.categories)], [None, *signs.categories]

    def settled(pair: int) -> str | None:
        code, sign = stated[pair // width], written[pair % width]
        if sign in SHARED_SIGNS:
            return code or in_header or currency_code(sign)
        return (sign and currency_code(sign)) or code

    return pd.Categorical(pd.Series(map(settled, pairs), dtype="str")).take(pair_of)
