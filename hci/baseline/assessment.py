"""How well a model prices items that it did not see."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.classes import ClassScheme
from hci.baseline.coded import Floats
from hci.baseline.encoding import Encoder
from hci.baseline.model import Model, predict_by_fold
from hci.baseline.outliers import rows_by_group
from hci.hashing import scrambled

QUANTILE_GRID = np.linspace(0, 1, 2001)
_IMPORTANCE_ROWS = 4_000


def percentage_errors(log_ratios: Floats) -> Floats:
    """|predicted - actual| / actual, in per cent, from log(actual / predicted).

    >>> percentage_errors(np.log([100 / 110, 100 / 80])).round(6)
    array([10., 20.])
    """
    return 100 * np.abs(np.expm1(-log_ratios))


def held_out_by_class(
    log_ratios: Floats, classes: NDArray[np.int16], stands_for: NDArray[np.int64], count: int
) -> list[Floats]:
    """Each class's held-out log ratios, each repeated for the rows that it stands for."""
    everything = np.repeat(log_ratios, stands_for) if stands_for.any() else log_ratios
    samples = [np.repeat(log_ratios[rows], stands_for[rows]) for rows in rows_by_group(classes, count)]
    return [sample if len(sample) else everything for sample in samples]


def error_summary(log_ratios: Floats) -> dict[str, float]:
    errors = percentage_errors(log_ratios)
    return {"mape": float(errors.mean()), "mdape": float(np.median(errors))}


def class_table(scheme: ClassScheme, classes: NDArray[np.int16], samples: Sequence[Floats]) -> list[dict]:
    counts = np.bincount(classes, minlength=len(samples)).tolist()
    return [
        {"class": label, "n": count, "weight": weight, **error_summary(sample)}
        for label, count, weight, sample in zip(scheme.labels, counts, scheme.weights, samples, strict=True)
    ]


def ratio_quantiles(samples: Sequence[Floats]) -> Floats:
    """At ranks p(n + 1), which hold a new item with probability p however small the class."""
    return np.array([np.quantile(sample, QUANTILE_GRID, method="weibull") for sample in samples])


def importance(models: list[Model], encoder: Encoder, rows: pd.DataFrame, jobs: int | None) -> dict[str, float]:
    """How many points MAPE rises when a field is shuffled among the rows. The unit still scales the price."""
    sample = rows.iloc[np.argsort(scrambled(len(rows)))[:_IMPORTANCE_ROWS]]
    target = log_unit_prices(sample, encoder.market.unit)
    inputs, hashes = encoder.encode(sample)
    plain = percentage_errors(target - predict_by_fold(models, inputs, hashes, jobs)).mean()
    rises = {}
    for feature in encoder.features:
        shuffled = sample.assign(**{feature.name: sample[feature.name].iloc[::-1].set_axis(sample.index)})
        predicted = predict_by_fold(models, encoder.encode(shuffled)[0], hashes, jobs)
        rises[feature.name] = float(percentage_errors(target - predicted).mean() - plain)
    return dict(sorted(rises.items(), key=lambda item: -item[1]))


def log_unit_prices(rows: pd.DataFrame, unit: str | None) -> Floats:
    return np.log(rows["price"].to_numpy() / (rows[unit].to_numpy() if unit else 1))
