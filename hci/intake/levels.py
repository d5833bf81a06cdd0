"""Grades, categories and lists of traits: from each cell's spelling to the market's level."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError
from hci.intake.cells import Column
from hci.intake.spelling import is_empty, key
from hci.markets.market import Field

TRAIT_SEPARATOR = " / "


@dataclass(frozen=True, eq=False)
class Levels:
    values: pd.Categorical
    unknown: NDArray[np.bool_]
    """Rows that hold something other than a level."""
    notes: tuple[str, ...] = ()


class Vocabulary:
    def __init__(self, field: Field, means: Mapping[str, str] | None = None) -> None:
        self.field = field
        self._levels = {key(spelling): level for level, spellings in field.spellings.items() for spelling in spellings}
        self._levels |= {key(level): level for level in [*field.spellings, *field.levels]}
        self._levels |= {key(spelling): self.level(level) or level for spelling, level in (means or {}).items()}
        self._unknown = {key(value) for value in field.unknown}
        self._ambiguous = {key(spelling): levels for spelling, levels in field.ambiguous.items()}

    def level(self, cell: str) -> str | None:
        """The known level that a cell spells."""
        for pattern in ["", *self.field.ignore]:
            cell = re.sub(pattern, "", cell, flags=re.IGNORECASE).strip() if pattern else cell
            if (level := self._levels.get(key(cell))) is not None:
                return level
        return None

    def is_blank(self, cell: str) -> bool:
        return is_empty(cell) or bool(self._unknown and key(cell) in self._unknown)

    def candidates(self, cell: str) -> list[str]:
        return self._ambiguous.get(key(cell), []) if self._ambiguous else []

    def share_known(self, cells: list[str]) -> float:
        counts = Counter(cells)
        known = (n for cell, n in counts.items() if self.level(cell) or self.candidates(cell) or self.is_blank(cell))
        return sum(known) / max(len(cells), 1)


def read_levels(column: Column, name: str, vocabulary: Vocabulary, where: str, *, whole_feed: bool = True) -> Levels:
    """In a `whole_feed`, what the file spells elsewhere may settle a cell; otherwise each cell stands alone."""
    field = vocabulary.field
    if field.kind == "traits":
        return Levels(categorical(_trait_lists(column, field), column), np.zeros(len(column), bool))
    has_levels = field.levels or field.spellings
    labels = [vocabulary.level(value) if has_levels else None for value in column.values]
    spelt = {label for label, count in zip(labels, column.counts, strict=True) if count}
    empty, notes = field.empty, []
    if whole_feed and field.empty_if_unused and field.empty_if_unused not in spelt:
        empty = field.empty_if_unused
    unknown = np.zeros(len(labels), bool)
    free = []
    for position, value in enumerate(column.values):
        if labels[position] is not None or not column.counts[position]:
            continue
        if vocabulary.is_blank(value):
            labels[position] = empty
            if empty != field.empty:
                notes = [f"{where}: no cell says {empty}, so empty cells were read as {empty}."]
        elif candidates := vocabulary.candidates(value):
            labels[position] = _settle(value, candidates, spelt, name, where)
            notes.append(f"{where}: '{value}' was read as {labels[position]}, which the file spells in no other way.")
        elif field.kind == "grade":
            unknown[position] = True
        else:
            free.append(position)
    cells = [column.values[position] for position in free]
    for position, label in zip(free, usual_spellings(cells, column.counts[free]), strict=True):
        labels[position] = label if field.kind != "text" else column.values[position]
    if strays := {label for label in labels if label and field.kind == "grade"} - {*field.levels, field.empty}:
        raise InputError(f"--means: {name} has no level {strays.pop()!r}. Use one of: {', '.join(field.levels)}.")
    return Levels(categorical(labels, column, level_order(field)), column.where(unknown), tuple(notes))


def level_order(field: Field) -> list[str]:
    return [field.empty, *field.levels] if field.empty and field.empty not in field.levels else field.levels


def _settle(value: str, candidates: list[str], spelt: set[str | None], name: str, where: str) -> str:
    free = [level for level in candidates if level not in spelt]
    if len(free) != 1:
        raise InputError(
            f"{where}: '{value}' could be {' or '.join(candidates)}. "
            f"Say which, as in --means {name}:{value}={candidates[0]}."
        )
    return free[0]


def usual_spellings(cells: list[str], counts: Iterable[int]) -> list[str]:
    """Give cells that differ only in case, accents or spacing their commonest spelling."""
    keys = [key(cell) for cell in cells]
    usual: dict[str, str] = {}
    for _, cell, cell_key in sorted(zip((-count for count in counts), cells, keys, strict=True)):
        usual.setdefault(cell_key, " ".join(cell.split()))
    return [usual[cell_key] for cell_key in keys]


def _trait_lists(column: Column, field: Field) -> list[str | None]:
    separator = re.escape(field.separator) if field.separator else "[/,;|]"
    lists = [
        [trait for part in re.split(separator, value.strip("[]")) if not is_empty(trait := part.strip(" '\""))]
        for value in column.values
    ]
    counts = Counter(trait for traits in lists for trait in traits)
    usual = dict(zip(counts, usual_spellings(list(counts), counts.values()), strict=True))
    return [TRAIT_SEPARATOR.join(sorted({usual[trait] for trait in traits}, key=key)) for traits in lists]


def categorical(labels: list[str | None], column: Column, first: Iterable[str] = ()) -> pd.Categorical:
    """Spread one label per distinct cell over the rows."""
    used = {label for label, count in zip(labels, column.counts, strict=True) if count and label is not None}
    categories = [label for label in first if label in used]
    categories += sorted(used.difference(categories))
    positions = {label: position for position, label in enumerate(categories)}
    small = np.int8 if len(categories) < 127 else np.int32
    codes = np.array([positions.get(label, -1) for label in labels], dtype=small)  # type: ignore[arg-type]
    return pd.Categorical.from_codes(codes.take(column.codes), pd.Index(categories, dtype="str"), validate=False)
