"""Extending a published index by later windows of a method, without revising it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError, check_choice

SPLICES = ("movement", "window", "mean")
MEETS = ("previous", "published")


def meeting_weights(shared: int, method: str) -> NDArray[np.float64]:
    """Weights on the shared periods, oldest first.

    A new log value is `new[t] + weights @ (published[shared] - new[shared])`.

    >>> [meeting_weights(2, method).tolist() for method in SPLICES]
    [[0.0, 1.0], [1.0, 0.0], [0.5, 0.5]]
    """
    check_choice("--splice", method, SPLICES)
    if shared < 1:
        raise InputError("A splice needs a period that has a value in both windows. Make them overlap.")
    if method == "mean":
        return np.full(shared, 1 / shared)
    return (np.arange(shared) == (0 if method == "window" else shared - 1)).astype(float)


def splice_weights(windows: Sequence[Sequence[str]], method: str = "movement", meet: str = "previous") -> pd.DataFrame:
    """The spliced log values as weights on the windows' log values, so that their covariance is `W @ C @ W.T`.

    Each window lists its periods that have a value, in time order. The result has a row for each period, and a column
    for each (window's number, period). A window meets the `previous` window or the `published` series.
    """
    check_choice("--splice", method, SPLICES)
    check_choice("meet", meet, MEETS)
    columns = [(number, period) for number, window in enumerate(windows) for period in window]
    place = {column: position for position, column in enumerate(columns)}

    def logs(number: int, periods: Sequence[str]) -> NDArray[np.float64]:
        chosen = np.zeros((len(periods), len(columns)))
        chosen[np.arange(len(periods)), [place[number, period] for period in periods]] = 1
        return chosen

    spliced = dict(zip(windows[0], logs(0, windows[0]), strict=True))
    for number, window in enumerate(windows[1:], 1):
        if meet == "published":
            reference = spliced
        else:
            previous = [period for period in windows[number - 1] if period in spliced]
            earlier = logs(number - 1, previous)
            reference = dict(zip(previous, earlier - earlier[-1] + spliced[previous[-1]], strict=True))
        shared = [period for period in window if period in reference]
        weights = meeting_weights(len(shared), method)
        shift = weights @ (np.array([reference[period] for period in shared]) - logs(number, shared))
        added = [period for period in window[list(window).index(shared[-1]) + 1 :] if period not in spliced]
        spliced.update(zip(added, logs(number, added) + shift, strict=True))
    named = pd.MultiIndex.from_tuples(columns, names=["window", "period"])
    return pd.DataFrame(np.array(list(spliced.values())), list(spliced), named)


def splice(windows: Sequence[pd.Series], method: str = "movement", meet: str = "previous") -> pd.Series:
    """One index from windows of values by period. The first window stands, and each later one adds its new periods.

    >>> splice([pd.Series({"a": 100.0, "b": 110.0}), pd.Series({"b": 1.0, "c": 2.0})]).round(6).to_dict()
    {'a': 100.0, 'b': 110.0, 'c': 220.0}
    """
    valued = [window.dropna() for window in windows]
    weights = splice_weights([list(window.index) for window in valued], method, meet)
    return pd.Series(np.exp(weights.to_numpy() @ np.log(np.concatenate(valued))), weights.index)
