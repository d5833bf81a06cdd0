"""The expected log price of an item some of whose fields are unknown, averaged over similar items."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats, Rows
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_all, predict_by_fold
from hci.baseline.unknown import Unknown, by_unknown_fields

LIKE_ITEMS = 32
_ROWS_AT_A_TIME = 5_000


@dataclass(frozen=True, eq=False)
class Averaged:
    mean: Floats
    """Of the log price per unit."""
    variance: Floats
    """What the unknown fields add to the variance of the log price. It is 0 where all are known."""
    rows: pd.DataFrame
    """With the most similar item's value in place of each unknown one, which settles a row's class."""


def average_over_like_items(
    baseline: Baseline,
    rows: pd.DataFrame,
    unknown: Unknown,
    jobs: int | None = None,
    *,
    by_all: bool = False,
) -> Averaged:
    """Any field may be `unknown`. Every other level must be one that was seen.

    A row is priced once with the unknown fields of each of the baseline's items that are nearest in the known fields.
    Those fields are taken together from one item, so that no impossible combination is priced.
    """
    likeness, models = baseline.likeness, baseline.models
    count = min(LIKE_ITEMS, len(likeness.items))
    mean, variance, nearest = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows), np.int64)
    for names, members in by_unknown_fields(unknown, len(rows)):
        marks = {name: unknown[name][members] for name in names}
        like = likeness.nearest(rows.iloc[members], count, marks)[1] if names else np.zeros((len(members), 1), int)
        nearest[members] = like[:, 0]
        for start in range(0, len(members), _ROWS_AT_A_TIME):
            own, donors = members[start : start + _ROWS_AT_A_TIME], like[start : start + _ROWS_AT_A_TIME]
            copies = rows.iloc[np.repeat(own, donors.shape[1])]
            copies = copies.assign(**{name: likeness.items[name].array.take(donors.ravel()) for name in names})
            inputs, hashes = baseline.encoder.encode(copies)
            logs = predict_by_all(models, inputs, jobs) if by_all else predict_by_fold(models, inputs, hashes, jobs)
            mean[own], variance[own] = logs.reshape(donors.shape).mean(axis=1), logs.reshape(donors.shape).var(axis=1)
    filled = {name: _filled(rows[name], mask, likeness.items[name], nearest) for name, mask in unknown.items()}
    return Averaged(mean, variance, rows.assign(**filled))


def _filled(column: pd.Series, mask: NDArray[np.bool_], stock: pd.Series, nearest: Rows) -> pd.Series:
    values = pd.Series(np.where(mask, stock.to_numpy()[nearest], column.to_numpy()), column.index)
    return values.astype("category" if isinstance(stock.dtype, pd.CategoricalDtype) else float)
