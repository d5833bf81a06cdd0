"""From a clean table's fields to the numbers that a model sees, and to the hash that picks an item's fold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Coded, Floats, distinct
from hci.baseline.words import Documents
from hci.files.spelling import key, keys_of
from hci.hashing import Hashes, absorb, hash_text
from hci.markets.levels import TRAIT_SEPARATOR, level_order
from hci.markets.market import Market

SNAPSHOT = "(snapshot)"
"""In a pooled baseline, the input that says which snapshot a row is from."""
TEXT = "(text)"
"""The last input: the log price that all the text fields together suggest."""
_MAX_JOINT_CODES = 100_000
_MAX_SPLIT_LEVELS = 5_000


@dataclass(frozen=True)
class Feature:
    name: str
    kind: Literal["number", "grade", "category", "traits", "text"]
    levels: tuple[str, ...] = ()
    """Those that the baseline saw. "" is an empty cell."""
    log: bool = False

    @cached_property
    def places(self) -> dict[str, int]:
        return {identity: place for place, identity in enumerate(_identities(self.levels, self.kind))}

    @cached_property
    def hashes(self) -> Hashes:
        return hash_text(keys_of(list(self.levels)))


@dataclass(frozen=True)
class ModelInput:
    name: str
    kind: Literal["number", "grade", "category", "trait", "blend"]
    levels: int = 0
    log: bool = False

    @property
    def wide(self) -> bool:
        """Only the additive part learns such a category: each split on it would store a bit for every level."""
        return self.kind == "category" and self.levels > _MAX_SPLIT_LEVELS


def learn_features(rows: pd.DataFrame, market: Market) -> tuple[Feature, ...]:
    features = []
    for name in (name for name in market.features if name in rows):
        field, column = market.fields[name], rows[name]
        if field.kind == "number":
            if column.notna().any():
                features.append(Feature(name, "number", log=field.log or name == market.unit))
            continue
        seen = {"" if pd.isna(label) else str(label) for label in column.unique()}
        if field.kind == "traits":
            seen = {trait for traits in seen for trait in _traits(traits)}
        order = ["", *level_order(field)] if field.kind == "grade" else sorted(seen, key=_sort_key)
        order = [label for label in order if label in seen]
        levels = dict(zip(_identities(order, field.kind), order, strict=True))
        features.append(Feature(name, field.kind, tuple(levels.values())))  # type: ignore[arg-type]
    texts = [Feature(name, "text") for name in market.texts if name in rows and rows[name].notna().any()]
    return (*features, *texts)


def _sort_key(label: str) -> tuple[str, str]:
    return key(label), label


def _identities(labels: Sequence[str], kind: str) -> list[str]:
    """A grade's levels are the market's own, and other names may be spelt differently in another file."""
    return list(labels) if kind == "grade" else keys_of(list(labels))


def _traits(label: str) -> list[str]:
    return label.split(TRAIT_SEPARATOR) if label else []


def _labels(column: pd.Series) -> tuple[NDArray[np.integer], list[str]]:
    """Codes, in which -1 picks the last label: the empty one."""
    return column.cat.codes.to_numpy(), [*column.cat.categories.tolist(), ""]


@dataclass(frozen=True, eq=False)
class Encoder:
    market: Market
    features: tuple[Feature, ...]
    snapshots: int = 1

    @cached_property
    def blends(self) -> list[dict[str, int]]:
        sizes = {feature.name: len(feature.levels) for feature in self.features}
        present = [{name: weight for name, weight in blend.items() if name in sizes} for blend in self.market.blends]
        return [blend for blend in present if len(blend) > 1]

    @cached_property
    def texts(self) -> list[str]:
        return [feature.name for feature in self.features if feature.kind == "text"]

    @cached_property
    def inputs(self) -> list[ModelInput]:
        inputs = []
        for feature in self.features:
            if feature.kind == "traits":
                inputs += [ModelInput(feature.name, "trait", 2) for _ in feature.levels]
            elif feature.kind != "text":
                inputs.append(ModelInput(feature.name, feature.kind, len(feature.levels), feature.log))
        inputs += [ModelInput(" & ".join(blend), "blend") for blend in self.blends]
        inputs += [ModelInput(SNAPSHOT, "grade", self.snapshots)] * (self.snapshots > 1)
        return inputs + [ModelInput(TEXT, "number")] * bool(self.texts)

    def position(self, name: str | None) -> int | None:
        return next((position for position, item in enumerate(self.inputs) if item.name == name), None)

    def _ranks(self, feature: Feature, labels: Sequence[str]) -> NDArray[np.int32]:
        """Each label's place among the baseline's levels, or -1."""
        places, field = feature.places, self.market.fields[feature.name]
        if field.empty and field.empty_if_unused:
            empty, stand_in = _identities([field.empty, field.empty_if_unused], feature.kind)
            places = {empty: places.get(stand_in, -1)} | places
        return np.array([places.get(identity, -1) for identity in _identities(labels, feature.kind)], np.int32)

    def level_codes(self, feature: Feature, column: pd.Series) -> NDArray[np.int32]:
        codes, labels = _labels(column)
        return self._ranks(feature, labels).take(codes)

    def trait_table(self, feature: Feature, column: pd.Series) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        """Each row's list, and which traits each list holds. The last column marks a trait that is not known."""
        codes, labels = _labels(column)
        lists = [_traits(label) for label in labels]
        names = list({trait for traits in lists for trait in traits})
        places = dict(zip(names, self._ranks(feature, names), strict=True))
        table = np.zeros((len(labels), len(feature.levels) + 1), bool)
        for row, traits in zip(table, lists, strict=True):
            row[[places[trait] for trait in traits]] = True
        return codes.astype(np.int32) % len(labels), table

    def unseen(self, name: str, rows: pd.DataFrame) -> NDArray[np.bool_]:
        """The rows whose value of a field is a level that the baseline never saw."""
        feature = next(feature for feature in self.features if feature.name == name)
        if feature.kind in ("number", "text"):
            return np.zeros(len(rows), bool)
        if feature.kind == "traits":
            codes, table = self.trait_table(feature, rows[name])
            return table[:, -1].take(codes)
        own, labels = _labels(rows[name])
        strange = self._ranks(feature, labels) < 0
        return strange.take(own) if strange[:-1].any() else strange[-1] & (own < 0)

    def encode(self, rows: pd.DataFrame, snapshot: NDArray[np.int32] | None = None) -> tuple[Coded, Hashes]:
        """The inputs, and a hash of each item's characteristics. No level may be unseen.

        Without `snapshot`, a pooled baseline prices every row at its last date.
        """
        codes: list[NDArray[np.int32]] = []
        values: list[Floats] = []
        hashes = np.zeros(len(rows), np.uint64)
        for feature in self.features:
            column = rows[feature.name]
            if feature.kind == "number":
                own, numbers = distinct(column.to_numpy())
                absorb(hashes, _number_keys(numbers), own)
                codes.append(own)
                values.append(numbers)
            elif feature.kind == "traits":
                own, table = self.trait_table(feature, column)
                absorb(hashes, (table[:, :-1] * feature.hashes).sum(axis=1, dtype=np.uint64), own)
                codes += [has.astype(np.int32).take(own) for has in table.T[:-1]]
                values += [np.arange(2.0)] * len(feature.levels)
            elif feature.kind != "text":
                codes.append(self.level_codes(feature, column))
                if codes[-1].min(initial=0) < 0:  # the kernels do not check bounds
                    raise ValueError(f"{feature.name} has a level that the baseline never saw.")
                absorb(hashes, feature.hashes, codes[-1])
                values.append(np.arange(float(len(feature.levels))))
        coded = self._with_blends(Coded(codes, values, list(range(len(codes)))))
        if self.snapshots > 1:
            last = np.full(len(rows), self.snapshots - 1, np.int32)
            coded = coded.with_input(last if snapshot is None else snapshot, self.snapshots)
        if self.texts:
            own, documents = Documents.distinct(rows[self.texts])
            absorb(hashes, documents.hashes(), own)
            coded = replace(coded.with_input(own, len(documents)), documents=documents)
        return coded, hashes

    def _with_blends(self, coded: Coded) -> Coded:
        """A blend shares one joint code with the grades that it is made of."""
        codes, values, sources = list(coded.codes), list(coded.values), list(coded.sources)
        for blend in self.blends:
            weights = {self.position(name) or 0: weight for name, weight in blend.items()}
            first, *others = dict.fromkeys(sources[position] for position in weights)
            if math.prod(len(values[sources.index(source)]) for source in (first, *others)) > _MAX_JOINT_CODES:
                ranks = (
                    weight * values[position].take(codes[sources[position]]) for position, weight in weights.items()
                )
                own, sums = distinct(np.sum(list(ranks), axis=0))
                codes, values, sources = [*codes, own], [*values, sums], [*sources, len(codes)]
                continue
            for other in others:
                outer, inner = len(values[sources.index(first)]), len(values[sources.index(other)])
                codes[first] = codes[first] * np.int32(inner) + codes[other]
                for position, source in enumerate(sources):
                    if source in (first, other):
                        values[position] = (
                            np.repeat(values[position], inner) if source == first else np.tile(values[position], outer)
                        )
                        sources[position] = first
            values.append(np.sum([weight * values[position] for position, weight in weights.items()], axis=0))
            sources.append(first)
        used = sorted(set(sources))
        return Coded([codes[source] for source in used], values, [used.index(source) for source in sources])


def _number_keys(numbers: Floats) -> Hashes:
    """Millionths, so that the last bits of a float, which vary with how a file was saved, do not move an item."""
    millionths = np.rint(np.clip(numbers, -9e12, 9e12) * 1e6)
    return np.where(np.isnan(numbers), -(2.0**63), millionths).astype(np.int64).view(np.uint64)
