"""Which optional fields of an item were not given. They are averaged over similar items."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hci.baseline.encoding import Feature
from hci.baseline.frozen import Baseline
from hci.baseline.typical import with_cells
from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.spelling import is_empty
from hci.findings import Finding, note, warning
from hci.markets.table import CleanTable

_ROWS_OF_A_FEED = 30


def has_empty_level(baseline: Baseline, feature: Feature) -> bool:
    """Whether the baseline learnt what an empty cell is worth, such as the ungraded cut of a fancy shape."""
    if feature.kind in ("number", "text"):
        return bool(baseline.items(feature.name)[feature.name].isna().any())
    return feature.kind == "traits" or (baseline.market.fields[feature.name].empty or "") in feature.levels


def find_missing(baseline: Baseline, table: CleanTable, sheet: Sheet) -> tuple[CleanTable, pd.DataFrame]:
    """The table with a column for every field of the model, and by line, the cells that are missing."""
    features, rows = baseline.encoder.features, table.rows
    absent = [feature.name for feature in features if feature.name not in rows]
    if len(absent) == len(features):
        raise InputError(
            f"{table.name}: has none of the baseline's fields ({', '.join(absent)}). "
            "Name its columns with --column FIELD=HEADER."
        )
    missing, findings = pd.DataFrame(True, rows.index, absent), list[Finding]()
    for feature in (f for f in features if f.name in rows and not baseline.market.requires(f.name)):
        name, field = feature.name, baseline.market.fields[feature.name]
        empty = _empty_cells(table, sheet, name, field.empty)
        if not empty.any() or has_empty_level(baseline, feature):
            continue
        # A dealer's feed that grades some stones' fluorescence, and never says None, leaves None empty.
        usual = field.empty_if_unused
        if usual and len(rows) >= _ROWS_OF_A_FEED and not empty.all() and not (rows[name] == usual).any():
            seen = f"{table.name}: no {name} cell says {usual}, so empty cells were read as {usual}."
            findings.append(note("level-read-as", seen))
        else:
            missing[name] = empty
    if counts := {name: int(count) for name, count in missing.sum().items()}:
        listed = ", ".join(
            name if n == len(rows) else f"{name} in {n:,} of {len(rows):,} rows" for name, n in counts.items()
        )
        seen = f"Not given: {listed}. Each is averaged over similar items, which widens the interval."
        if absent and len(rows) > 1:
            advice = f"If {table.name} does have {absent[0]}, name its column with --column {absent[0]}=HEADER."
            findings.append(warning("not-given", seen, advice, figures={"fields": counts}))
        else:
            findings.append(note("not-given", seen, figures={"fields": counts}))
    rows = with_cells(rows, dict.fromkeys(absent), baseline.encoder)
    headers = {**dict(zip(absent, absent, strict=True)), **table.headers}
    return replace(table, rows=rows, headers=headers).with_findings(*findings), missing


def _empty_cells(table: CleanTable, sheet: Sheet, name: str, empty_level: str | None) -> pd.Series:
    """A cell that says "uncertified" has the same level as an empty one, and is not missing."""
    empty = table.rows[name].isna()
    if empty_level and (same := table.rows[name] == empty_level).any() and table.headers[name] in sheet.headers:
        cells = sheet.load([position := sheet.headers.index(table.headers[name])])
        column = cells.columns[position]
        empty |= same & table.rows.index.isin(cells.lines[column.where([*map(is_empty, column.values)])])
    return empty


def with_stand_ins(baseline: Baseline, data: Dataset, missing: pd.DataFrame) -> Dataset:
    """Put a level that the baseline knows in each missing cell, so that it does not count as a new one."""
    cells = {
        feature.name: np.where(missing[feature.name].loc[data.lines], feature.levels[0], data.rows[feature.name])
        for feature in baseline.encoder.features
        if feature.name in missing and feature.levels
    }
    return replace(data, rows=with_cells(data.rows, cells, baseline.encoder))
