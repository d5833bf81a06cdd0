"""Which column holds which field: by its header first, and by its cells where headers mislead."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hci.errors import InputError, did_you_mean
from hci.files.cells import Column
from hci.files.grid import IsKnown
from hci.files.money import split_currency
from hci.files.numbers import looks_numeric
from hci.files.spelling import header_key, key
from hci.markets.levels import Vocabulary
from hci.markets.market import Field, Market

_MOSTLY = 0.5
FLAGS = frozenset({"y", "yes", "n", "no", "none", "true", "false", "0", "1"})


def spellings(market: Market, name: str) -> list[str]:
    if name == "price":
        return [*market.price.total, *market.price.either, *market.price.per_unit]
    if name in market.fields:
        return [*market.fields[name].headers, name, *market.fields[name].within]
    return [*getattr(market, name), name]


def all_spellings(market: Market, ignored: Iterable[str] = ()) -> list[str]:
    """Every header that the reader may need."""
    price = market.price
    return [
        *(spelling for name in set(market.names).difference(ignored) for spelling in spellings(market, name)),
        *(*price.reduced, *price.list_price, *price.discount),
        *(header for rule in market.exclude for header in rule.headers),
    ]


@lru_cache(maxsize=20_000)
def _forms(header: str) -> tuple[str, str, str, str, str]:
    """A header's keys, from the strictest to the loosest. The last reads the question "Lab?" as "Is lab"."""
    unbracketed = re.sub(r"\(.*?\)|\[.*?\]", " ", header)
    rest, currency = split_currency(header)
    # In "$/ct" the sign is the word for price, and what remains would pass for the weight.
    sign_is_price = currency and "/" in header and not split_currency(header.partition("/")[0])[0]
    without_currency = "" if sign_is_price else header_key(rest)
    asked = header_key(f"is {header}") if header.endswith("?") else ""
    return header.casefold(), header_key(header), without_currency, header_key(unbracketed), asked


def recogniser(known: Iterable[str]) -> IsKnown:
    keys = {_forms(spelling)[1] for spelling in known} - {""}
    return lambda header: len(header) < 200 and not keys.isdisjoint(_forms(header)[1:])


def find(headers: Sequence[str], wanted: Iterable[str], *, loosely: bool = False) -> list[int]:
    """Positions of the headers that spell any of `wanted`, best first.

    Brackets are passed over only `loosely`, since "Price (per carat)" is not "Price".
    """
    forms = [_forms(header) for header in headers]
    present = {key for form in forms for key in form}
    keys = [keys for keys in map(_forms, wanted) if keys[0] in present or keys[1] in present]
    found = [
        position
        for tiers in ([(0, 0), (1, 1), (2, 1), (4, 1)], [(3, 1)] if loosely else [])
        for spelling in keys
        for own, other in tiers
        for position, form in enumerate(forms)
        if form[own] and form[own] == spelling[other]
    ]
    return list(dict.fromkeys(found))


def chosen_columns(name: str, headers: Sequence[str], market: Market, columns: Mapping[str, str]) -> dict[str, int]:
    """The positions that --column names."""
    chosen, problems = {}, []
    for field, header in columns.items():
        own = next((known for known in market.names if known == field or header_key(known) == header_key(field)), None)
        own = field if field in market.names else own
        if own is None:
            problems.append(
                f"--column: the {market.name} market has no field '{field}'. It has: {', '.join(market.names)}."
            )
        elif found := find(headers, [header]):
            chosen[own] = headers.index(header) if header in headers else found[0]
        else:
            problems.append(f"{name}: has no column '{header}' for --column {field}.{did_you_mean(header, headers)}")
    if problems:
        raise InputError("\n".join(problems))
    return chosen


@dataclass(frozen=True)
class Matches:
    positions: dict[str, int]
    empty: dict[str, int]
    """Fields whose only column has nothing in it."""
    problems: list[str]


def match_fields(
    name: str,
    headers: Sequence[str],
    cells: Mapping[int, Column],
    market: Market,
    fields: list[str],
    chosen: dict[str, int],
) -> Matches:
    """Give each field but the price its column. Columns whose cells fit are handed out before any other."""
    positions = {field: position for field, position in chosen.items() if field in fields}
    candidates = {field: find(headers, spellings(market, field), loosely=True) for field in fields}
    # "Lab?" asks whether a stone is lab-grown, and does not name its laboratory.
    asked = [p for rule in market.exclude for p in find(headers, rule.headers) if headers[p].endswith("?")]
    flags = [position for position in asked if FLAGS.issuperset(map(key, cells[position].sample))]
    named_exactly = {position: header for position, header in enumerate(headers) if header in market.fields}
    problems = []
    for must_fit in (True, False):
        # A column named after a field is that field's, unless its cells fit another.
        for field in sorted(fields, key=lambda field: not any(header_key(field) == _forms(h)[1] for h in headers)):
            if field in positions:
                continue
            about = market.fields.get(field)
            free = [
                position
                for position in candidates[field]
                if position not in positions.values()
                and (named_exactly.get(position, field) == field or (must_fit and about and about.levels))
                and cells[position].sample
                and position not in flags
                and (_fits(cells[position], about) if must_fit else _could_be(cells[position], about))
            ]
            if free:
                positions[field] = free[0]
                problems += twin_problems(name, headers, cells, free, field)
    empty = {
        field: position
        for field in fields
        for position in reversed([positions[field]] if field in positions else candidates[field])
        if not cells[position].sample
    }
    return Matches(
        {field: positions[field] for field in fields if field in positions and field not in empty}, empty, problems
    )


def twin_problems(
    name: str, headers: Sequence[str], cells: Mapping[int, Column], found: list[int], field: str
) -> list[str]:
    """Two columns under one header that say different things: the order of columns must not choose between them."""
    first = found[0]
    twins = [other for other in found if other != first and headers[other].casefold() == headers[first].casefold()]
    if any(not np.array_equal(cells[first].text, cells[other].text) for other in twins):
        return [f"{name}: two columns are headed '{headers[first]}', and either could be the {field}. Rename one."]
    return []


def _fits(column: Column, field: Field | None) -> bool:
    if field and field.kind in ("number", "money"):
        return sum(looks_numeric(cell, field.suffixes) for cell in column.sample[::10]) >= _MOSTLY * len(
            column.sample[::10]
        )
    return not (field and field.levels) or Vocabulary(field).share_known(column.sample) >= _MOSTLY


def _could_be(column: Column, field: Field | None) -> bool:
    """Certificate numbers and links are no laboratory's name, whatever the header says."""
    if not (field and field.levels and not field.required):
        return True
    return sum(bool(re.search(r"\d{4}|://", cell)) for cell in column.sample) < _MOSTLY * len(column.sample)
