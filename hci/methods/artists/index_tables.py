"""The Artist Price index's detail tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.methods.artists.prices import price_table, windows_of
from hci.methods.artists.sales import LEADING, Sales, month_label
from hci.methods.artists.sums import highest
from hci.methods.artists.windows import Window, frequency


def constituents(sales: Sales, latest: Window, members: NDArray[np.intp]) -> pd.DataFrame:
    table = price_table(sales, latest, members)
    table.insert(0, "period", month_label(latest.month))
    return table.assign(share=table["price"] / table["price"].sum())


def histories(
    sales: Sales, latest: Window, members: NDArray[np.intp], months: range, length: int, weighting: str
) -> pd.DataFrame:
    """The dearest members in each month in which they have a price."""
    leaders = members[highest(latest.price[members], np.ones(len(members), bool), LEADING)]
    leading = np.isin(np.arange(len(sales.artists)), leaders)
    own = np.flatnonzero(leading[sales.artist])
    theirs = replace(
        sales,
        data=sales.data.take(own),
        artists=sales.artists[leaders],
        artist=np.searchsorted(leaders, sales.artist[own]).astype(np.uint32),
        month=sales.month[own],
    )
    windows = list(windows_of(theirs, months, length, weighting))
    price, sold = np.array([window.price for window in windows]), np.array([window.lots for window in windows])
    month, artist = cells = np.nonzero(sold)
    return pd.DataFrame(
        {
            "period": _labels(pd.Index(months))[month],
            "artist": theirs.artists[artist],
            "price": price[cells],
            "lots": sold[cells],
            "frequency": frequency(sold[cells]),
        }
    )


def moves(sums: pd.DataFrame, points: float) -> pd.DataFrame:
    """Each month's change in index points, split into prices, entries and exits."""
    table = pd.DataFrame(
        {
            "period": _labels(sums.index),
            "change": sums["total"].diff() * points,
            **{part: sums[part] * points for part in ("prices", "entries", "exits")},
            "entered": sums["artists"] - sums["retained"],
            "left": sums["artists"].shift(fill_value=0) - sums["retained"],
        }
    )
    return table.iloc[1:].reset_index(drop=True)


def retention(sums: pd.DataFrame) -> pd.DataFrame:
    """The percentage of the month before's artists who are still in."""
    previous = sums["artists"].shift(fill_value=0)
    table = pd.DataFrame({"period": _labels(sums.index), "previous": previous, "retained": sums["retained"]})
    return table.assign(retention=100 * sums["retained"] / previous).iloc[1:].reset_index(drop=True)


def houses(sales: Sales, length: int) -> pd.DataFrame:
    """Each house's share of the value sold in the latest window."""
    lots = sales.lots.iloc[sales.month.searchsorted(sales.last - length, "right") :]
    table = lots.groupby("house", dropna=False)["price"].agg(lots="size", value="sum").reset_index()
    table = table.assign(house=table["house"].astype("str").fillna("not stated"))
    table.insert(0, "period", month_label(sales.last))
    table["share"] = table["value"] / table["value"].sum()
    return table.sort_values(["value", "house"], ascending=[False, True], ignore_index=True)


def _labels(months: pd.Index) -> pd.Index:
    return pd.Index([month_label(month) for month in months], dtype="str")
