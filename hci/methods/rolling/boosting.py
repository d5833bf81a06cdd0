"""What the regression leaves, learnt by boosting and from words. No row is predicted by a model that saw its item."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.outliers import robust_spread
from hci.baseline.trainers import import_lightgbm
from hci.baseline.words import Documents, held_out_scores
from hci.hashing import Hashes
from hci.methods.regression.characteristics import terms_of
from hci.methods.regression.least_squares import Codes, Floats, Mask
from hci.methods.rolling.sample import Sample

FEWEST_ROWS = 500
_FOLDS = np.uint64(3)
_SMALL_GROUP, _FEWEST_PEERS = 30, 8
_MOST_ROWS, _MOST_COLUMNS = 60_000, 250
_DECIMALS = 7  # a solver's last digits must not decide a split
_SETTINGS = {
    "lambda_l2": 10,
    "max_bin": 127,
    "feature_pre_filter": False,
    # On one thread, so that the number of cores cannot change a model. Windows run side by side.
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "seed": 0,
    "verbosity": -1,
}
_PRICES = {**_SETTINGS, "learning_rate": 0.15, "num_iterations": 60, "feature_fraction_bynode": 0.6}
_MOVES = {**_SETTINGS, "learning_rate": 0.5, "num_iterations": 12, "num_leaves": 8, "min_data_in_leaf": 30}


def folds_of(items: Hashes, groups: Codes) -> Codes:
    """By the hash of the item, but a small group stays in one fold.

    A group's residuals sum to zero, so a model that saw some of a few would know the rest with the wrong sign.
    """
    _, first, own = np.unique(items, return_index=True, return_inverse=True)
    home, least = groups[first][own], np.full(groups.max() + 1, np.iinfo(np.uint64).max, np.uint64)
    np.minimum.at(least, groups, items)
    hashes = np.where(np.bincount(groups)[home] < _SMALL_GROUP, least[home], items)
    return ((hashes >> np.uint64(16)) % _FOLDS).astype(np.int32)


@dataclass(frozen=True, eq=False)
class Learner:
    sample: Sample
    groups: Codes
    inputs: Floats
    compared: Mask
    """A row that is alone in its group has a residual of 0, and teaches nothing."""

    @classmethod
    def of(cls, sample: Sample, groups: Codes, quality: Floats, controlled: Floats) -> "Learner":
        """`quality` is the regression's log price without its period, and `controlled` the part not absorbed."""
        columns = [part.round(_DECIMALS) for part in (quality, controlled, quality - controlled)]
        for field in sample.features:
            columns += _columns(sample, field, quality)
        return cls(sample, groups, np.column_stack(columns), np.bincount(groups)[groups] > 1)

    def held_out(self, residuals: Floats) -> Floats:
        """A column of predictions from the characteristics, and one from any text. Neither knows the date."""
        lightgbm = import_lightgbm()
        sample, folds = self.sample, folds_of(self.sample.items, self.groups)
        target, predictions = self._bounded(residuals, 3), np.zeros(len(residuals))
        settings: dict[str, Any] = {**_PRICES, "num_leaves": int(np.clip(self.compared.sum() // 200, 8, 31))}
        whole = lightgbm.Dataset(self.inputs, target, params=settings)
        for fold in np.unique(folds):
            if len(seen := np.flatnonzero(self.compared & (folds != fold))):
                booster = lightgbm.train(settings, whole.subset(_thinned(seen).tolist()), keep_training_booster=True)
                predictions[folds == fold] = booster.predict(self.inputs[folds == fold], num_threads=1)
        if not sample.texts:
            return predictions[:, None]
        documents = Documents.of(sample.rows[sample.texts], sample.prices)
        return np.column_stack([predictions, held_out_scores(documents, target, folds, sample.periods)])

    def shared_moves(self, residuals: Floats) -> Floats:
        """What many similar items share in some periods: a part of the market that moved, and no outlier."""
        lightgbm = import_lightgbm()
        sample, target = self.sample, self._bounded(residuals, 20)
        levels = [column.cat.codes for field, column in sample.rows[sample.features].items() if column.dtype != float]
        peers = [_peers(target, own.to_numpy(np.int64) + 1, sample.periods) for own in levels]
        inputs, seen = np.column_stack([self.inputs, sample.periods, *peers]), _thinned(np.flatnonzero(self.compared))
        examples = lightgbm.Dataset(inputs[seen], target[seen], params=_MOVES)
        booster = lightgbm.train(_MOVES, examples, keep_training_booster=True)
        return np.asarray(booster.predict(inputs, num_threads=1)) * self.compared

    def _bounded(self, residuals: Floats, spreads: float) -> Floats:
        own = residuals[self.compared]
        limit = spreads * (robust_spread(own, 0) or own.std())
        return np.asarray(residuals.clip(-limit, limit).round(_DECIMALS))


def _peers(values: Floats, levels: Codes, periods: Codes) -> Floats:
    """The median of the same level and period, or 0 where those are few.

    It includes the row itself. From a mean of the others, a tree could work out the row's own value.
    """
    cells = levels * (periods.max() + 1) + periods
    medians = pd.Series(values).groupby(cells).transform("median").to_numpy()
    return np.where(np.bincount(cells)[cells] < _FEWEST_PEERS, 0, medians)


def _thinned(rows: Codes) -> Codes:
    return rows[:: -(-len(rows) // _MOST_ROWS)]


def _columns(sample: Sample, field: str, quality: Floats) -> list[Floats]:
    """A category's levels are put in the order of their mean quality, which a tree can split as it does a number."""
    column, kind = sample.rows[field], sample.market.fields[field].kind
    if kind == "number":
        return [column.to_numpy()]
    if kind == "grade":
        return [column.cat.codes.where(column.notna()).to_numpy(float)]
    if kind == "category":
        return [pd.Series(quality).groupby(column.cat.codes).transform("mean").round(_DECIMALS).to_numpy()]
    traits = terms_of(sample.market, field, column).columns
    return list(traits[:, np.argsort(-traits.sum(axis=0), kind="stable")[:_MOST_COLUMNS]].toarray().T)
