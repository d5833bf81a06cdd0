"""`hci.price_grid`: a price list as the trade reads it, such as colour by clarity for each band of size."""

import os
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd

from hci.baseline.classes import band_label
from hci.baseline.encoding import Feature
from hci.baseline.frozen import Baseline, load
from hci.baseline.typical import as_entered, typical_item, with_cells
from hci.dataset.keywords import ReadKeywords
from hci.errors import InputError, check_level, did_you_mean
from hci.markets.levels import Vocabulary
from hci.valuation.explanation import this_year
from hci.valuation.items import Snapshot, field_named
from hci.valuation.values import as_of, class_moves, model_values, spans
from hci.writing import unused_name

_MOST_LEVELS = 30


def price_grid(
    baseline: Baseline | str | os.PathLike[str],
    *,
    down: str | None = None,
    across: str | None = None,
    size: tuple[float, float] | None = None,
    where: Mapping[str, str] | None = None,
    at: Snapshot | None = None,
    level: float = 0.95,
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> pd.DataFrame:
    """A row for each cell: its `band`, its two levels, `per_unit`, `value`, `lower`, `upper` and `n`.

    A cell values the band's typical item with the cell's two levels, which `other_fields` describes. `n` counts the
    baseline's items in the cell.

    Args:
        baseline: A baseline, or its folder or address.
        down: The grade or category down the side. The default is the baseline's first grade.
        across: The one across the top. The default is its next.
        size: The smallest and largest size of one band, both included. The default is a grid for each class of size.
        where: Levels of other fields to keep to, such as `{"shape": "Round"}`.
        at: A later snapshot to move the values to.
        level: The confidence level of the intervals.
        jobs: The number of cores to use.
        **reading: The keywords of `hci.read`, for `at`.
    """
    check_level(level)
    frozen = load(baseline)
    encoder, unit, items = frozen.encoder, frozen.market.unit, frozen.items()
    kept = [(_with_levels(frozen, name, "--where"), cell) for name, cell in (where or {}).items()]
    axes = _axes(frozen, {"--down": down, "--across": across}, [feature for feature, _ in kept])
    for feature, cell in kept:
        items = items[encoder.level_codes(feature, items[feature.name]) == _rank(frozen, feature, cell)]
    if not (bands := [(label, own) for label, own in _bands(frozen, items, size) if len(own)]):
        raise InputError("The baseline has no item of that size and kind. Widen --size, or leave out a --where.")
    moves, grids, names = class_moves(frozen, at, jobs, reading), [], [feature.name for feature in axes]
    cells = np.array(list(product(*(_ranks_shown(frozen, feature, items) for feature in axes)))).T
    levels = {f.name: np.array(f.levels, object)[ranks] for f, ranks in zip(axes, cells, strict=True)}
    ours = {name: unused_name(name, names) for name in "band per_unit value lower upper n other_fields".split()}
    for label, own in bands:
        typical = typical_item(own, encoder)
        made = with_cells(typical.iloc[np.zeros(cells.shape[1], int)].reset_index(drop=True), levels, encoder)
        values, classes = model_values(frozen, made, jobs)
        values = values * moves.factors[classes]
        lower, upper = values * spans(frozen, classes, level).T
        counts = np.zeros([len(feature.levels) for feature in axes], int)
        np.add.at(counts, tuple(encoder.level_codes(feature, own[feature.name]) for feature in axes), 1)
        held = {f.name: as_entered(encoder, f.name, typical[f.name][0], this_year()) for f in encoder.features}
        figures = ({"per_unit": values / made[unit]} if unit else {}) | {
            **{"value": values, "lower": lower, "upper": upper, "n": counts[tuple(cells)]},
            "other_fields": ", ".join(f"{name} {cell}" for name, cell in held.items() if cell and name not in names),
        }
        grids.append(pd.DataFrame({ours["band"]: label, **levels, **{ours[key]: x for key, x in figures.items()}}))
    grid = pd.concat(grids, ignore_index=True)
    said = (
        f"{as_of(frozen, moves)}. Each count is of the baseline's items, and a value with few rests on its neighbours."
    )
    grid.attrs = {"notes": [said], "warnings": moves.warnings, "unit": unit}
    return grid


def _with_levels(baseline: Baseline, given: str, option: str) -> Feature:
    features = {f.name: f for f in baseline.encoder.features if f.kind in ("grade", "category")}
    if (name := field_named(baseline.market, given)) not in features:
        raise InputError(
            f"{option} {given}: is no grade or category of the baseline. Use one of: {', '.join(features)}."
        )
    return features[name]


def _axes(baseline: Baseline, asked: dict[str, str | None], fixed: list[Feature]) -> list[Feature]:
    chosen = [_with_levels(baseline, name, option) if name else None for option, name in asked.items()]
    used = [*fixed, *filter(None, chosen)]
    if len(set(used)) < len(used):
        raise InputError("--down, --across and --where name a field twice. Give each a different one.")
    spare = iter(
        [f for kind in ("grade", "category") for f in baseline.encoder.features if f.kind == kind and f not in used]
    )
    if len(axes := [found for feature in chosen if (found := feature or next(spare, None))]) < 2:
        raise InputError(
            "A grid needs two grades or categories, and the baseline has no two to spare. Use `hci value`."
        )
    return axes


def _rank(baseline: Baseline, feature: Feature, cell: str) -> int:
    level = Vocabulary(baseline.market.fields[feature.name]).level(str(cell)) or str(cell)
    if (rank := baseline.encoder.level_codes(feature, pd.Series([level], dtype="category"))[0]) < 0:
        hint = did_you_mean(level, feature.levels) or f" It has: {', '.join(feature.levels[:_MOST_LEVELS])}."
        raise InputError(f"--where: the baseline has no {feature.name} '{cell}'.{hint}")
    return int(rank)


def _ranks_shown(baseline: Baseline, feature: Feature, items: pd.DataFrame) -> list[int]:
    """Grades from the best down, and the commonest categories."""
    if feature.kind == "grade":
        return list(reversed(range(len(feature.levels))))
    counts = pd.Series(baseline.encoder.level_codes(feature, items[feature.name])).value_counts()
    return sorted(
        counts.index[:_MOST_LEVELS], key=lambda rank: feature.levels[rank].zfill(20 * feature.levels[rank].isdigit())
    )


def _bands(
    baseline: Baseline, items: pd.DataFrame, size: tuple[float, float] | None
) -> Iterator[tuple[str, pd.DataFrame]]:
    unit, classes = baseline.market.unit, baseline.market.classes
    if size is not None:
        if unit is None:
            raise InputError(f"The {baseline.market.name} market has no `unit` of size. Leave out --size.")
        yield f"{unit} {size[0]:g} to {size[1]:g}", items[items[unit].between(*size)]
    elif unit and classes.field == unit:
        bands = np.searchsorted(classes.edges, items[unit], side="right")
        yield from ((f"{unit} {band_label(classes.edges, band, band)}", own) for band, own in items.groupby(bands))
    else:
        yield "all items", items
