"""`hci.train`: which snapshots make which baselines."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hci import periods
from hci.baseline.fitting import fit_baseline
from hci.baseline.folder import check_vacant
from hci.baseline.frozen import Baseline
from hci.baseline.recipe import TRAINERS, Recipe, load_recipe
from hci.dataset.currency import in_one_currency
from hci.dataset.options import ReadOptions
from hci.dataset.reader import in_time_order, nothing_left, read_tables
from hci.errors import InputError, check_choice
from hci.files.locating import Inputs
from hci.markets.table import CleanTable
from hci.parallel import Progress, core_count


@dataclass(frozen=True, eq=False)
class Training:
    tables: list[CleanTable]
    period: str | None
    recipe: Recipe
    options: ReadOptions
    folder: Path = Path()

    def run(self, jobs: int | None, progress: Progress | None) -> Baseline:
        return fit_baseline(
            self.tables,
            self.period,
            self.recipe,
            self.options,
            core_count(jobs),
            progress or (lambda done, total: None),
        )


def train(
    sources: Inputs,
    *,
    model: str | None = None,
    method: str | None = None,
    recipe: str | Path | Recipe | None = None,
    pool: bool = False,
    period: str | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> Baseline:
    """Fit and freeze a baseline on one snapshot, or on several with `pool`.

    `model` is "boosting", "forest" or "glm", and `method` "calibrated" or "paper"; both override the recipe.
    With `pool`, `period` splits dated rows into snapshots. The other keywords are those of `hci.read`.
    """
    settings, options = load_recipe(recipe, model=model, method=method, seed=seed), ReadOptions(**reading)
    core_count(jobs)
    groups = _training_groups(sources, options, pool, period)
    if len(groups) > 1:
        raise InputError(f"{len(groups)} snapshots were given. Train on one at a time, or on all with pool=True.")
    return Training(groups[0], period, settings, options).run(jobs, progress)


def plan_trainings(
    sources: Inputs,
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
    options = ReadOptions(**reading)
    recipes = [
        load_recipe(recipe, model=name, method=method, seed=seed) for name in (TRAINERS if model == "all" else [model])
    ]
    groups, trainings = _training_groups(sources, options, pool, period), []
    for tables in groups:
        for settings in recipes:
            folder = out / re.sub(r"[^\w-]+", "-", tables[-1].label) if len(groups) > 1 else out
            trainings.append(
                Training(tables, period, settings, options, folder / settings.model if len(recipes) > 1 else folder)
            )
            check_vacant(trainings[-1].folder, overwrite)
    if len({training.folder for training in trainings}) < len(trainings):
        raise InputError("Two files' names differ only in punctuation, and would share a folder. Rename one.")
    return trainings


def _training_groups(sources: Inputs, options: ReadOptions, pool: bool, period: str | None) -> list[list[CleanTable]]:
    """The tables behind each baseline."""
    if period is not None:
        check_choice("--period", period, periods.PERIODS)
        if not pool:
            raise InputError("--period splits the training rows into snapshots to pool. Add --pool, or leave it out.")
    tables = read_tables(
        sources, options, needs=["date"] if period else [], one_currency=pool or bool(options.currency)
    )
    if period is not None:
        return [tables]
    if empty := [nothing_left(table) for table in tables if not len(table.rows)]:
        raise InputError("\n".join(empty))
    ordered = [tables[position] for position in in_time_order([(table.label, table.name) for table in tables])]
    if pool:
        return [ordered]
    return [[table] if options.currency else in_one_currency([table], None, None) for table in ordered]
