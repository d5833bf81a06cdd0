"""What a text says about its own sale. A model that learnt it would hide the change that an index is to measure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.terms import BREAK, Token

if TYPE_CHECKING:
    from scipy import sparse

_SAME_PRICE = 0.005
_LEAST_ROWS = 10
_TRACKING = 0.15
"""Numbers track the price if their ratio to it varies less than this share of what the price does."""
_NARROW, _CHANCE = 0.35, 1e-4
"""A word of one year in two has a quarter of the variance of all dates."""


def without_prices(texts: Sequence[list[Token]], prices: NDArray[np.float64]) -> list[list[Token]]:
    """Remove each row's own price, and every number beside a word whose numbers follow the price.

    The second rule finds a price that is rounded, in another currency, or without its premium.
    """
    found = [
        (row, at, token, *(word if isinstance(word, str) else "0" for word in (padded[at - 1], padded[at + 1])))
        for row, padded in enumerate([*tokens, BREAK] for tokens in texts)
        for at, token in enumerate(padded)
        if not isinstance(token, str) and 0 < token < np.inf
    ]
    cleaned = [list(tokens) for tokens in texts]
    if not found:
        return cleaned
    numbers = pd.DataFrame(found, columns=["row", "at", "number", "before", "after"])
    numbers["price"] = np.log(prices[numbers["row"]])
    numbers["ratio"] = np.log(numbers["number"]) - numbers["price"]
    telling, logs = numbers["ratio"].abs() < _SAME_PRICE, numbers[["ratio", "price"]]
    for context in (["before"], ["after"], ["before", "after"]):
        groups = numbers.groupby(context).ngroup()
        spread = (logs - logs.groupby(groups).transform("median")).abs().groupby(groups).transform("median")
        telling |= (spread["ratio"] < _TRACKING * spread["price"]) & (np.bincount(groups)[groups] >= _LEAST_ROWS)
    for row, at in numbers.loc[telling, ["row", "at"]].to_numpy():
        cleaned[row][at] = BREAK
    return cleaned


def dated_terms(holds: "sparse.csr_array", times: NDArray) -> NDArray[np.bool_]:
    """The terms whose rows lie closer together in time than chance allows, such as the name of one auction."""
    _, moment, counts = np.unique(times, return_inverse=True, return_counts=True)
    shares = counts / counts.sum()
    middle, width = (np.cumsum(shares) - shares / 2)[moment], shares[moment]
    rows = np.maximum(holds.sum(axis=0), 1)
    # Rows of one date are spread evenly over that date's share of all the rows, so all together have variance 1/12.
    variance = (middle**2 + width**2 / 12) @ holds / rows - (middle @ holds / rows) ** 2
    narrowness = np.clip(12 * variance, 0, 1)
    return (narrowness < _NARROW) & (narrowness ** ((rows - 1) / 2) < _CHANCE)
