"""The interval of a collection's total. Items' own errors partly cancel in a sum, and their common errors do not."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.assessment import QUANTILE_GRID
from hci.baseline.averaging import LIKE_ITEMS
from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_all
from hci.baseline.pricing import Priced

_DRAWS, _ITEMS_AT_A_TIME = 10_000, 200


def shared_model_variance(baseline: Baseline, priced: Priced, values: Floats) -> Floats:
    """What the model's errors on similar items add to the variance of each period's total, beyond each item's own.

    `values` has a row for each priced item. Each class's level is a mean of limited size. The model's bias shows in the
    errors on the baseline's similar items. And each fold's model left out a part of the baseline, so together they give
    the jackknife's estimate of its variance.
    """
    stored, rows, unknown = baseline.reference, priced.data.rows, priced.unknown
    errors = pd.Series(np.log(stored["ratio"])).groupby(stored["class"])
    variance = np.zeros(values.shape[1])
    for own, spread in (errors.sem() ** 2).fillna(0).items():
        variance += spread * values[priced.classes == own].sum(axis=0) ** 2
    like = baseline.likeness.nearest(rows, min(LIKE_ITEMS, len(stored["ratio"])), unknown)[1]
    biases = (errors.obj - errors.transform("mean")).to_numpy()[like].mean(axis=1)
    variance += _between_items(biases[None], values)
    known = ~np.any([np.zeros(len(rows), bool), *(baseline.encoder.unseen(name, rows) for name in unknown)], axis=0)
    if (folds := len(baseline.models)) > 1 and known.any():
        inputs = baseline.encoder.encode(rows[known])[0]
        logs = np.array([predict_by_all([model], inputs, 1) for model in baseline.models])
        variance += _between_items(logs - logs.mean(axis=0), values[known]) * (folds - 1) / folds
    return variance


def _between_items(errors: Floats, values: Floats) -> Floats:
    """The squared error of the total less the items' own, summed over the rows of `errors`."""
    return np.maximum(((errors @ values) ** 2 - errors**2 @ values**2).sum(axis=0), 0)


def total_bounds(
    baseline: Baseline, values: Floats, classes: NDArray[np.int16], extra: Floats, common: Floats, level: float
) -> tuple[Floats, Floats]:
    """By simulation, for each period. `extra` is each item's further variance of the log, and `common` the total's."""
    random, totals = np.random.default_rng(0), np.zeros((_DRAWS, values.shape[1]))
    order = np.lexsort(np.array([extra, classes, values[:, -1]]))  # the order of the file's rows must not matter
    for start in range(0, len(order), _ITEMS_AT_A_TIME):
        part = order[start : start + _ITEMS_AT_A_TIME]
        ranks = random.integers(len(QUANTILE_GRID), size=(_DRAWS, len(part)))
        errors = baseline.reference["quantiles"][classes[part], ranks]
        totals += np.exp(errors + np.sqrt(extra[part]) * random.standard_normal(errors.shape)) @ values[part]
    total = values.sum(axis=0)
    totals *= np.exp(random.standard_normal((_DRAWS, 1)) * np.sqrt(common) / total)
    lower, upper = np.quantile(totals, [(1 - level) / 2, (1 + level) / 2], axis=0)
    # Prices are skewed upwards, so the sum of very many can be sure to exceed the sum of their values.
    return np.minimum(lower, total), np.maximum(upper, total)
