"""What the page knows of a baseline, as plain JSON."""

from dataclasses import asdict
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.encoding import Feature
from hci.baseline.frozen import Baseline
from hci.baseline.reach import SIZE_MARGIN
from hci.baseline.typical import typical_item
from hci.markets.levels import TRAIT_SEPARATOR
from hci.valuation.explanation import in_order_of_steps
from hci.valuation.missing import has_empty_level
from hci.valuation.page.packed_trees import pack_trees
from hci.valuation.values import Moves, error_quantiles

_STAND_INS, _SIZE_BANDS, _LEAST_IN_BAND = 16, 8, 200


def content_of(baseline: Baseline, moves: Moves, level: float) -> dict[str, Any]:
    encoder, market, items = baseline.encoder, baseline.market, baseline.items()
    typical, edges, bands = typical_item(items, encoder), np.array([]), np.zeros(len(items), int)
    if market.unit and (count := min(_SIZE_BANDS, len(items) // _LEAST_IN_BAND)) > 1:
        sizes = items[market.unit]
        edges = np.setdiff1d(sizes.quantile(np.arange(1, count) / count, interpolation="lower"), sizes.min())
        bands = np.searchsorted(edges, sizes, side="right")
    return {
        "fields": [
            _field(baseline, feature, items)
            | {"typical": _cells(baseline, feature, typical[feature.name])[0]}
            | {"standIns": [_stand_ins(baseline, feature, own) for _, own in items[feature.name].groupby(bands)]}
            for feature in encoder.features
        ],
        "order": [encoder.features.index(feature) for feature in in_order_of_steps(encoder)],
        "unit": next((at for at, feature in enumerate(encoder.features) if feature.name == market.unit), None),
        "sizeEdges": edges.tolist(),
        "blends": [[(encoder.position(name), weight) for name, weight in blend.items()] for blend in encoder.blends],
        "snapshots": encoder.snapshots,
        "models": [
            {"linear": asdict(model.linear), "trees": model.trees and pack_trees(model.trees)}
            for model in baseline.models
        ],
        "classes": {
            "input": baseline.scheme.input,
            "edges": baseline.scheme.edges,
            "of": baseline.scheme.class_of_band,
        },
        "factors": moves.factors.tolist(),
        "errors": error_quantiles(baseline, level).tolist(),
        "z": NormalDist().inv_cdf((1 + level) / 2),
        "currency": baseline.manifest["currency"],
        "moved": moves.when != baseline.manifest["label"] or bool((moves.factors != 1).any()),
        "when": moves.when,
    }


def _field(baseline: Baseline, feature: Feature, items: pd.DataFrame) -> dict[str, Any]:
    market, name = baseline.market, feature.name
    field, label = market.fields[name], name.replace("_", " ")
    about = {
        "name": name,
        "label": label[:1].upper() + label[1:] + " (year made)" * field.year_made,
        "headers": field.headers,
        "kind": feature.kind,
        "required": market.requires(name),
        "mayBeEmpty": has_empty_level(baseline, feature),
        "levels": feature.levels,
    }
    if feature.kind != "number":
        spellings = [field.spellings.get(level, []) for level in feature.levels]
        empty = field.empty or ""
        return about | {"spellings": spellings, "empty": empty, "ungraded": None if empty in field.levels else empty}
    low, high = baseline.manifest["unit_range"] if name == market.unit else (items[name].min(), items[name].max())
    least, most = (low / SIZE_MARGIN, high * SIZE_MARGIN) if name == market.unit else (None, None)
    return about | {
        "range": [float(low), float(high)],
        "least": max((bound for bound in (least, field.minimum) if bound is not None), default=None),
        "most": float(high) if field.year_made and market.age == "same-item" else most,
        "below": field.below,
        "edges": market.classes.edges if name == market.classes.field else [],
        "decimals": _decimals(items[name].dropna()),
        "log": feature.log,
        "age": market.age if field.year_made else None,
    }


def _decimals(numbers: pd.Series) -> int:
    """The fewest decimal places that state nearly all of the numbers."""
    return next((places for places in range(6) if np.isclose(numbers, numbers.round(places), 0).mean() > 0.95), 6)


def _cells(baseline: Baseline, feature: Feature, column: pd.Series) -> list[Any]:
    """As the page holds them: a number or None, a level's place, or a list of traits' places."""
    if feature.kind == "number":
        return [None if np.isnan(cell) else cell for cell in column.tolist()]
    if feature.kind == "traits":
        lists = [cell.split(TRAIT_SEPARATOR) if isinstance(cell, str) else [] for cell in column]
        return [[at for at, level in enumerate(feature.levels) if level in own] for own in lists]
    return list(baseline.encoder.level_codes(feature, column).tolist())


def _stand_ins(baseline: Baseline, feature: Feature, column: pd.Series) -> list[Any]:
    """Quantiles of one optional field among items of like size. Each field has its own order, so they make no item."""
    if baseline.market.requires(feature.name):
        return []
    places = ((np.arange(_STAND_INS) + 0.5) / _STAND_INS * len(column)).astype(int)
    shuffled = np.random.default_rng(baseline.encoder.features.index(feature)).permutation(places)
    return _cells(baseline, feature, column.sort_values().iloc[shuffled])
