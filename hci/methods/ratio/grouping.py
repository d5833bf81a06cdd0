"""The groups of a sub-index, in the baseline and in a later snapshot alike."""

import numpy as np
import pandas as pd

from hci.baseline.classes import band_label
from hci.baseline.coded import Rows
from hci.baseline.frozen import Baseline
from hci.baseline.outliers import rows_by_group
from hci.errors import InputError, did_you_mean
from hci.files.spelling import key
from hci.markets.levels import TRAIT_SEPARATOR

CLASS = "class"
_MOST_EXACT_VALUES = 12
_BANDS = 5


class Grouping:
    """A number is grouped by its values where it has few, and otherwise by its fifths in the baseline."""

    def __init__(self, baseline: Baseline, field: str) -> None:
        self.about = baseline.market.fields[field]
        column = baseline.items(field)[field]
        self.edges: list[float] | None = None
        if self.about.kind == "number" and column.nunique() > _MOST_EXACT_VALUES:
            self.edges = np.unique(column.quantile(np.arange(1, _BANDS) / _BANDS, interpolation="lower")).tolist()
        self.in_baseline = self.members(column)

    def members(self, column: pd.Series) -> dict[str, tuple[str, Rows]]:
        """Each group's label and rows, by a key that other spellings share. Groups of traits overlap."""
        if self.edges is not None:
            codes = np.where(column.isna(), -1, np.searchsorted(self.edges, column, side="right"))
            labels = [band_label(self.edges, band, band) for band in range(len(self.edges) + 1)]
        else:
            levels = pd.Categorical(column)
            codes = levels.codes
            labels = [f"{label:.10g}" if isinstance(label, float) else label for label in levels.categories]
        found: dict[str, tuple[str, list[Rows]]] = {}
        for label, rows in zip(["", *labels], rows_by_group(codes.astype(np.int64) + 1, len(labels) + 1), strict=True):
            for name in label.split(TRAIT_SEPARATOR) if self.about.kind == "traits" else [label]:
                if len(rows):
                    identity = key(name) if self.about.kind in ("category", "traits") else name
                    found.setdefault(identity, (name or "(empty)", []))[1].append(rows)
        return {identity: (label, np.concatenate(parts)) for identity, (label, parts) in found.items()}


def group_field(baseline: Baseline, by: str | None) -> str | None:
    """The field that `--by` means, or CLASS."""
    if by is None:
        return None
    if by == baseline.market.classes.field or (by == CLASS and CLASS not in baseline.market.fields):
        return CLASS
    stored = [name for name in baseline.manifest["item_fields"] if name not in ("id", "price")]
    if by not in stored:
        raise InputError(
            f"--by {by}: the baseline has no such field. "
            f"Use one of: {', '.join([CLASS, *stored])}.{did_you_mean(by, stored)}"
        )
    return by
