"""`hci.train`: which snapshots make which baselines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Unpack

from hci.baseline.fitting import fit_baseline
from hci.baseline.folder import check_vacant
from hci.baseline.frozen import Baseline
from hci.baseline.recipe import TRAINERS, Recipe, load_recipe
from hci.dataset import snapshots
from hci.dataset.cleaning import Demands
from hci.dataset.dataset import Dataset
from hci.dataset.keywords import ReadKeywords
from hci.dataset.loading import Needs, Sources, find, load, options_for, period_for
from hci.dataset.reader import read_tables
from hci.errors import InputError
from hci.parallel import Progress, core_count, reporter
from hci.periods import Period


@dataclass(frozen=True, eq=False)
class Training:
    data: Dataset
    recipe: Recipe
    folder: Path = Path()

    def run(self, jobs: int | None, progress: Progress | bool | None) -> Baseline:
        return fit_baseline(self.data, self.recipe, core_count(jobs), reporter(progress, "Training"))


def train(
    sources: Sources,
    *,
    model: Literal["boosting", "forest", "glm"] | None = None,
    method: Literal["calibrated", "paper"] | None = None,
    recipe: str | Path | Recipe | None = None,
    pool: bool = False,
    period: Period | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | bool | None = None,
    **reading: Unpack[ReadKeywords],
) -> Baseline:
    """Fit and freeze a baseline on one snapshot, or on several with `pool`.

    `model` is "boosting", "forest" or "glm", and `method` "calibrated" or "paper"; both override the recipe.
    With `pool`, `period` splits dated rows into snapshots. The other keywords are those of `hci.read`.

    seed: of the random numbers. It overrides the recipe too.
    jobs: how many cores to use. By default, all.
    progress: True shows a counter. A function is called with the number of fits done and the number in all.
    """
    settings = load_recipe(recipe, model=model, method=method, seed=seed)
    core_count(jobs)
    groups = _datasets(sources, reading, pool, period)
    if len(groups) > 1:
        raise InputError(f"{len(groups)} snapshots were given. Train on one at a time, or on all with pool=True.")
    return Training(groups[0], settings).run(jobs, progress)


def plan_trainings(
    sources: Sources,
    out: Path,
    *,
    model: str | None,
    method: str | None,
    recipe: Path | None,
    seed: int | None,
    pool: bool,
    period: str | None,
    overwrite: bool,
    **reading: Any,
) -> list[Training]:
    """One for each snapshot and trainer, with every file read and every folder checked before any work starts."""
    recipes = [
        load_recipe(recipe, model=name, method=method, seed=seed) for name in (TRAINERS if model == "all" else [model])
    ]
    groups, trainings = _datasets(sources, reading, pool, period), []
    for data in groups:
        for settings in recipes:
            folder = out / re.sub(r"[^\w-]+", "-", data.labels[-1]) if len(groups) > 1 else out
            trainings.append(Training(data, settings, folder / settings.model if len(recipes) > 1 else folder))
            check_vacant(trainings[-1].folder, overwrite)
    if len({training.folder for training in trainings}) < len(trainings):
        raise InputError("Two files' names differ only in punctuation, and would share a folder. Rename one.")
    return trainings


def _datasets(sources: Sources, reading: Mapping[str, Any], pool: bool, period: str | None) -> list[Dataset]:
    """The data behind each baseline. Prices stay on the basis that the files state."""
    if period is not None and not pool:
        raise InputError("--period splits the training rows into snapshots to pool. Add --pool, or leave it out.")
    options, needs = options_for(sources, reading), Needs(basis=None, sales_period=None)
    found = find(sources, options)
    if pool:
        return [load(found, options, period_for(sources, period), needs)]
    options, order, _ = snapshots.arrange([item.name for item in found], options)
    return [
        load([table], options, None, needs) for table in read_tables([found[at] for at in order], options, Demands())
    ]
