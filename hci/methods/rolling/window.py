"""One window's index: a regression, boosting on what it leaves, and the regression again with that prediction."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from hci.baseline.outliers import robust_spread
from hci.design import indicators
from hci.methods.regression.absorbing import joint_levels
from hci.methods.regression.characteristics import all_terms
from hci.methods.regression.identification import by_rank
from hci.methods.regression.least_squares import Codes, Fit, Floats, least_squares
from hci.methods.rolling.boosting import FEWEST_ROWS, Learner
from hci.methods.rolling.chain import Window, window_of
from hci.methods.rolling.sample import Sample

MOST_LEVELS, _FEWEST_IN_LEVEL = 200, 5
_HUBER = 1.345


@dataclass(frozen=True)
class Model:
    absorb: str | None
    by_value: bool = False
    boosting: bool = True
    robust: bool = True


@dataclass(frozen=True, eq=False)
class Fitted:
    """The arrays run along `positions`, which are the rows' places in the dataset."""

    window: Window
    added: list[str]
    """The periods that it adds to the series."""
    parts: dict[int, Window]
    """The same for each sub-index, by its code."""
    positions: Codes
    residuals: Floats
    """NaN for a row that has no other to be compared with."""
    weights: Floats
    fields: list[str]
    unusable: dict[str, str]
    boosted: bool
    scatter: tuple[float, float]
    """The residuals' standard deviation, before and after boosting."""


def fit_window(model: Model, sample: Sample, added: list[str], parts: Codes | None = None) -> Fitted:
    """`parts` gives each row's sub-index, or -1."""
    logs, periods, count = np.log(sample.prices), sample.periods, len(sample.labels)
    groups, controls = _design(sample, model.absorb)
    plain = fit = _regression(logs, periods, count, controls, groups)
    quality = logs - plain.residuals - plain.coefficients[periods]
    quality -= quality.mean()
    weights = _value_weights(quality, periods) if model.by_value else None
    boosted = model.boosting and plain.freedom >= FEWEST_ROWS and bool(len(sample.rows.columns))
    if boosted:
        learner = Learner.of(sample, groups, quality, _controlled(plain, count))
        predictions = learner.held_out(plain.residuals)
        controls.append(sparse.csr_array(predictions))
    if boosted or model.by_value:
        fit = _regression(logs, periods, count, controls, groups, weights)
    final, doubt = fit, np.zeros(count)
    if boosted:
        # Boosting finds only a part of what the regression misses. The interval allows for as much again, and for
        # less where it left little unexplained.
        correction = _response(plain, predictions @ fit.coefficients[-predictions.shape[1] :])[:count]
        doubt = correction * (_scatter(fit) / _scatter(plain)) ** 2 if plain.squares else doubt
        final = _robust(fit, learner) if model.robust else fit
    adjusted, compared = logs - _controlled(fit, count), np.bincount(groups)[groups] > 1
    return Fitted(
        window_of(final, sample.labels, periods, sample.items, doubt),
        added,
        {} if parts is None else _sub_indices(sample, parts, adjusted, groups, fit.weights),
        sample.positions,
        np.where(compared, fit.residuals, np.nan),
        fit.weights,
        [*sample.features, *(sample.texts if boosted else [])],
        sample.unusable,
        boosted,
        (_scatter(plain), _scatter(fit)),
    )


def growing_windows(sample: Sample, absorb: str | None) -> list[Window]:
    """The regression's effects in the first two periods, the first three, and so on, with the same controls."""
    logs, count, (groups, controls) = np.log(sample.prices), len(sample.labels), _design(sample, absorb)
    adjusted, windows = logs - _controlled(_regression(logs, sample.periods, count, controls, groups), count), []
    for size in range(2, count + 1):
        periods = sample.periods[own := sample.periods < size]
        fit = _regression(adjusted[own], periods, size, [], pd.factorize(groups[own])[0])
        windows.append(window_of(fit, sample.labels[:size], periods, sample.items[own]))
    return windows


def _design(sample: Sample, absorb: str | None) -> tuple[Codes, list[sparse.csr_array]]:
    """The absorbed groups and the controls. A very wide control keeps its commonest levels, and joins the others."""
    fields = [field for field in sample.features if field != absorb]
    rows = sample.rows[fields].copy()
    for field in fields:
        if sample.market.fields[field].kind == "category" and len(rows[field].cat.categories) > MOST_LEVELS:
            rows[field] = _commonest(rows[field])
    groups = joint_levels(sample.rows, [field for field in sample.features if field == absorb])
    return groups, [terms.columns for terms in all_terms(sample.market, fields, rows)]


def _commonest(column: pd.Series) -> pd.Series:
    counts = np.bincount(column.cat.codes[column.notna()], minlength=len(column.cat.categories))
    kept = np.sort(np.argsort(-counts, kind="stable")[:MOST_LEVELS])
    return column.cat.set_categories(column.cat.categories[kept[counts[kept] >= _FEWEST_IN_LEVEL]])


def _regression(
    logs: Floats,
    periods: Codes,
    count: int,
    controls: list[sparse.csr_array],
    groups: Codes,
    weights: Floats | None = None,
) -> Fit:
    x = sparse.hstack([indicators(periods, count), *controls], format="csr")
    identify = partial(by_rank, sizes=x.power(2).sum(axis=0), periods=count)
    return least_squares(x, logs, identify, groups=groups, weights=weights)


def _controlled(fit: Fit, count: int) -> Floats:
    """The part of each log price that the controls explain, about its mean."""
    part: Floats = fit.design.x[:, count:] @ fit.coefficients[count:]
    return part - part.mean()


def _response(fit: Fit, added: Floats) -> Floats:
    """How the coefficients would change if this were added to the log prices."""
    return fit.inverse @ fit.design.total(fit.weights * fit.design.centred(added))


def _robust(fit: Fit, learner: Learner) -> Fit:
    """One step of Huber's estimator. It bounds only what is a row's own, so a real move of a segment counts in full."""
    shared = learner.shared_moves(fit.residuals)
    if (cut := _HUBER * robust_spread((fit.residuals - shared)[learner.compared], 0)) < 1e-6:
        return fit
    shared = np.where(np.abs(shared) > cut, shared, 0)  # a smaller move is hardly bounded, and is mostly noise
    own = fit.residuals - shared
    bounded = fit.design.centred(shared + own.clip(-cut, cut) / np.mean(np.abs(own[learner.compared]) < cut))
    shift = _response(fit, bounded)
    return replace(fit, coefficients=fit.coefficients + shift, residuals=bounded - fit.design.times(shift))


def _value_weights(quality: Floats, periods: Codes) -> Floats:
    """By the model's value and not the price, or an item would count for more whenever it happened to sell dear."""
    values = np.exp(quality)
    return values / (np.bincount(periods, values) / np.bincount(periods))[periods]


def _sub_indices(sample: Sample, parts: Codes, adjusted: Floats, groups: Codes, weights: Floats) -> dict[int, Window]:
    """Each has its own period effects and absorbed effects. The controls keep the whole window's coefficients."""
    windows = {}
    for part, own in pd.Series(parts).groupby(parts).indices.items():
        if part >= 0:
            periods, within = sample.periods[own], pd.factorize(groups[own])[0]
            fit = _regression(adjusted[own], periods, len(sample.labels), [], within, weights[own])
            windows[int(part)] = window_of(fit, sample.labels, periods, sample.items[own])
    return windows


def _scatter(fit: Fit) -> float:
    return float(np.sqrt(fit.residuals @ fit.residuals / fit.freedom)) if fit.freedom > 0 else np.nan
