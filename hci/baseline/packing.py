"""A baseline's files: JSON and plain NumPy arrays. docs/formats.md describes them."""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.baseline.classes import ClassScheme
from hci.baseline.encoding import Encoder
from hci.baseline.linear import Linear
from hci.baseline.model import Model
from hci.baseline.recipe import Recipe
from hci.baseline.trees import Trees
from hci.baseline.words import WordModel
from hci.markets.market import FEATURE_KINDS

FORMAT = 2
"""The newest. A baseline that uses nothing new is written as format 1, which earlier releases open."""
MANIFEST, TREES, REFERENCE, ITEMS = "baseline.json", "trees.npz", "reference.npz", "items.npz"
FILES = (MANIFEST, TREES, REFERENCE, ITEMS)
Arrays = Mapping[str, NDArray]
_TREE_TYPES = {
    "roots": "i4",
    "feature": "i2",
    "left": "i4",
    "value": "f8",
    "missing_left": "?",
    "categorical": "?",
    "level_sets": "?",
}


def pack(
    about: dict[str, Any],
    recipe: Recipe,
    encoder: Encoder,
    scheme: ClassScheme,
    models: list[Model],
    reference: Arrays,
    items: pd.DataFrame,
) -> dict[str, bytes]:
    known = encoder.market.fields
    stored = {"id", "price", *encoder.texts, *(name for name in known if known[name].kind in FEATURE_KINDS)}
    names = [name for name in items if name in stored]
    dated = ["date"] * ("date" in items)
    trees = {
        f"{number}.{field.name}": getattr(model.trees, field.name)
        for number, model in enumerate(models)
        if model.trees
        for field in fields(Trees)
    }
    # A category of thousands of artists makes these tables large, so they are stored as bits.
    trees |= {name: np.packbits(table, axis=1) for name, table in trees.items() if name.endswith("level_sets")}
    for number, model in enumerate(models):
        trees |= _word_arrays(number, model.words) if model.words else {}
    # What scoring reads is stored as it is, for speed. The items are read only for sub-indices and comparables.
    files = {
        TREES: _archive(trees),
        REFERENCE: _archive(reference),
        ITEMS: _archive(_item_arrays(items[[*names, *dated]]), packed=True),
    }
    definition = {
        "recipe": recipe.model_dump(mode="json"),
        "market": encoder.market.model_dump(mode="json", exclude_defaults=True) | {"format": encoder.market.format},
        "features": [asdict(feature) for feature in encoder.features],
        "snapshots": encoder.snapshots,
        "scheme": asdict(scheme),
        "linear": [asdict(model.linear) for model in models],
    }
    identity = hashlib.sha256(json.dumps(definition).encode())
    identity.update(files[TREES])
    identity.update(files[REFERENCE])
    version = 1 if encoder.market.format == 1 else FORMAT  # all that is new comes with a key of the market
    manifest = {"format": version, "id": identity.hexdigest()[:16], **about, "item_fields": names, **definition}
    return {MANIFEST: json.dumps(manifest, indent=1).encode(), **files}


def _word_arrays(number: int, words: WordModel) -> dict[str, NDArray]:
    return {
        f"{number}.terms": np.frombuffer("\n".join(words.terms).encode(), np.uint8),
        f"{number}.weights": words.weights,
        f"{number}.constant": np.array(words.constant),
    }


def _word_model(number: int, arrays: Arrays) -> WordModel:
    text, weights = arrays[f"{number}.terms"], arrays[f"{number}.weights"]
    terms = text.tobytes().decode().split("\n") if len(text) else []
    if weights.shape != (len(terms),):
        raise ValueError("its terms and their weights differ in number")
    return WordModel(terms, weights, float(arrays[f"{number}.constant"]))


def _archive(arrays: Arrays, *, packed: bool = False) -> bytes:
    buffer = io.BytesIO()
    (np.savez_compressed if packed else np.savez)(buffer, allow_pickle=False, **arrays)
    return buffer.getvalue()


def arrays_in(content: bytes) -> dict[str, NDArray]:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        return dict(archive)


def unpack_models(manifest: Mapping[str, Any], content: bytes, encoder: Encoder) -> list[Model]:
    arrays, models = arrays_in(content), []
    for number, linear in enumerate(manifest["linear"]):
        trees = None
        if f"{number}.roots" in arrays:
            arrays[f"{number}.level_sets"] = np.unpackbits(arrays[f"{number}.level_sets"], axis=1).view(bool)
            trees = Trees(
                **{name: np.ascontiguousarray(arrays[f"{number}.{name}"], kind) for name, kind in _TREE_TYPES.items()}
            )
            if not trees.is_sound(len(encoder.inputs)):
                raise ValueError("its trees do not hold together")
        models.append(Model(Linear.from_dict(linear), trees, _word_model(number, arrays) if encoder.texts else None))
    return models


def _item_arrays(items: pd.DataFrame) -> dict[str, NDArray]:
    """Arrays are named by position, since a field's name may be any text."""
    names = list(items.columns)
    arrays: dict[str, NDArray] = {}
    labels: list[list[str] | None] = []
    for position, name in enumerate(names):
        column = items[name]
        labels.append(list(column.cat.categories) if isinstance(column.dtype, pd.CategoricalDtype) else None)
        if name == "id":
            text = column.fillna("").tolist()
            arrays[str(position)] = np.frombuffer("\0".join(text).encode(), np.uint8)
        else:
            arrays[str(position)] = (column if labels[-1] is None else column.cat.codes).to_numpy()
    return {"columns": np.frombuffer(json.dumps(list(zip(names, labels, strict=True))).encode(), np.uint8), **arrays}


def unpack_items(content: bytes, only: str | None = None) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        for position, (name, labels) in enumerate(json.loads(archive["columns"].tobytes())):
            if only not in (None, name):
                continue
            stored = archive[str(position)]
            if name == "id":
                ids = pc.split_pattern(pa.scalar(stored.tobytes().decode(), pa.large_string()), "\0").values
                columns[name] = pd.array(pc.if_else(pc.equal(ids, ""), None, ids), dtype="str")
            else:
                columns[name] = (
                    stored if labels is None else pd.Categorical.from_codes(stored, pd.Index(labels, dtype="str"))
                )
    return pd.DataFrame(columns)
