"""Grades, categories and lists of traits: from each cell's spelling to the market's level."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Column
from hci.files.spelling import EMPTY_KEYS, is_empty, key, keys_of
from hci.findings import Finding, note
from hci.markets.market import Field
from hci.markets.slips import one_slip_apart

TRAIT_SEPARATOR = " / "
_LONGEST_GRADE = 40


@dataclass(frozen=True, eq=False)
class Levels:
    values: pd.Categorical
    unknown: NDArray[np.bool_]
    """Rows that hold something other than a level."""
    findings: tuple[Finding, ...] = ()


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
        if self.field.patterns:
            return self._levels.get(key(cell)) or self.named_within(cell)
        for pattern in ["", *self.field.ignore]:
            cell = re.sub(pattern, "", cell, flags=re.IGNORECASE).strip() if pattern else cell
            if (level := self._levels.get(key(cell))) is not None:
                return level
        return None

    def named_within(self, cell: str) -> str | None:
        words = " ".join(re.findall(r"[^\W_]+", cell))
        return next(
            (level for level, sign in self.field.patterns.items() if re.search(sign, words, re.IGNORECASE)), None
        )

    def likely_grade(self, cell: str) -> str | None:
        """The grade that a cell means, though it is no known spelling: mistyped, written twice, or "Ideal+Hearts"."""
        if len(cell) > _LONGEST_GRADE:
            return None
        spelt = key(cell.replace("&", " and "))
        repeated = re.fullmatch(r"(.{2,}?)\1+", spelt)
        if level := self._levels.get(repeated[1] if repeated and len(set(spelt)) > 1 else spelt):
            return level
        if "+" in cell.strip("+ "):
            first, _, more = (key(part) for part in cell.partition("+"))
            begun = {level for known, level in self._levels.items() if len(more) > 3 and known.startswith(more)}
            named = [self._levels.get(first), *begun]
            ranks = [self.field.levels.index(level) for level in named if level in self.field.levels]
            return self.field.levels[ranks[1]] if len(named) == len(ranks) == 2 and ranks[1] > ranks[0] else None
        near = {level for known, level in self._levels.items() if len(known) > 5 and one_slip_apart(spelt, known)}
        return near.pop() if len(near) == 1 else None

    def may_be_special(self, keys: list[str]) -> NDArray[np.bool_]:
        """A quick sieve: no cell with another key is blank or has candidates."""
        special = {*EMPTY_KEYS, *self._unknown, *self._ambiguous}
        return np.fromiter(map(special.__contains__, keys), bool, len(keys))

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
    cells, keys, used = column.values, keys_of(column.values), column.counts > 0
    has_levels = field.levels or field.spellings or field.patterns
    labels: list[str | None] = list(map(vocabulary.level, cells)) if has_levels else [None] * len(cells)
    spelt = set(compress(labels, used.tolist()))
    empty, notes = field.empty, []
    if whole_feed and field.empty_if_unused and field.empty_if_unused not in spelt:
        empty = field.empty_if_unused
    free = used & np.array([label is None for label in labels])
    for position in np.flatnonzero(free & vocabulary.may_be_special(keys)).tolist():
        if vocabulary.is_blank(cell := cells[position]):
            labels[position], free[position] = empty, False
            if empty != field.empty:
                notes = [f"{where}: no cell says {empty}, so empty cells were read as {empty}."]
        elif candidates := vocabulary.candidates(cell):
            labels[position], free[position] = _settle(cell, candidates, spelt, name, where), False
            notes.append(f"{where}: '{cell}' was read as {labels[position]}, which the file spells in no other way.")
    if field.kind == "grade":
        likely = {at: level for at in np.flatnonzero(free).tolist() if (level := vocabulary.likely_grade(cells[at]))}
        for position, level in likely.items():
            labels[position], free[position] = level, False
        if shown := [f"'{cells[position]}' was read as {level}" for position, level in likely.items()]:
            notes.append(f"{where}: {', '.join(shown[:8])}{', and so on' * (len(shown) > 8)}.")
    unknown = free & (field.kind == "grade")
    if field.kind != "grade":
        at = np.flatnonzero(free).tolist()
        names = [cells[position] for position in at]
        if field.kind != "text":
            names = usual_spellings(names, column.counts[free], [keys[position] for position in at])
        for position, label in zip(at, names, strict=True):
            labels[position] = label
    elif strays := {label for label in labels if label} - {*field.levels, field.empty}:
        raise InputError(f"--means: {name} has no level {strays.pop()!r}. Use one of: {', '.join(field.levels)}.")
    return Levels(
        categorical(labels, column, level_order(field)),
        column.where(unknown),
        tuple(note("level-read-as", text) for text in notes),
    )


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


def usual_spellings(cells: list[str], counts: Iterable[int], keys: list[str] | None = None) -> list[str]:
    """Give cells that differ only in case, accents or spacing their commonest spelling, given their `keys` if known."""
    keys, joined = keys or keys_of(cells), " ".join(cells)
    spaced = list(cells) if " ".join(joined.split()) == joined else [" ".join(cell.split()) for cell in cells]
    if len(set(keys)) == len(keys):
        return spaced
    rivals, tallies = np.flatnonzero(pd.Index(keys, dtype=object).duplicated(keep=False)).tolist(), list(counts)
    usual: dict[str, str] = {}
    for position in sorted(rivals, key=lambda position: (-tallies[position], cells[position])):
        spaced[position] = usual.setdefault(keys[position], spaced[position])
    return spaced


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
    encoded = pa.array(labels, pa.large_string(), mask=column.counts == 0).dictionary_encode()
    used = encoded.dictionary
    ranks = pc.index_in(used, pa.array(list(first), used.type))
    order = pc.sort_indices(pa.table({"rank": ranks, "label": used}), [("rank", "ascending"), ("label", "ascending")])
    places = np.full(len(used) + 1, -1, np.min_scalar_type(-2 - len(used)))
    places[order] = np.arange(len(used))
    codes = column.spread(places[encoded.indices.fill_null(-1)])
    return pd.Categorical.from_codes(codes, pd.Index(used.take(order), dtype="str"), validate=False)
