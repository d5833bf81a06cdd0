"""The frozen price model. Nothing here needs the library that trained it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hci import compiling
from hci.baseline.coded import Coded, Floats, Rows
from hci.baseline.linear import Linear
from hci.baseline.outliers import rows_by_group
from hci.baseline.trees import MAX_LEAVES, Trees
from hci.baseline.words import WordModel
from hci.hashing import Hashes
from hci.parallel import core_count, in_threads, once

if TYPE_CHECKING:
    from hci.baseline.mask_kernel import MaskKernel
    from hci.baseline.walk_kernel import WalkKernel

_ROWS_PER_TASK = 250_000
_ROWS_WORTH_A_THREAD = 5_000
_WALKS_WORTH_A_KERNEL = 50_000
"""Rows times trees. Fewer are walked sooner than numba starts."""


@dataclass(frozen=True, eq=False)
class Model:
    """Predicts log price per unit."""

    linear: Linear
    trees: Trees | None = None
    words: WordModel | None = None

    @once
    def _kernel(self) -> "MaskKernel | WalkKernel":
        from hci.baseline.mask_kernel import MaskKernel  # these import numba, which a few rows do not need
        from hci.baseline.walk_kernel import WalkKernel

        assert self.trees is not None
        return MaskKernel(self.trees) if self.trees.sizes.max() < 2 * MAX_LEAVES else WalkKernel(self.trees)

    def read(self, inputs: Coded) -> Coded:
        """The inputs as numbers alone."""
        return inputs.with_scores(self.words.predict(inputs.texts())) if self.words else inputs

    def predict(self, inputs: Coded) -> Floats:
        inputs = self.read(inputs)
        if self.trees is None:
            return self.linear.predict(inputs)
        inputs, places = inputs.distinct_rows()
        few = not compiling.is_started() and len(inputs) * len(self.trees.roots) < _WALKS_WORTH_A_KERNEL
        leaves = self.trees.walk(inputs.matrix()) if few else self._kernel.predict(inputs)
        return (self.linear.predict(inputs) + leaves).take(places)


def folds_of(hashes: Hashes, count: int) -> Rows:
    """By the hash's upper half. The lower half picks the bucket for resampling."""
    return ((hashes >> np.uint64(32)).astype(np.uint32) % np.uint32(count)).astype(np.int64)


def predict_by_fold(models: list[Model], inputs: Coded, hashes: Hashes, jobs: int | None) -> Floats:
    """Each item by the model of its fold, which did not train on it."""
    shares = rows_by_group(folds_of(hashes, len(models)), len(models))
    return _predict(list(zip(models, shares, strict=True)), inputs, jobs)


def predict_by_all(models: list[Model], inputs: Coded, jobs: int | None) -> Floats:
    everything = np.arange(len(inputs))
    return np.sum([_predict([(model, everything)], inputs, jobs) for model in models], axis=0) / len(models)


def _predict(shares: list[tuple[Model, Rows]], inputs: Coded, jobs: int | None) -> Floats:
    predictions = np.empty(len(inputs))
    per_task = min(_ROWS_PER_TASK, max(_ROWS_WORTH_A_THREAD, len(inputs) // core_count(jobs) + 1))

    def work(task: tuple[Model, Rows]) -> None:
        model, rows = task
        predictions[rows] = model.predict(inputs.take(rows))

    tasks = [
        (model, part) for model, rows in shares if len(rows) for part in np.array_split(rows, -(-len(rows) // per_task))
    ]
    in_threads(work, tasks, jobs if len(inputs) > _ROWS_WORTH_A_THREAD else 1)
    return predictions
