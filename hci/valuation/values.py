"""`hci.value`: a price for each item, with an interval from the baseline's held-out errors."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.assessment import QUANTILE_GRID
from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline, load
from hci.baseline.model import predict_by_all
from hci.baseline.pricing import Priced
from hci.baseline.reach import FEW_UNSEEN, fall_back_fields
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.errors import InputError, check_level
from hci.files.cells import Sheet
from hci.files.locating import locate_one
from hci.markets.table import CleanTable
from hci.valuation.items import Items, Snapshot, price_items

ADDED = ("value", "lower", "upper", "reason")
AVERAGED = "averaged"


@dataclass(frozen=True, eq=False)
class Moves:
    """From the baseline's date to that of the values."""

    factors: Floats
    """One for each class."""
    when: str
    warnings: list[str]


def value(
    baseline: Baseline | str | os.PathLike[str],
    items: Items,
    *,
    at: Snapshot | None = None,
    level: float = 0.95,
    fall_back: str | Sequence[str] = (),
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> pd.DataFrame:
    """The items' rows in order, with `value`, `lower`, `upper` and `reason` added.

    An item that cannot be valued has NaN and a `reason`. A missing optional field is averaged over similar items,
    and a column `averaged` then names it. `attrs["notes"]` and `attrs["warnings"]` hold remarks.

    Args:
        baseline: A baseline, or its folder or address.
        items: A file, a DataFrame, or one item's fields.
        at: A later snapshot. Values are at the baseline's date, or moved by each class's level in this snapshot.
        level: The confidence level of the intervals.
        fall_back: The fields, or "all", in which a level that the baseline never saw is averaged over similar items.
        jobs: The number of cores to use.
        **reading: The keywords of `hci.read`.
    """
    check_level(level)
    frozen = load(baseline)
    fields = fall_back_fields(frozen, fall_back)
    priced, sheet = price_items(frozen, items, ReadOptions(**reading), jobs, fields)
    data, moves = priced.data, class_moves(frozen, at, jobs, {**reading, "fall_back": fields})
    values = priced.expected * moves.factors[priced.classes]
    numbers = np.column_stack([values, values[:, None] * spans(frozen, priced.classes, level, priced.variance)])
    result = beside_given(items, sheet, priced, pd.DataFrame(numbers, columns=list(ADDED[:3])))
    result.attrs = {
        "notes": [*data.notes, f"{as_of(frozen, moves)}, with {100 * level:g}% intervals."],
        "warnings": [*data.warnings, *moves.warnings],
        "way_round": next((finding.advice for finding in data.findings if finding.code == FEW_UNSEEN), ""),
    }
    return result


def as_of(baseline: Baseline, moves: Moves) -> str:
    currency = baseline.manifest["currency"]
    return f"Values are as of {moves.when}" + (f", in {currency}" if currency else "")


def beside_given(items: Items, sheet: Sheet, priced: Priced, numbers: pd.DataFrame) -> pd.DataFrame:
    """All the rows that were given, with the `numbers` of those that were priced and the `reason` of the others."""
    data, added = priced.data, numbers.set_axis(priced.data.lines).assign(reason="")
    if priced.unknown:
        added[AVERAGED] = averaged_fields(priced).to_numpy()
    # Every row was either kept or rejected, so together and by line they are the file's rows in order.
    added = pd.concat([added, _reasons(pd.concat([data.tables[0].rejected, data.dropped_from(0)]))]).sort_index()
    items = items.rows if isinstance(items, CleanTable) else items
    given = items if isinstance(items, pd.DataFrame) else sheet.frame().reset_index(drop=True)
    given = given.rename(columns={name: f"{name} (given)" for name in added})
    return pd.concat([given, added.fillna({AVERAGED: ""}).set_axis(given.index)], axis=1)


def averaged_fields(priced: Priced) -> pd.Series:
    """For each row, the names of the fields that were averaged over similar items."""
    names = pd.Series("", range(len(priced.expected)), "str")
    for name, mask in priced.unknown.items():
        names[mask] += f", {name}"
    return names.str.removeprefix(", ")


def model_values(baseline: Baseline, rows: pd.DataFrame, jobs: int | None) -> tuple[Floats, NDArray[np.int16]]:
    """The values at the baseline's date, and the classes, of rows whose every field is known."""
    inputs, unit, scheme = baseline.encoder.encode(rows)[0], baseline.market.unit, baseline.scheme
    values = np.exp(predict_by_all(baseline.models, inputs, jobs)) * (rows[unit].to_numpy() if unit else 1)
    return values, scheme.classes(scheme.bands(inputs, values))


def error_quantiles(baseline: Baseline, level: float) -> Floats:
    """For each class, the lower bound, median and upper bound of its held-out log ratios of price to value."""
    tail = (1 - level) / 2
    return np.array([np.interp([tail, 0.5, 1 - tail], QUANTILE_GRID, own) for own in baseline.reference["quantiles"]])


def spans(baseline: Baseline, classes: NDArray[np.int16], level: float, variance: Floats | None = None) -> Floats:
    """Each row's bounds over its value: its class's held-out errors, widened by a further `variance` of the log."""
    quantiles = error_quantiles(baseline, level)[classes]
    middle, ends = quantiles[:, [1]], quantiles[:, [0, 2]]
    if variance is not None:
        extra = NormalDist().inv_cdf((1 + level) / 2) * np.sqrt(variance)[:, None]
        ends = np.where(extra > 0, middle + np.hypot(ends - middle, extra) * [-1, 1], ends)
    return np.exp(ends)


def class_moves(baseline: Baseline, at: Snapshot | None, jobs: int | None, reading: Mapping[str, Any]) -> Moves:
    if at is None:
        return Moves(np.ones(len(baseline.scheme.labels)), baseline.manifest["label"], [])
    from hci.methods.ratio.measuring import BASE  # scoring loads SciPy and numba, which one value does not need
    from hci.methods.ratio.scoring import score

    moved = score(
        baseline, at if isinstance(at, CleanTable) else locate_one(at), interval="normal", jobs=jobs, **reading
    )
    classes, (when, status) = moved.tables["classes"], moved.rows.loc[0, ["period", "status"]]
    if classes.empty:
        raise InputError(f"{when}: has no index to move values by ({status}). Give a fuller snapshot for --at.")
    imputed = [f"{when}: {status}."] if classes["imputed"].any() else []
    return Moves(classes["level"].to_numpy() / BASE, when, [*moved.warnings, *imputed])


def _reasons(rejected: pd.DataFrame) -> pd.DataFrame:
    """Reasons are worded to follow a count of rows, and here stand alone, with the value at fault."""
    alone = rejected["reason"].str.replace("^(with|whose|of) ", "", regex=True)
    return (alone + (" (" + rejected["value"] + ")").where(rejected["value"] != "", "")).to_frame("reason")
