"""The typical item, which explanations start from and price grids hold constant."""

from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.encoding import Encoder

_ENOUGH = 30


def typical_item(items: pd.DataFrame, encoder: Encoder) -> pd.DataFrame:
    """One row: the commonest categories, the median grades and numbers, and no text.

    Each category is the commonest among the items that have the broader ones, so a make gets one of its own models.
    """
    cells: dict[str, Any] = dict.fromkeys(encoder.texts)
    alike = pool = items
    broad_first = sorted(encoder.features, key=lambda feature: len(feature.levels))
    for name in (feature.name for feature in broad_first if feature.kind in ("category", "traits")):
        codes = alike[name].cat.codes.to_numpy() + 1
        alike = alike[codes == np.bincount(codes).argmax()]
        cells[name], pool = alike[name].iloc[0], alike if len(alike) >= _ENOUGH else pool
    for feature in encoder.features:
        if feature.kind == "number":
            known = (pool if pool[feature.name].notna().any() else items)[feature.name]
            cells[feature.name] = known.quantile(0.5, interpolation="lower")
        elif feature.kind == "grade":
            ranks = encoder.level_codes(feature, pool[feature.name])
            cells[feature.name] = feature.levels[int(np.quantile(ranks, 0.5, method="lower"))] or None
    return with_cells(pd.DataFrame(index=[0]), cells, encoder)


def with_cells(rows: pd.DataFrame, cells: dict[str, Any], encoder: Encoder) -> pd.DataFrame:
    """Set fields to one value, or to one for each row, in the types that the encoder reads."""
    columns = {}
    for feature in (feature for feature in encoder.features if feature.name in cells):
        column = pd.Series(cells[feature.name], rows.index, float if feature.kind == "number" else "str")
        columns[feature.name] = column if feature.kind == "number" else column.mask(column == "").astype("category")
    return rows.assign(**columns)


def as_entered(encoder: Encoder, name: str, cell: Any, year: float) -> str:
    """A cell as a user would write it. An age is given as the year made, counting back from `year`."""
    if pd.isna(cell):
        return ""
    if name in encoder.market.ages:
        return f"{cell if encoder.market.age == 'same-item' else year - cell:.0f}"
    return f"{cell:.10g}" if isinstance(cell, float) else str(cell)
