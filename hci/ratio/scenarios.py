"""What-if runs: change some items or their prices in the user's own snapshots, and score them again."""

import os
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field, PositiveFloat

from hci.baseline.frozen import Baseline, load
from hci.baseline.pricing import Priced, price_rows, price_snapshot, read_for
from hci.errors import InputError
from hci.hashing import hash_text, scrambled
from hci.intake.levels import TRAIT_SEPARATOR, Vocabulary
from hci.intake.options import Inputs, ReadOptions
from hci.intake.reader import locate_snapshots
from hci.intake.spelling import key
from hci.markets.market import Market
from hci.ratio.measuring import Measurement, Measurer, Scoring
from hci.ratio.scoring import labelled, series_of
from hci.series.index_series import IndexSeries
from hci.settings import Settings, read_settings

BUILT_IN = ("fashion", "slump")


class Range(Settings):
    minimum: float | None = None
    below: float | None = None


class Change(Settings):
    where: dict[str, str | list[str] | Range] = {}
    share: float = Field(default=1.0, gt=0, le=1)
    """Of the rows that fit `where`."""
    become: dict[str, str] = {}
    """New levels. The price follows, by the model."""
    price: PositiveFloat | list[PositiveFloat] = 1.0
    """A factor, or one for each snapshot."""


class Scenario(Settings):
    format: int = Field(default=1, ge=1)
    name: str
    snapshots: int = Field(default=13, ge=1, le=5_000)
    change: list[Change] = Field(min_length=1)


def scenario(
    baseline: Baseline | str | os.PathLike[str],
    sources: Inputs,
    *,
    scenario: str | Path,
    interval: str = "bootstrap",
    centre: str = "mean",
    by: str | None = None,
    level: float = 0.95,
    draws: int = 1000,
    seed: int = 0,
    jobs: int | None = None,
    **reading: Any,
) -> IndexSeries:
    """The index under "fashion", "slump" or a scenario file. `tables["effect"]` sets it beside the index as it is.

    A single snapshot is repeated week by week. Several are taken in order, and any past its end are unchanged.
    """
    options, frozen = ReadOptions(**reading), load(baseline)
    plan = _load_scenario(scenario, frozen)
    measurer = Measurer(frozen, Scoring(interval, centre, by, level, draws, seed))
    snapshots = labelled(locate_snapshots(sources, options), options)
    plain: list[Measurement] = []
    changed: list[Measurement] = []
    touched = np.zeros(len(plan.change), bool)
    for item, label in snapshots:
        priced = price_snapshot(frozen, read_for(frozen, item, options, measurer.fields_to_read)[0], jobs)
        as_it_is = measurer.measure_file(label, priced, jobs)
        for period in _weeks(priced, label, plan.snapshots) if len(snapshots) == 1 else [label]:
            altered, hits = _apply(plan, len(changed), frozen, priced, seed, jobs)
            touched |= hits
            account = (
                {"source": as_it_is.source, "notes": as_it_is.notes, "warnings": as_it_is.warnings}
                if period == label or not plain
                else {}
            )
            changed.append(replace(measurer.measure(period, altered, jobs)[0], **account))  # type: ignore[arg-type]
            plain.append(replace(as_it_is, period=period))
    series, actual = series_of(measurer, changed), series_of(measurer, plain).rows["index"]
    effect = series.rows[["period"]].assign(
        actual=actual, scenario=series.rows["index"], effect=100 * (series.rows["index"] / actual - 1)
    )
    return replace(
        series,
        method="scenario",
        name=f"Scenario: {plan.name}",
        rows=series.rows.assign(status=("simulated; " + series.rows["status"]).str.removesuffix("; ok")),
        settings={
            **series.settings,
            "scenario": scenario if scenario in BUILT_IN else os.path.abspath(scenario),
            **options.settings(),
        },
        tables={"effect": effect, **series.tables},
        notes=(
            *series.notes,
            *[f"{len(snapshots)} snapshots were given, so the scenario stops short of its {plan.snapshots}."]
            * (1 < len(snapshots) < plan.snapshots),
        ),
        warnings=(
            *series.warnings,
            *(f"Change {number + 1} of the scenario fits no row." for number in np.flatnonzero(~touched)),
        ),
    )


def _load_scenario(source: str | Path, baseline: Baseline) -> Scenario:
    if source not in BUILT_IN and not Path(source).is_file():
        raise InputError(
            f"There is no scenario '{source}'. Use {' or '.join(BUILT_IN)}, or the path of a scenario file."
        )
    plan = read_settings(Path(__file__).with_name(f"{source}.toml") if source in BUILT_IN else source, Scenario)
    features = {feature.name: feature for feature in baseline.encoder.features}
    for change in plan.change:
        if isinstance(change.price, list) and len(change.price) != plan.snapshots:
            raise InputError(
                f"{source}: `price` lists {len(change.price)} factors for {plan.snapshots} snapshots. "
                "Give one for each."
            )
        for name, wanted in [*change.where.items(), *change.become.items()]:
            if name not in features:
                raise InputError(
                    f"{source}: the baseline does not price by '{name}'. Use one of: {', '.join(features)}."
                )
            if isinstance(wanted, Range) != (features[name].kind == "number"):
                raise InputError(
                    f"{source}: a number takes a range, such as {{ below = 1 }}, "
                    f"and any other field a level. Mend '{name}'."
                )
            for level in [] if isinstance(wanted, Range) else _levels(baseline.market, name, wanted):
                if key(level) not in map(key, features[name].levels):
                    raise InputError(
                        f"{source}: the baseline has no {name} '{level}'. "
                        "Train on a snapshot that has, or use another scenario."
                    )
    return plan


def _levels(market: Market, name: str, wanted: str | list[str]) -> list[str]:
    return [
        Vocabulary(market.fields[name]).level(level) or level
        for level in ([wanted] if isinstance(wanted, str) else wanted)
    ]


def _weeks(priced: Priced, label: str, count: int) -> list[str]:
    if (day := priced.table.date) is None:
        return [f"{label} week {week + 1}" for week in range(count)]
    return [(day + timedelta(weeks=week)).isoformat() for week in range(count)]


def _apply(
    plan: Scenario, step: int, baseline: Baseline, priced: Priced, seed: int, jobs: int | None
) -> tuple[Priced, NDArray[np.bool_]]:
    hits = np.zeros(len(plan.change), bool)
    for number, change in enumerate(plan.change if step < plan.snapshots else []):
        rows = priced.table.rows.copy()
        chosen = _share_of(_fitting(rows, baseline.market, change), change.share, priced, f"{seed} {number}")
        hits[number] = chosen.any()
        for name, level in change.become.items():
            rows[name] = (
                rows[name].astype("str").mask(chosen, _levels(baseline.market, name, level)[0]).astype("category")
            )
        after = price_rows(baseline, replace(priced.table, rows=rows), jobs) if change.become else priced
        factor = change.price[step] if isinstance(change.price, list) else change.price
        rows["price"] = rows["price"] * np.where(chosen, factor * after.expected / priced.expected, 1)
        priced = replace(after, table=replace(priced.table, rows=rows))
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
            keys = set(map(key, _levels(market, name, wanted)))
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
    canonical = candidates[np.lexsort([priced.table.rows["price"].to_numpy()[candidates], priced.hashes[candidates]])]
    luck = scrambled(len(canonical)) * (hash_text([salt]) | np.uint64(1))
    return np.isin(np.arange(len(fits)), canonical[np.argsort(luck)[: round(share * len(canonical))]])
