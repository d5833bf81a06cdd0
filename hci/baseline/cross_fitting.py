"""Training so that no item is priced by a model that could remember it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from hci.baseline.coded import Floats
from hci.baseline.encoding import Encoder
from hci.baseline.model import Model, folds_of, predict_by_fold
from hci.baseline.recipe import Recipe
from hci.baseline.trainers import Examples, fit_model
from hci.hashing import Hashes, scrambled
from hci.parallel import Progress, core_count, in_threads


@dataclass(frozen=True, eq=False)
class Folds:
    fold: NDArray[np.int64]
    withheld: NDArray[np.bool_]
    """Rows that their own fold's model does not train on."""
    stands_for: NDArray[np.int64]
    """How many rows each stands for in held-out errors: 0 unless withheld."""

    def seen_by(self, model: int) -> NDArray[np.int64]:
        seen = np.flatnonzero((self.fold != model) | ~self.withheld)
        return seen if len(seen) > 1 else np.arange(len(self.fold))

    def held_out_of(self, model: int) -> NDArray[np.int64]:
        return np.flatnonzero((self.fold == model) & self.withheld)


def deal_folds(hashes: Hashes, snapshot: NDArray[np.int32], count: int, common_rows: int) -> Folds:
    """A combination too common to be memorised trains every model.

    One in `count` of its rows is still kept from the model that prices it, so that every error is held out.
    """
    per_snapshot = (
        pd.DataFrame({"hash": hashes, "snapshot": snapshot}).groupby(["hash", "snapshot"])["hash"].transform("size")
    )
    common = per_snapshot.groupby(hashes).transform("max").to_numpy() >= common_rows
    sampled = scrambled(len(hashes)) % np.uint64(count) == 0
    return Folds(folds_of(hashes, count), ~common | sampled, np.where(common, sampled * count, 1))


@dataclass(frozen=True, eq=False)
class Fitted:
    models: list[Model]
    """Those to freeze."""
    fold_models: list[Model]
    held_out: Floats
    """Each row's prediction by its fold's model."""


def fit_models(
    examples: Examples,
    hashes: Hashes,
    folds: Folds,
    encoder: Encoder,
    recipe: Recipe,
    jobs: int | None,
    progress: Progress,
) -> Fitted:
    assert recipe.folds is not None
    cross_fitted = recipe.cross_fitted or (recipe.calibrated and bool(encoder.texts))
    steps, done = recipe.folds + (not cross_fitted), []
    cores = core_count(jobs)
    # The odd folds start with the first, so that no core idles through the last. A forest shares out its own trees.
    side_by_side = 1 if recipe.model == "forest" else cores + recipe.folds % cores

    def fit_fold(model: int) -> Model:
        seen, held_out = examples.take(folds.seen_by(model)), examples.take(folds.held_out_of(model))
        fitted = fit_model(seen, held_out, encoder, recipe, jobs=cores)
        done.append(model)
        progress(len(done), steps)
        return fitted

    progress(0, steps)
    with threadpool_limits(1, "blas"):
        models = fold_models = in_threads(fit_fold, range(recipe.folds), side_by_side)
        if not cross_fitted:
            rounds = int(np.median([len(model.trees.roots) if model.trees else 1 for model in fold_models]))
            models = [fit_model(examples, None, encoder, recipe, rounds, cores)]
    return Fitted(models, fold_models, predict_by_fold(fold_models, examples.inputs, hashes, jobs))
