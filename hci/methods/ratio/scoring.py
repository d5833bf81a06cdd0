"""`hci.score`: later snapshots against a frozen baseline."""

import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

import hci
from hci import periods
from hci.baseline.frozen import Baseline, load
from hci.dataset.options import ReadOptions
from hci.dataset.reader import in_time_order, locate_snapshots
from hci.errors import InputError, check_choice
from hci.files.locating import Inputs, Located
from hci.markets.table import snapshot_label
from hci.methods.ratio.assembly import assemble
from hci.methods.ratio.backfill import measure_all
from hci.methods.ratio.by_period import measure_periods
from hci.methods.ratio.checkpoints import Checkpoints
from hci.methods.ratio.measuring import Measurement, Measurer, Scoring
from hci.parallel import Progress, core_count
from hci.series.index_series import COLUMNS, IndexSeries


def score(
    baseline: Baseline | str | os.PathLike[str],
    sources: Inputs,
    *,
    period: str | None = None,
    interval: str = "bootstrap",
    centre: str = "mean",
    by: str | None = None,
    level: float = 0.95,
    draws: int = 1000,
    seed: int = 0,
    history: IndexSeries | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | Path | None = None,
    progress: Progress | None = None,
    **reading: Any,
) -> IndexSeries:
    """The index, with the baseline's snapshot at 1000: a row for each file, or for each `period` of dated rows.

    A file that cannot be scored has a row that says why, unless none can be. `history` is the series so far, which a
    thin class moves on from. Finished snapshots are kept in the folder `checkpoints` until all are done.
    The other keywords are those of `hci.read`.
    """
    scoring, options = Scoring(interval, centre, by, level, draws, seed), ReadOptions(**reading)
    core_count(jobs)
    if period is not None:
        check_choice("--period", period, periods.PERIODS)
        if scheduler:
            raise InputError("--scheduler shares out whole files, and --period splits them. Leave one of the two out.")
    measurer, found = Measurer(load(baseline), scoring), locate_snapshots(sources, options)
    report = progress or (lambda done, total: None)
    if period is None:
        run = {"hci": hci.__version__, "baseline": measurer.baseline.id, **asdict(scoring), **options.settings()}
        # A side file may change under the same name.
        kept = Checkpoints(checkpoints if len(found) > 1 and options.rates is None else None, run)
        measurements = _measure_files(measurer, found, options, jobs, scheduler, kept, report)
        series = series_of(measurer, measurements, history)
    else:
        measurements, tables = measure_periods(measurer, found, options, period, jobs, report)
        series = series_of(measurer, measurements, history)
        series = replace(
            series,
            sources=tuple(table.source() for table in tables),
            notes=(*(note for table in tables for note in table.notes), *series.notes),
            warnings=(*(warning for table in tables for warning in table.warnings), *series.warnings),
        )
    return replace(series, settings={**series.settings, "period": period, **options.settings()})


def labelled(found: Sequence[Located], options: ReadOptions) -> list[tuple[Located, str]]:
    """Each snapshot with its period, in time order."""
    labels = [snapshot_label(item.name, options.date_of(item.name)) for item in found]
    order = in_time_order([(label, item.name) for label, item in zip(labels, found, strict=True)])
    return [(found[position], labels[position]) for position in order]


def _measure_files(
    measurer: Measurer,
    found: list[Located],
    options: ReadOptions,
    jobs: int | None,
    scheduler: str | None,
    kept: Checkpoints,
    progress: Progress,
) -> list[Measurement]:
    snapshots = labelled(found, options)
    done = {position: earlier for position, (item, _) in enumerate(snapshots) if (earlier := kept.recall(item))}
    tasks = [(position, item, label) for position, (item, label) in enumerate(snapshots) if position not in done]
    resumed = len(done)
    progress(resumed, len(snapshots))
    for position, measurement in measure_all(measurer, options, tasks, jobs, scheduler):
        kept.keep(snapshots[position][0], measurement)
        done[position] = measurement
        progress(len(done), len(snapshots))
    measurements = [done[position] for position in range(len(snapshots))]
    failures = [measurement.failure for measurement in measurements if measurement.failure]
    if len(failures) == len(measurements):
        raise InputError("\n".join(dict.fromkeys(failures)))
    if not failures:
        kept.clear(found)
    if resumed:
        note = f"{resumed} of {len(snapshots)} snapshots were finished by an earlier run, and not scored again."
        measurements[0] = replace(measurements[0], notes=(note, *measurements[0].notes))
    return measurements


def series_of(
    measurer: Measurer, measurements: Sequence[Measurement], history: IndexSeries | None = None
) -> IndexSeries:
    baseline, scoring = measurer.baseline, measurer.scoring
    assembled = assemble(baseline, measurements, scoring, history)
    groups = None
    if measurer.field:
        rows = [{"period": measurement.period, **group} for measurement in measurements for group in measurement.groups]
        groups = _every_period(pd.DataFrame(rows, columns=[*COLUMNS, "group"]), assembled.rows)
    return IndexSeries(
        assembled.rows,
        "score",
        scoring.level,
        groups=groups,
        settings={"baseline": baseline.location, **asdict(scoring)},
        sources=tuple(measurement.source for measurement in measurements if measurement.source),
        baseline=baseline.summary(),
        tables=assembled.tables,
        notes=tuple(note for measurement in measurements for note in measurement.notes),
        warnings=(
            *(
                warning
                for measurement in measurements
                for warning in (*measurement.warnings, measurement.failure)
                if warning
            ),
            *assembled.warnings,
        ),
    )


def _every_period(groups: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    grid = pd.MultiIndex.from_product([groups["group"].unique(), whole["period"]], names=["group", "period"])
    full = groups.set_index(["group", "period"]).reindex(grid).reset_index()
    return full.fillna({"n": 0, "status": "no rows"}).astype({"n": int})[[*COLUMNS, "group"]]
