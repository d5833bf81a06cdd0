"""Double imputation on arrays: each period's regression against the base period's, on the items that both can price."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hci.methods.regression.effects import Effects
from hci.methods.regression.hedonic import HedonicModel
from hci.methods.regression.least_squares import Codes, Floats
from hci.methods.regression.period_fit import Basket, PeriodFit

BASKETS = {"laspeyres": (0,), "paasche": (1,), "fisher": (0, 1)}
"""Whose items each formula prices: the base period's are 0, and the other period's are 1."""


@dataclass(frozen=True, eq=False)
class Imputed:
    effects: Effects
    base: int | None
    fitted: Codes
    """The periods that have enough prices for a regression."""
    matched: Floats
    """For each period: the share of the base's items that it can price, and of its own that the base can."""
    residuals: Floats
    weights: Floats
    """The size of each row's part in its period's mean imputed price."""


def impute(model: HedonicModel, positions: Codes, formula: str, base: int | None) -> Imputed:
    """Where `base` is None or has no regression, the first period that has one is the base."""
    rows, periods, count = model.data.rows.iloc[positions], model.data.periods[positions], len(model.data.labels)
    terms, groups = model.columns(rows)
    empty = sparse.csr_array((len(rows), 1))  # a model may have no term but its groups
    items = Basket(sparse.hstack([empty, *(own.columns for own in terms)], format="csr"), groups)
    logs, counts = np.log(rows["price"].to_numpy()), np.bincount(periods, minlength=count)
    members = {int(at): np.flatnonzero(periods == at) for at in np.flatnonzero(counts)}

    def fit_of(period: int) -> PeriodFit | None:
        return PeriodFit.of(items.take(members[period]), logs[members[period]])

    tried = ((at, fit_of(at)) for at in sorted(members, key=lambda at: at != base))
    base, first = next(((at, fit) for at, fit in tried if fit), (None, None))
    values, links, matched = np.zeros(count), 1 + np.arange(count), np.full((count, 2), np.nan)
    residuals, noise, weights = np.full(len(logs), np.nan), np.zeros(len(logs)), np.zeros(len(logs))
    exact, parts, fitted = np.zeros(len(logs), bool), [], []
    for period, own in members.items():
        if first is None or base is None or (fit := first if period == base else fit_of(period)) is None:
            continue
        fitted.append(period)
        exact[own] = np.isnan(fit.noise)
        residuals[own] = np.where(exact[own], np.nan, fit.fit.residuals)
        noise[own] = np.where(exact[own], np.sqrt(fit.fit.squares / fit.fit.freedom), fit.noise)
        priced = [np.flatnonzero(fit.can_price(first.basket)), np.flatnonzero(first.can_price(fit.basket))]
        matched[period] = len(priced[0]) / counts[base], len(priced[1]) / counts[period]
        if all(len(priced[side]) for side in BASKETS[formula]):
            baskets = [(first, fit)[side].basket.take(priced[side]) for side in BASKETS[formula]]
            then, now = (np.mean([one.weights_for(basket) for basket in baskets], axis=0) for one in (first, fit))
            values[period], links[period], weights[own] = now @ fit.logs - then @ first.logs, 0, np.abs(now) * len(own)
            parts.append((np.r_[now, -then], np.r_[own, members[base]], np.full(len(now) + len(then), period)))
    covariance = np.zeros((count, count))
    if parts:
        # Errors are clustered by item. A row that is fitted exactly shows no noise, and is given its period's.
        shares, at, columns = map(np.concatenate, zip(*parts, strict=True))
        clusters = np.where(exact, len(model.items) + np.arange(len(logs)), model.items[positions])
        totals = sparse.csr_array((shares * noise[at], (clusters[at], columns)), shape=(clusters.max() + 1, count))
        covariance = (totals.T @ totals).toarray()
    effects = Effects(values, covariance, first.fit.freedom if first else 0, links, counts, errors="robust")
    return Imputed(effects, base, np.array(fitted, int), matched, residuals, weights)
