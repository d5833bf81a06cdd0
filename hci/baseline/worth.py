"""What each field is worth across a whole baseline."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.coded import Floats
from hci.baseline.encoding import Encoder, Feature
from hci.baseline.model import Model, predict_by_fold
from hci.baseline.typical import typical_item, with_cells
from hci.hashing import scrambled
from hci.markets.levels import TRAIT_SEPARATOR

COLUMNS = ["field", "level", "against", "premium", "n"]
_SAMPLE, _MOST_LEVELS = 200, 12
_QUANTILES = (0.1, 0.25, 0.75, 0.9)
Contrast = tuple[str, str, Any, Any, int | None]
"""The names of a level and of what it is compared with, the cells of both, and how many items have the level."""


def field_worth(models: list[Model], encoder: Encoder, items: pd.DataFrame) -> list[dict[str, Any]]:
    """The premium, in per cent, of each level over the typical one, on a sample that keeps its other fields."""
    sample = items.iloc[np.argsort(scrambled(len(items)))[:_SAMPLE]]
    typical, hashes, unit = typical_item(items, encoder).iloc[0], encoder.encode(sample)[1], encoder.market.unit

    def mean_log_prices(name: str, variants: list[Any]) -> Floats:
        """A variant is one cell for the whole sample, or a list with a cell for each item."""
        cells = [cell for own in variants for cell in (own if isinstance(own, list) else [own] * len(sample))]
        rows = with_cells(pd.concat([sample] * len(variants), ignore_index=True), {name: cells}, encoder)
        logs = predict_by_fold(models, encoder.encode(rows)[0], np.tile(hashes, len(variants)), 1)
        return (logs + (np.log(rows[unit].to_numpy()) if unit else 0)).reshape(len(variants), -1).mean(axis=1)

    found = []
    for feature in (feature for feature in encoder.features if feature.kind != "text"):
        name = feature.name
        contrasts = list(
            _with_and_without(items[name], sample[name])
            if feature.kind == "traits"
            else _against_typical(encoder, feature, items[name], typical[name])
        )
        if not contrasts:
            continue
        logs = mean_log_prices(name, [cells for _, _, *pair, _ in contrasts for cells in pair])
        for (level, against, _, _, count), premium in zip(
            contrasts, 100 * np.expm1(logs[::2] - logs[1::2]), strict=True
        ):
            found.append(dict(zip(COLUMNS, (name, level, against, round(float(premium), 4), count), strict=True)))
    return found


def _against_typical(encoder: Encoder, feature: Feature, column: pd.Series, typical: Any) -> Iterator[Contrast]:
    if feature.kind == "number":
        for number in sorted(set(column.quantile(_QUANTILES, interpolation="lower").dropna()) - {typical}):
            yield f"{number:.10g}", f"{typical:.10g}", number, typical, None
        return
    counts = np.bincount(encoder.level_codes(feature, column), minlength=len(feature.levels))
    graded = feature.kind == "grade"
    usual = "" if pd.isna(typical) else typical
    for rank in np.arange(len(counts))[::-1] if graded else np.argsort(-counts, kind="stable")[:_MOST_LEVELS]:
        if counts[rank] and (level := feature.levels[rank]) != usual:
            yield level or "(empty)", usual or "(empty)", level, usual, int(counts[rank])


def _with_and_without(column: pd.Series, sample: pd.Series) -> Iterator[Contrast]:
    lists = column.value_counts()
    traits = pd.DataFrame({"trait": lists.index.astype(str).str.split(TRAIT_SEPARATOR), "n": lists.to_numpy()})
    counts = traits.explode("trait").groupby("trait")["n"].sum().drop("", errors="ignore")
    own = [cell.split(TRAIT_SEPARATOR) if isinstance(cell, str) and cell else [] for cell in sample]
    for trait, count in counts.nlargest(_MOST_LEVELS).items():
        others = [[name for name in names if name != trait] for names in own]
        having = [TRAIT_SEPARATOR.join([*names, trait]) for names in others]
        yield trait, "without it", having, [TRAIT_SEPARATOR.join(names) for names in others], int(count)
