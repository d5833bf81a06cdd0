"""Fitting one model. Each runs on one core, so that the number of cores cannot change it; folds run side by side."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any

import numpy as np

from hci.baseline.coded import Coded, Floats
from hci.baseline.encoding import Encoder
from hci.baseline.import_trees import from_lightgbm, from_sklearn
from hci.baseline.linear import Linear
from hci.baseline.linear_fit import fit_glm, fit_start
from hci.baseline.model import Model
from hci.baseline.outliers import robust_spread
from hci.baseline.recipe import Recipe
from hci.baseline.wording import Wording
from hci.errors import InputError

_ROWS_PER_LEAF = 200
_BEND_SPREADS = 0.15
_MAX_TILT = 0.3
_ROUNDS_WITHOUT_CHECK = 200
_MAX_CHECK_ROWS = 50_000
_IMPORTING = Lock()


@dataclass(frozen=True, eq=False)
class Examples:
    inputs: Coded
    target: Floats
    """Log price per unit."""
    wording: Wording | None = None

    def take(self, rows: np.ndarray) -> "Examples":
        return Examples(self.inputs.take(rows), self.target[rows], self.wording and self.wording.take(rows))

    def less(self, linear: Linear, hidden: Collection[int] = ()) -> "Examples":
        """What is left for the trees to learn. The `hidden` inputs become constant."""
        values = [own * 0 if position in hidden else own for position, own in enumerate(self.inputs.values)]
        return Examples(replace(self.inputs, values=values), self.target - linear.predict(self.inputs))


def fit_model(
    seen: Examples,
    held_out: Examples | None,
    encoder: Encoder,
    recipe: Recipe,
    rounds: int | None = None,
    jobs: int = 1,
) -> Model:
    """`held_out` chooses boosting's number of rounds, unless `rounds` gives it."""
    if seen.wording:
        words, scores = seen.wording.learn(seen.inputs, seen.target, encoder)
        seen = Examples(seen.inputs.with_scores(scores), seen.target)
        if held_out:
            held_out = Examples(held_out.inputs.with_scores(words.predict(held_out.inputs.texts())), held_out.target)
        return replace(fit_model(seen, held_out, encoder, recipe, rounds, jobs), words=words)
    if recipe.model == "glm":
        return Model(fit_glm(seen.inputs, seen.target, encoder, recipe.glm.penalty))
    # Trees cannot follow a slope beyond their data, so they fit what a linear model leaves.
    start = fit_start(seen.inputs, seen.target, encoder) if recipe.calibrated else Linear(float(seen.target.mean()))
    categories = [position for position, item in enumerate(encoder.inputs) if item.kind == "category"]
    wide = [position for position, item in enumerate(encoder.inputs) if item.wide and recipe.calibrated]
    left_over = seen.less(start, wide)
    if recipe.model == "forest":
        return Model(start, from_sklearn(*grow_forest(left_over, categories, recipe, jobs)))
    booster = grow_boosted(left_over, held_out.less(start, wide) if held_out else None, categories, recipe, rounds)
    return Model(start, from_lightgbm(booster) if booster else None)


def import_lightgbm() -> Any:
    """LightGBM's wheels need the system's OpenMP library, and fail with the loader's own words without it."""
    try:
        with _IMPORTING:  # a thread that waited for a failed import would get a half-made module
            import lightgbm
    except OSError as error:
        if not re.search(r"lib[gi]?omp|vcomp|lib_lightgbm\.dll", str(error), re.IGNORECASE):
            raise
        raise InputError(
            "Boosting needs LightGBM, which cannot load because the OpenMP library is missing. Install it with "
            "`brew install libomp` on macOS, `apt install libgomp1` on Debian or Ubuntu, `dnf install libgomp` on "
            "Fedora, or the Visual C++ Redistributable on Windows. "
            "`hci train --model forest` and `hci index --model regression` work without it."
        ) from error
    return lightgbm


