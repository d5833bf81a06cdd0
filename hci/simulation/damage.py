"""Ways in which a sound snapshot of listings goes wrong on its way to the analyst, each with a size."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.hashing import scrambled

Damage = Callable[[pd.DataFrame, float], pd.DataFrame]
_LAB_GROWN = 0.3


def _some(rows: pd.DataFrame, share: float) -> NDArray[np.bool_]:
    return np.argsort(scrambled(len(rows))) < round(share * len(rows))


def salted(rows: pd.DataFrame, count: float) -> pd.DataFrame:
    """The largest stones are listed again, at three times the price."""
    again = rows.nlargest(int(count), "carat")
    return pd.concat([rows, again.assign(id="again " + again["id"], price=3 * again["price"])], ignore_index=True)


def cut_short(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    """The dearest stones are not sent."""
    return rows.nsmallest(round((1 - share) * len(rows)), "price")


def unreadable(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    return rows.assign(price=rows["price"].round(2).astype("str").mask(_some(rows, share), "#VALUE!"))


def lab_grown(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    """Some stones give way to unmarked lab-grown ones of the same grades."""
    some = _some(rows, share)
    return rows.assign(
        id=rows["id"].mask(some, "grown " + rows["id"]), price=rows["price"] * np.where(some, _LAB_GROWN, 1)
    )


def per_carat(rows: pd.DataFrame, share: float) -> pd.DataFrame:
    return rows.assign(price=rows["price"] / np.where(_some(rows, share), rows["carat"], 1))


def other_currency(rows: pd.DataFrame, fall: float) -> pd.DataFrame:
    return rows.assign(price=(rows["price"] * (1 - fall)).round())


def dearer_arrivals(rows: pd.DataFrame, rise: float) -> pd.DataFrame:
    """Three stones in ten give way to others that are dearer for a reason which the file does not record."""
    some = _some(rows, 0.3)
    return rows.assign(id=rows["id"].mask(some, "new " + rows["id"]), price=rows["price"] * np.where(some, 1 + rise, 1))


DAMAGES: Mapping[str, Damage] = {
    damage.__name__: damage
    for damage in (salted, cut_short, unreadable, lab_grown, per_carat, other_currency, dearer_arrivals)
}
