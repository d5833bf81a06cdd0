"""A sample of one period's items and prices, drawn by hash so that every period samples the same items."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.hashing import Hashes

SAMPLED = 2_000
"""So many rows are drawn evenly, and at most as many again by their weight in the index."""
ITEM = np.dtype([("key", "<u4"), ("price", "<f4"), ("weight", "<f4"), ("residual", "<f2"), ("rows", "<f4")])
"""The log price, the weight, and the residual about its class's mean are averaged over the item's rows."""
Items = NDArray[np.void]
_KEYS = 2.0**32


def chances(weights: Floats, size: int, sampled: int = SAMPLED) -> Floats:
    """Of each row's being drawn, among `size` rows whose weights sum to 1."""
    return np.minimum(1, sampled * np.maximum(weights, 1 / size))


def drawn(hashes: Hashes, weights: Floats, sampled: int) -> NDArray[np.int64]:
    luck = (hashes >> np.uint64(32)).astype(np.float32) / np.float32(_KEYS * sampled)
    return np.flatnonzero((luck <= weights) | (luck <= 1 / max(len(hashes), 1)))


def sample_items(keys: Hashes, prices: Floats, weights: Floats, residuals: Floats) -> Items:
    rows = drawn(keys, weights, SAMPLED)
    rows = rows[np.lexsort([weights[rows], prices[rows]])]  # so that the file's order cannot show in a sum
    distinct, which, counts = np.unique(keys[rows] >> np.uint64(32), return_inverse=True, return_counts=True)
    items = np.zeros(len(distinct), ITEM)
    items["key"], items["rows"] = distinct, counts
    items["price"] = np.bincount(which, np.log(prices[rows])) / counts
    items["weight"] = np.bincount(which, weights[rows]) / counts
    items["residual"] = np.bincount(which, residuals[rows]) / counts
    return items


@dataclass(frozen=True, eq=False)
class Matches:
    """The sampled items that two periods share."""

    changes: Floats
    """Of their log prices."""
    slips: Floats
    """The changes in their residuals: how each moved against its class."""
    prices: Floats
    """The lower of each one's two prices."""
    weights: Floats
    """How much of the index each stands for."""
    even: NDArray[np.bool_]
    """Those that were drawn evenly, and so stand for the rows."""
    carried: float
    """The share of the later period's rows whose item was in the earlier."""
    repeated: float
    """The share whose price is the same too."""

    @property
    def change(self) -> float:
        return float(np.average(self.changes, weights=self.weights)) if self.weights.sum() > 0 else np.nan

    @property
    def error(self) -> float:
        return float(np.sqrt(np.sum((self.weights * (self.changes - self.change)) ** 2)) / self.weights.sum())


def match(now: Items, size: int, before: Items, size_before: int) -> Matches:
    _, here, there = np.intersect1d(now["key"], before["key"], assume_unique=True, return_indices=True)
    later, earlier = now[here], before[there]
    changes = later["price"].astype(float) - earlier["price"]
    both = np.minimum(chances(later["weight"], size), chances(earlier["weight"], size_before))
    even = now["key"] <= _KEYS * SAMPLED / max(size, size_before)
    rows = float(now["rows"][even].sum()) or np.nan
    same = (changes == 0) & (later["rows"] == earlier["rows"])
    return Matches(
        changes,
        later["residual"].astype(float) - earlier["residual"],
        np.exp(np.minimum(later["price"], earlier["price"]).astype(float)),
        (later["weight"] * later["rows"] / both).astype(float),
        even[here],
        float(np.minimum(later["rows"], earlier["rows"])[even[here]].sum()) / rows,
        float(later["rows"][even[here] & same].sum()) / rows,
    )