def grow_boosted(
    seen: Examples, held_out: Examples | None, categories: list[int], recipe: Recipe, rounds: int | None
) -> Any:
    """A LightGBM booster, or None where no input varies."""
    lightgbm = import_lightgbm()
    settings, matrix = recipe.boosting, seen.inputs.matrix()
    if not any(len(np.unique(column[~np.isnan(column)])) > 1 for column in matrix[:: max(1, len(matrix) // 10_000)].T):
        return None
    parameters = {
        "objective": _percentage_loss(seen.target),
        "metric": "l1",
        "learning_rate": settings.learning_rate,
        "num_leaves": min(settings.leaves, max(8, len(matrix) // _ROWS_PER_LEAF)),
        "path_smooth": settings.smoothing,
        "min_data_in_leaf": min(settings.min_leaf_rows, max(1, len(matrix) // 20)),
        "min_sum_hessian_in_leaf": 1e-9,
        "feature_fraction_bynode": settings.input_share,
        "lambda_l2": settings.l2,
        "max_bin": settings.bins,
        "min_data_in_bin": 1,
        "feature_pre_filter": False,
        "min_data_per_group": 10,
        "cat_smooth": 5,
        "cat_l2": 1,
        "seed": recipe.seed,
        "num_threads": 1,
        "deterministic": True,
        "force_row_wise": True,
        "verbosity": -1,
    }
    data = lightgbm.Dataset(matrix, seen.target, categorical_feature=categories, params=parameters)
    if rounds is not None or held_out is None or not len(held_out.target):
        return lightgbm.train(parameters, data, rounds or min(_ROUNDS_WITHOUT_CHECK, settings.max_rounds))
    check = held_out.take(np.arange(0, len(held_out.target), -(-len(held_out.target) // _MAX_CHECK_ROWS)))
    return lightgbm.train(
        parameters,
        data,
        settings.max_rounds,
        valid_sets=[data.create_valid(check.inputs.matrix(), check.target)],
        callbacks=[lightgbm.early_stopping(settings.patience, verbose=False)],
    )


def _percentage_loss(target: Floats) -> Callable[[Floats, Any], tuple[Floats, Floats]]:
    """Absolute percentage error, rounded off near zero and minimised by reweighted least squares.

    Too high a guess costs more, in per cent, than one too low by the same factor. That tilt is bounded, so that a
    typing error weighs little more than any other miss.
    """
    bend = max(_BEND_SPREADS * robust_spread(target, float(np.median(target))), 1e-4)
    narrow = target.astype(np.float32)

    def gradients(predictions: Floats, _: Any) -> tuple[Floats, Floats]:
        misses = predictions.astype(np.float32) - narrow
        weights = bend / np.maximum(np.abs(misses), bend) * (1 + np.clip(misses, -_MAX_TILT, _MAX_TILT))
        return misses * weights, weights

    return gradients


def grow_forest(seen: Examples, categories: list[int], recipe: Recipe, jobs: int) -> tuple[Any, dict[int, np.ndarray]]:
    """A scikit-learn forest, and the ranks that stood for each category's levels in it."""
    from sklearn.ensemble import RandomForestRegressor

    settings, matrix = recipe.forest, seen.inputs.matrix()
    # For squared error, the best split of an unordered field is a cut in the order of its levels' means.
    ranks = {}
    for position in categories:
        levels, count = matrix[:, position].astype(np.int64), int(seen.inputs.values[position].max()) + 1
        means = np.bincount(levels, seen.target, count) / (np.bincount(levels, minlength=count) + 1)
        ranks[position] = np.argsort(np.argsort(means, kind="stable"))
        matrix[:, position] = ranks[position][levels]
    forests = (recipe.folds or 1) if recipe.cross_fitted else 1
    leaves = max(2, settings.max_nodes // (2 * settings.trees * forests))
    forest = RandomForestRegressor(
        settings.trees,
        min_samples_leaf=settings.min_leaf_rows,
        max_features=settings.input_share,
        max_leaf_nodes=leaves if leaves < len(matrix) / settings.min_leaf_rows else None,
        random_state=recipe.seed,
        n_jobs=jobs,
    )
    return forest.fit(matrix, seen.target), ranks
