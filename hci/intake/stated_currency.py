"""The currency that a file states for its prices: in the header, in a column, or by a sign in each cell."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.intake.money import SHARED_SIGNS, currency_code
from hci.intake.prices import Prices


def stated_currency(
    prices: Prices, header: str, column: pd.Categorical | None, kept: NDArray[np.bool_]
) -> str | pd.Categorical | None:
    """One code for the file, a code for each row where they differ, or None where it states none."""
    # "price_usd" beside a column of currencies has been converted already. A bare "$" names no country.
    if prices.currency and prices.cell_currencies is None and (column is None or "$" not in header):
        return prices.currency
    if column is None and prices.cell_currencies is None:
        return None
    by_row = pd.Series(column) if column is not None else pd.Series(np.nan, range(len(kept)), "str")
    if prices.cell_currencies is not None:
        signs = pd.Series(prices.cell_currencies)
        codes, shared = signs.map(currency_code, na_action="ignore").astype("str"), signs.isin(SHARED_SIGNS)
        last_resort = codes.mask(shared, prices.currency) if prices.currency else codes
        by_row = codes.mask(shared).fillna(by_row.astype("str")).fillna(last_resort)
    used, gaps = by_row[kept].dropna().unique(), by_row[kept].isna()
    if len(used) > 1 or (len(used) == 1 and column is not None and gaps.any()):
        return pd.Categorical(by_row)
    return str(used[0]) if len(used) else prices.currency
