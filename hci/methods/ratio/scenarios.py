"""What-if runs: change some items or their prices in the user's own snapshots, and score them again."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.frozen import Baseline, load
from hci.baseline.pricing import Priced, load_for, price_rows
from hci.baseline.reach import fall_back_fields
from hci.dataset.keywords import ReadKeywords
from hci.dataset.loading import Sources, find, options_for
from hci.files.spelling import key
from hci.findings import Finding, note, warning
from hci.hashing import hash_text, scrambled
from hci.markets.levels import TRAIT_SEPARATOR
from hci.markets.market import Market
from hci.methods.ratio.estimation import Scoring
from hci.methods.ratio.measuring import Measurement, Measurer
from hci.methods.ratio.scenario_file import BUILT_IN, Change, Range, Scenario, load_scenario, named_levels
from hci.methods.ratio.scoring import labelled, series_of
from hci.review.account import ACCOUNT
from hci.review.engine import CHECKS
from hci.review.stale import STALE
from hci.series.index_series import IndexSeries
from hci.series.marks import SIMULATED


def scenario(
    baseline: Baseline | str | os.PathLike[str],
    sources: Sources,
    *,
    scenario: str | Path,
    interval: Literal["bootstrap", "normal", "percentile-t"] = "bootstrap",
    centre: Literal["mean", "median", "geometric", "robust"] = "mean",
    by: str | None = None,
    level: float = 0.95,
    draws: int = 1000,
    seed: int = 0,
    fall_back: str | Sequence[str] = (),
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> IndexSeries:
    """The index under "fashion", "slump" or a scenario file. `tables["effect"]` sets it beside the index as it is.

    A single snapshot is repeated week by week. Several are taken in order, and any past its end are unchanged.

    `interval`, `centre`, `by`, `level`, `draws`, `seed`, `fall_back` and `jobs` are those of `hci.score`.
    """
    options, frozen = options_for(sources, reading), load(baseline)
    plan = load_scenario(scenario, frozen)
    measurer = Measurer(frozen, Scoring(interval, centre, by, level, draws, seed, fall_back_fields(frozen, fall_back)))
    options, snapshots, findings = labelled(find(sources, options), options)
    plain: list[Measurement] = []
    changed: list[Measurement] = []
    accounts: list[Measurement] = []
    touched = np.zeros(len(plan.change), bool)
    for item, label in snapshots:
        priced = measurer.price(load_for(frozen, [item], options, measurer.fields_to_read), jobs)
        as_it_is = measurer.measure_file(label, priced, jobs)
        accounts.append(as_it_is)
        for period in _weeks(priced, label, plan.snapshots) if len(snapshots) == 1 else [label]:
            altered, hits = _apply(plan, len(changed), frozen, priced, seed, jobs)
            touched |= hits
            changed.append(measurer.measure(period, altered, jobs)[0])
            plain.append(replace(as_it_is, period=period, digest=None))
    series, actual = series_of(measurer, changed), series_of(measurer, plain).rows["index"]
    effect = series.rows[["period"]].assign(
        actual=actual, scenario=series.rows["index"], effect=100 * (series.rows["index"] / actual - 1)
    )
    # The changes are made on purpose, so it is the files as they came that are reviewed.
    given = series_of(measurer, accounts)
    findings += _about_the_files(given, accounts, list(series.rows["period"]))
    if 1 < len(snapshots) < plan.snapshots:
        seen = f"{len(snapshots)} snapshots were given, so the scenario stops short of its {plan.snapshots}."
        findings.append(note("short-scenario", seen))
    findings += [
        warning("idle-change", f"Change {at + 1} of the scenario fits no row.") for at in np.flatnonzero(~touched)
    ]
    return replace(
        series,
        method="scenario",
        name=f"Scenario: {plan.name}",
        settings={
            **series.settings,
            "scenario": scenario if scenario in BUILT_IN else os.path.abspath(scenario),
            **options.settings(),
        },
        tables={"effect": effect, **series.tables, ACCOUNT: given.tables[ACCOUNT]},
        sources=tuple(account.source for account in accounts if account.source),
        findings=(*map(SIMULATED.at, series.rows["period"]), *findings, *series.findings),
    )


def _about_the_files(given: IndexSeries, accounts: list[Measurement], periods: list[str]) -> list[Finding]:
    found = [*(f for account in accounts for f in account.findings), *(f for f in given.findings if f.code in CHECKS)]
    if len(accounts) > 1:
        return found
    # One file stands for every week, and may well be the baseline's own.
    return [f.at(period) for f in found if f.code != STALE for period in (periods if f.period else [None])]


def _weeks(priced: Priced, label: str, count: int) -> list[str]:
    if (day := priced.data.tables[0].date) is None:
        return [f"{label} week {week + 1}" for week in range(count)]
    return [(day + timedelta(weeks=week)).isoformat() for week in range(count)]


def _apply(
    plan: Scenario, step: int, baseline: Baseline, priced: Priced, seed: int, jobs: int | None
) -> tuple[Priced, NDArray[np.bool_]]:
    hits = np.zeros(len(plan.change), bool)
    for number, change in enumerate(plan.change if step < plan.snapshots else []):
        rows = priced.data.rows.copy()
        chosen = _share_of(_fitting(rows, baseline.market, change), change.share, priced, f"{seed} {number}")
        hits[number] = chosen.any()
        for name, level in change.become.items():
            rows[name] = (
                rows[name].astype("str").mask(chosen, named_levels(baseline.market, name, level)[0]).astype("category")
            )
        after = price_rows(baseline, replace(priced.data, rows=rows), jobs) if change.become else priced
        factor = change.price[step] if isinstance(change.price, list) else change.price
        rows["price"] = rows["price"] * np.where(chosen, factor * after.expected / priced.expected, 1)
        priced = replace(after, data=replace(priced.data, rows=rows))
    return priced, hits


def _fitting(rows: pd.DataFrame, market: Market, change: Change) -> NDArray[np.bool_]:
    fits = np.ones(len(rows), bool)
    for name, wanted in change.where.items():
        if isinstance(wanted, Range):
            low, high = (
                -np.inf if wanted.minimum is None else wanted.minimum,
                np.inf if wanted.below is None else wanted.below,
            )
            fits &= rows[name].between(low, high, inclusive="left").to_numpy()
        else:
            keys = set(map(key, named_levels(market, name, wanted)))
            labels = [
                label for label in rows[name].cat.categories if keys & set(map(key, label.split(TRAIT_SEPARATOR)))
            ]
            fits &= rows[name].isin(labels).to_numpy()
    return fits


def _share_of(fits: NDArray[np.bool_], share: float, priced: Priced, salt: str) -> NDArray[np.bool_]:
    """The same items whatever the order of rows."""
    if share == 1:
        return fits
    candidates = np.flatnonzero(fits)
    canonical = candidates[np.lexsort([priced.data.rows["price"].to_numpy()[candidates], priced.hashes[candidates]])]
    luck = scrambled(len(canonical)) * (hash_text([salt]) | np.uint64(1))
    return np.isin(np.arange(len(fits)), canonical[np.argsort(luck)[: round(share * len(canonical))]])
