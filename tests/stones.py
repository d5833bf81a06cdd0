"""Simulated stones and quick baselines that many tests share."""

from functools import cache

import hci
from hci.baseline.recipe import Boosting, Forest, Recipe

QUICK = Recipe(boosting=Boosting(max_rounds=40), forest=Forest(trees=8))


@cache
def _weeks(rows, seed):
    return list(hci.simulate(rows=rows, snapshots=3, turnover=0.3, seed=seed))


def stones(week=0, rows=6_000, seed=0):
    return _weeks(rows, seed)[week].rows.copy()


def truth(week, rows=6_000, seed=0):
    return _weeks(rows, seed)[week].truth


@cache
def _trained(model, method):
    return hci.train({"2025-01-06": stones()}, recipe=QUICK, model=model, method=method)


def baseline(model="boosting", method="calibrated"):
    return hci.Baseline(_trained(model, method).files)


def first(series):
    return series.rows.iloc[0]
