"""Shiller's arithmetic repeat-sales estimator, by instrumental variables."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import linalg

from hci.dataset.dataset import Dataset
from hci.design import indicators
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Fit
from hci.methods.regression.set_fit import renumbered
from hci.methods.resales import Pairs


def arithmetic_effects(pairs: Pairs, geometric: Fit, errors: str) -> Effects:
    """In each period, the pairs' two prices add up to the same when both are divided by the index.

    The geometric fit of the same pairs lends its dummies as instruments, its weights, and its links between periods.
    """
    count, instruments = len(geometric.links), geometric.design.x
    bought = geometric.weights * pairs.bought / pairs.bought.mean()
    sold = bought * np.exp(pairs.changes)
    prices = indicators(pairs.second, count, sold) - indicators(pairs.first, count, bought)
    moments, free = (instruments.T @ prices).toarray(), np.ones(count, bool)
    free[np.unique(geometric.links, return_index=True)[1]] = False
    inverse = np.zeros((count, count))
    inverse[np.ix_(free, free)] = linalg.inv(moments[np.ix_(free, free)])
    reciprocals = ~free - inverse @ moments @ ~free
    # The geometric fit's sandwich, with this fit's residuals, and its slopes turned into those of the log index.
    residuals, slopes = prices @ reciprocals / geometric.weights, inverse / reciprocals[:, None]
    middle, freedom = replace(geometric, residuals=residuals, inverse=np.eye(count)).covariance(
        errors, renumbered(pairs.items)
    )
    covariance = slopes @ middle @ slopes.T
    return Effects(-np.log(reciprocals), covariance, freedom, geometric.links, pairs.touching(count), errors=errors)


def by_value(comparisons: Comparisons, data: Dataset, rows: pd.DataFrame) -> Comparisons:
    """For the review: each price counts by its item's mean value at the base."""
    values = np.nan_to_num(data.rows["price"].to_numpy() / rows["index"].to_numpy()[data.periods])
    items = renumbered(comparisons.groups)
    values = (np.bincount(items, values) / np.bincount(items))[items]
    return replace(comparisons, weights=comparisons.weights * values / values.mean())
