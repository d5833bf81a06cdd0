"""Pairs of consecutive sales of one item."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.dataset import Codes, Dataset
from hci.dataset.sales_records import occasions


@dataclass(frozen=True, eq=False)
class Pairs:
    items: NDArray[np.integer]
    first: NDArray[np.integer]
    second: NDArray[np.integer]
    """The two sales' periods."""
    changes: NDArray[np.float64]
    """In log price."""
    bought: NDArray[np.float64]
    """The first sale's price."""
    held: NDArray[np.float64] | None = None
    """Calendar months from the first sale to the second."""

    def take(self, which: NDArray[np.bool_]) -> "Pairs":
        held = None if self.held is None else self.held[which]
        items, first, second = self.items[which], self.first[which], self.second[which]
        return Pairs(items, first, second, self.changes[which], self.bought[which], held)

    def touching(self, count: int) -> NDArray[np.int64]:
        """The number of pairs with a sale in each period."""
        return np.bincount(np.concatenate([self.first, self.second]), minlength=count)


def consecutive_pairs(
    items: NDArray[np.integer],
    periods: NDArray[np.integer],
    prices: NDArray[np.float64],
    months: NDArray[np.integer] | None = None,
) -> Pairs:
    """Several sales of an item in one period count as one, at the mean of their logs and of their `months`.

    >>> pairs = consecutive_pairs(np.array([0, 0, 0, 1]), np.array([2, 0, 2, 1]), np.array([2.0, 1.0, 8.0, 5.0]))
    >>> pairs.first, pairs.second, np.exp(pairs.changes)
    (array([0]), array([2]), array([4.]))
    """
    count = int(periods.max(initial=0)) + 1
    cells, keys = pd.factorize(items.astype(np.int64) * count + periods, sort=True)
    logs = np.bincount(cells, np.log(prices)) / np.bincount(cells)
    item, period = np.divmod(keys, count)
    resold = item[1:] == item[:-1]
    held = None if months is None else np.diff(np.bincount(cells, months) / np.bincount(cells))[resold]
    changes, bought = np.diff(logs)[resold], np.exp(logs[:-1][resold])
    return Pairs(item[1:][resold], period[:-1][resold], period[1:][resold], changes, bought, held)


def pairs_of(data: Dataset, items: Codes, rows: Codes | slice = slice(None)) -> Pairs:
    """Among some of a dataset's rows. They know how long they were held if the rows were split by their dates."""
    months = occasions(data, "month")[rows] if data.period else None
    return consecutive_pairs(items[rows], data.periods[rows], data.rows["price"].to_numpy()[rows], months)


def chains(items: Codes, periods: Codes, pairs: Pairs) -> Codes:
    """For each sale, a number that it shares with those that `pairs` join it to, or -1 if it is in no pair.

    >>> items, periods = np.zeros(5, int), np.arange(5)
    >>> chains(items, periods, consecutive_pairs(items, periods, np.ones(5)).take(np.array([1, 0, 0, 1], bool)))
    array([ 0,  0, -1,  2,  2])
    """
    count = int(periods.max()) + 1
    cells, keys = pd.factorize(items.astype(np.int64) * count + periods, sort=True)
    chain = np.cumsum(~np.isin(keys, pairs.items * count + pairs.second)) - 1
    return np.where(np.bincount(chain)[chain] > 1, chain, -1)[cells]
