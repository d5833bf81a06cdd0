"""Lots arranged for scoring. A member is an artist within a segment, so segments never share a lot."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.files.spelling import key
from hci.methods.artists.sales import Sales
from hci.series.index_series import WHOLE

Floats = NDArray[np.float64]
Positions = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Panel:
    sales: Sales
    segments: pd.Index
    artist_of: Positions
    segment_of: Positions
    """For each member. Members are in order of segment, then artist."""
    member: Positions
    month: Positions
    price: Floats
    """For each lot, oldest first. An unsold lot's price is NaN."""

    def window(self, end: int, length: int) -> slice:
        """The lots of the `length` months to `end`."""
        return slice(*np.searchsorted(self.month, [end - length + 1, end + 1]))

    def tally(self, lots: slice, values: Floats) -> tuple[Floats, Positions]:
        """Each member's sum and count of `values`, one for each of `lots`, passing over NaN."""
        known = ~np.isnan(values)
        member, members = self.member[lots][known], len(self.artist_of)
        return np.bincount(member, values[known], members).astype(np.float64), np.bincount(member, minlength=members)

    def mean(self, lots: slice, values: Floats) -> Floats:
        total, count = self.tally(lots, values)
        return total / np.where(count > 0, count, np.nan)

    def sold(self, end: int, length: int) -> Positions:
        lots = self.window(end, length)
        return self.tally(lots, self.price[lots])[1]

    def names(self, members: Positions) -> dict[str, pd.Index]:
        return {
            "artist": self.sales.artists[self.artist_of[members]],
            "segment": self.segments[self.segment_of[members]],
        }


def arrange(sales: Sales) -> Panel:
    lots, artists = sales.lots, len(sales.artists)
    segment, segments = np.zeros(len(lots), np.int64), pd.Index([WHOLE])
    if "sector" in lots:
        names = lots["sector"].astype("str").fillna("not stated").replace(WHOLE, f"{WHOLE} (segment)")
        segments = pd.Index(sorted(names.unique(), key=key))
        segment = segments.get_indexer(names)
    # Ties go to the earlier member, so the order must not hang on which spelling of a name is the commonest so far.
    by_key = np.argsort(sales.artists.map(key).to_numpy(), kind="stable")
    pairs, member = np.unique(segment * artists + np.argsort(by_key)[sales.artist], return_inverse=True)
    return Panel(
        sales,
        segments,
        by_key[pairs % artists],
        pairs // artists,
        member,
        sales.month,
        lots["price"].to_numpy(),
    )
