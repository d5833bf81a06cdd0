"""`hci.score`: later snapshots against a frozen baseline."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd

import hci
from hci.baseline.frozen import Baseline, load
from hci.baseline.outliers import OUTLIER
from hci.baseline.pricing import Priced, load_for
from hci.baseline.reach import fall_back_fields
from hci.dataset.keywords import ReadKeywords
from hci.dataset.loading import Sources, find, options_for, period_for
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given
from hci.dataset.snapshots import arrange, label_of
from hci.errors import InputError
from hci.findings import Finding, note, warning
from hci.methods.ratio.assembly import assemble
from hci.methods.ratio.backfill import measure_all
from hci.methods.ratio.carrying import sketch_covariance
from hci.methods.ratio.checkpoints import Checkpoints
from hci.methods.ratio.estimation import Scoring
from hci.methods.ratio.measuring import Measurement, Measurer
from hci.methods.ratio.reviewing import baseline_digest, on_baseline, period_digest, with_checks_on_sales, without_width
from hci.parallel import Progress, core_count, reporter
from hci.periods import Period
from hci.review.engine import review, with_digests, with_undated
from hci.series.index_series import COLUMNS, IndexSeries


def score(
    baseline: Baseline | str | os.PathLike[str],
    sources: Sources,
    *,
    period: Period | None = None,
    interval: Literal["bootstrap", "normal", "percentile-t"] = "bootstrap",
    centre: Literal["mean", "median", "geometric", "robust"] = "mean",
    by: str | None = None,
    level: float = 0.95,
    draws: int = 1000,
    seed: int = 0,
    fall_back: str | Sequence[str] = (),
    history: IndexSeries | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoints: str | Path | None = None,
    progress: Progress | bool | None = None,
    **reading: Unpack[ReadKeywords],
) -> IndexSeries:
    """The index, with the baseline's snapshot at 1000: a row for each file, or for each `period` of dated rows.

    A file that cannot be scored has a row that says why, unless none can be. `history` is the series so far, which a
    thin class moves on from, and which the review compares with.
    `fall_back` names the fields, or "all", in which a level that the baseline never saw is priced from similar items.
    Finished snapshots are kept in the folder `checkpoints` until all are done.
    The other keywords are those of `hci.read`.

    interval: the kind of confidence interval, at this `level`. A bootstrap takes `draws` resamples from this `seed`.
    centre: how the ratios of a class are averaged.
    by: a field, or "class", whose values each get a sub-index.
    jobs: how many cores to use. By default, all.
    scheduler: the address of a Dask scheduler, to share the files among machines.
    progress: True shows a counter. A function is called with the number done and the number in all.
    """
    scoring, options = Scoring(interval, centre, by, level, draws, seed), options_for(sources, reading)
    core_count(jobs)
    if (split_by := period_for(sources, period)) and scheduler:
        raise InputError("--scheduler shares out whole files, and --period splits them. Leave one of the two out.")
    frozen = load(baseline)
    scoring = replace(scoring, fall_back=fall_back_fields(frozen, fall_back))
    measurer, found = Measurer(frozen, scoring), find(sources, options)
    report = reporter(progress, "Scoring")
    if split_by is None:
        options, snapshots, findings = labelled(found, options)
        run = {"hci": hci.__version__, "baseline": measurer.baseline.id, **scoring.settings(), **options.settings()}
        # A side file may change under the same name.
        resumable = len(found) > 1 and not options.has_own_rates and options.premiums is None
        kept = Checkpoints(checkpoints if resumable else None, run)
        measurements = _measure_files(measurer, snapshots, options, jobs, scheduler, kept, report)
        series = series_of(measurer, measurements, history).with_findings(*findings)
    else:
        data = load_for(measurer.baseline, found, options, measurer.fields_to_read, split_by)
        series = _score_periods(measurer, measurer.price(data, jobs), history, jobs, report)
    series = series.with_findings(*without_width(series, measurer.base_value))
    return replace(series, settings={**series.settings, "period": split_by, **options.settings()})


def labelled(
    found: Sequence[Given], options: ReadOptions
) -> tuple[ReadOptions, list[tuple[Given, str]], list[Finding]]:
    """Each snapshot with its period, in time order, before any is read. The rest is as `arrange` gives it."""
    options, order, findings = arrange([item.name for item in found], options)
    return options, [(found[at], label_of(found[at].name, options)) for at in order], findings


def _score_periods(
    measurer: Measurer, priced: Priced, history: IndexSeries | None, jobs: int | None, progress: Progress
) -> IndexSeries:
    """A row for every period from the first to the last."""
    data, baseline = priced.data.trimmed(), measurer.baseline
    wild, measurements = np.zeros(len(data.rows), bool), []
    for position, label in enumerate(data.labels):
        measurement, own = Measurement(label), data.span(position)
        if own.stop > own.start:
            measurement, wild[own] = measurer.measure(label, priced.take(own), jobs)
        measurements.append(measurement)
        progress(len(measurements), len(data.labels))
    sifted, centre = data.leave_out(wild, OUTLIER, "price"), measurer.scoring.centre
    for position, measurement in enumerate(measurements):
        own = data.span(position)
        digest = period_digest(baseline, centre, priced.take(own), sifted, position, ~wild[own], measurement.by_id)
        measurements[position] = replace(measurement, digest=digest)
    series = with_undated(series_of(measurer, measurements, history), sifted)
    series = replace(series, sources=sifted.sources(), findings=(*sifted.findings, *series.findings))
    return with_checks_on_sales(series, baseline, sifted, priced.expected[~wild], priced.classes[~wild])


def _measure_files(
    measurer: Measurer,
    snapshots: list[tuple[Given, str]],
    options: ReadOptions,
    jobs: int | None,
    scheduler: str | None,
    kept: Checkpoints,
    progress: Progress,
) -> list[Measurement]:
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
        kept.clear([item for item, _ in snapshots])
    if resumed:
        seen = f"{resumed} of {len(snapshots)} snapshots were finished by an earlier run, and not scored again."
        measurements[0] = replace(measurements[0], findings=(note("resumed", seen), *measurements[0].findings))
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
    series = IndexSeries(
        assembled.rows,
        "score",
        scoring.level,
        groups=groups,
        settings={"baseline": baseline.location, **scoring.settings()},
        sources=tuple(measurement.source for measurement in measurements if measurement.source),
        baseline=baseline.summary(),
        tables=assembled.tables,
        findings=(
            *(finding for measurement in measurements for finding in measurement.findings),
            *(warning("failure", measurement.failure) for measurement in measurements if measurement.failure),
            *assembled.findings,
        ),
        covariance=assembled.covariance,
        group_covariances=_group_covariances(groups, measurements, scoring.level),
    )
    if not (digests := {own.period: own.digest for own in measurements if own.digest}):
        return series
    by_id = next((own.by_id for own in measurements if sum(own.counts)), False)
    series = with_digests(series, digests, (baseline_digest(baseline, scoring.centre, by_id), measurer.base_value))
    return review(series, on_baseline(history, baseline.id))


def _group_covariances(
    groups: pd.DataFrame | None, measurements: Sequence[Measurement], level: float
) -> dict[str, pd.DataFrame]:
    covariances = {}
    for group, rows in [] if groups is None else groups.groupby("group"):
        sketches = {own.period: own.sketches[group] for own in measurements if group in own.sketches}
        if sketches and (covariance := sketch_covariance(rows, sketches, level)) is not None:
            covariances[group] = covariance
    return covariances


def _every_period(groups: pd.DataFrame, whole: pd.DataFrame) -> pd.DataFrame:
    grid = pd.MultiIndex.from_product([groups["group"].unique(), whole["period"]], names=["group", "period"])
    full = groups.set_index(["group", "period"]).reindex(grid).reset_index()
    return full.fillna({"n": 0, "status": "no rows"}).astype({"n": int})[[*COLUMNS, "group"]]
