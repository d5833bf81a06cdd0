"""What a column holds when the market does not know its header: by a near spelling, or by its cells alone."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from hci.files.cells import Column
from hci.files.numbers import looks_numeric
from hci.files.spelling import key
from hci.findings import Finding
from hci.markets.eligibility import marked
from hci.markets.levels import Vocabulary
from hci.markets.market import Exclusion, Field, Market
from hci.markets.matching import FLAGS, all_spellings, find, recogniser, spellings
from hci.markets.slips import abbreviates, misspells, words_of

_NEARLY_ALL = 0.8
_LONGEST_HEADER = 60
_MOST_SPELLINGS = 5
"""Of one level in one column, on average."""


@dataclass(frozen=True)
class Role:
    """Something that a column can be: a field, a kind of price, or the mark of a rule."""

    name: str
    spellings: Sequence[str]
    field: Field | None = None
    rule: Exclusion | None = None

    @property
    def has_levels(self) -> bool:
        return bool(self.field and (self.field.levels or self.field.spellings))

    @property
    def is_number(self) -> bool:
        return self.field is not None and self.field.kind in ("number", "money")


@dataclass(frozen=True, eq=False)
class StrangeHeaders:
    name: str
    headers: Sequence[str]
    market: Market
    chosen: Mapping[str, int]
    needed: Collection[str]
    ignored: Collection[str]

    @cached_property
    def _strange(self) -> list[int]:
        known = recogniser(all_spellings(self.market))
        return [at for at, header in enumerate(self.headers) if not known(header) and at not in self.chosen.values()]

    def _lacks(self, name: str) -> bool:
        return name not in self.chosen and not find(self.headers, spellings(self.market, name), loosely=True)

    @cached_property
    def _vacant(self) -> list[Role]:
        """The roles that no header fills, and that cells can bear out. Any text would pass for a title."""
        market, money = self.market, Field(kind="money")
        roles = [
            Role(name, spellings(market, name), money if name == "price" else market.fields.get(name))
            for name in ("id", "price", *market.fields)
            if name not in self.ignored and self._lacks(name)
        ]
        roles = [r for r in roles if r.field is None or r.is_number or (r.has_levels and not r.field.patterns)]
        for name, known in (("list price", market.price.list_price), ("discount", market.price.discount)):
            if not find(self.headers, known):
                roles.append(Role(name, known, money))
        return roles + [Role(f"mark of rows that are {r.reason}", r.headers, rule=r) for r in market.exclude]

    @cached_property
    def _near(self) -> list[tuple[int, Role, str]]:
        """Each strange header with a role and a spelling of it that it is close to."""
        return [
            (at, role, spelling)
            for at in self._strange
            if len(self.headers[at]) <= _LONGEST_HEADER
            for role in self._vacant
            for spelling in role.spellings
            if _is_near(self.headers[at], spelling, role)
        ]

    @cached_property
    def _by_cells(self) -> list[Role]:
        """Loading every column takes time, so it is done for a field that is needed, or a grade like no other."""
        roles = [role for role in self._vacant if role.field and role.field.levels]
        scales = Counter(tuple(field.levels) for field in self.market.fields.values())
        unique = (r.field and r.field.kind == "grade" and scales[tuple(r.field.levels)] == 1 for r in roles)
        return roles if any(unique) or any(role.name in self.needed for role in roles) else []

    def worth_loading(self) -> list[int]:
        return self._strange if self._by_cells or self._lacks("price") else [at for at, _, _ in self._near]

    def numeric(self, columns: Mapping[int, Column]) -> list[str]:
        """The strange headers over numbers, any of which may be the price."""
        return [self.headers[at] for at in self._strange if self.headers[at] and _is_numeric(columns[at], ())]

    def respelt(self, columns: Mapping[int, Column]) -> tuple[list[str], list[Finding]]:
        """The headers, with the market's spelling for each that the evidence settles, and a finding for each."""
        headers, findings, filled = list(self.headers), [], set()
        for code, claims in (
            ("near-header", self._near_claims(columns)),
            ("known-by-cells", self._cell_claims(columns)),
        ):
            open_claims = {
                (at, role.name): (role, spelling)
                for at, role, spelling in reversed(list(claims))
                if headers[at] == self.headers[at] and role.name not in filled
            }
            # Of two columns that fit one role, or two roles that fit one column, neither is taken.
            rivals = Counter(part for claim in open_claims for part in claim)
            for (at, name), (role, spelling) in sorted(open_claims.items()):
                if rivals[at] == rivals[name] == 1:
                    headers[at] = spelling
                    filled.add(name)
                    findings.append(self._finding(code, at, role, spelling))
        return headers, findings

    def _near_claims(self, columns: Mapping[int, Column]) -> Iterator[tuple[int, Role, str]]:
        for at, role, spelling in self._near:
            if columns[at].sample and self._bears_out(columns[at], role):
                # "Cut" spells both a shape and a cut, so a field is given the one header that is its own.
                yield at, role, role.name if role.name in self.market.fields else spelling

    def _bears_out(self, column: Column, role: Role) -> bool:
        if role.rule:
            flags = any(key(cell) in FLAGS for cell in column.sample)
            return bool(marked(role.rule, column).any()) and (flags or role.rule.matches is not None)
        if role.field is None:  # an id
            return len(set(column.sample)) >= _NEARLY_ALL * len(column.sample)
        if role.is_number:
            return _is_numeric(column, role.field.suffixes)
        return len(_levels_held(column, role.field)) >= min(len(column.sample), 1 if role.name in self.needed else 2)

    def _cell_claims(self, columns: Mapping[int, Column]) -> Iterator[tuple[int, Role, str]]:
        for at in self._strange if self._by_cells else []:
            shown = [name for name, field in self.market.fields.items() if _is_unmistakable(columns[at], field)]
            yield from ((at, role, role.name) for role in self._by_cells if shown == [role.name])

    def _finding(self, code: str, at: int, role: Role, spelling: str) -> Finding:
        header = self.headers[at]
        why = (
            "its header is close to a known one, and its cells fit"
            if code == "near-header"
            else "its cells fit no other"
        )
        said = f"'{spelling}'" if role.name not in self.market.fields and role.field else f"the {role.name}"
        return Finding(
            code,
            "note" if code == "near-header" and not role.is_number else "warning",
            f"{self.name}: column {repr(header) if header else at + 1} was read as {said}, because {why}.",
            "If that is wrong, rename the column or name the right one with --column.",
            figures={"field": role.name, "header": header},
        )


def _is_near(header: str, spelling: str, role: Role) -> bool:
    if role.has_levels:  # the cells are strong evidence, so one word of "DispColor" is enough
        words = words_of(header)
        inside = len(words) > 1 and any((word,) == words_of(spelling) or misspells(word, spelling) for word in words)
        return inside or misspells(header, spelling) or abbreviates(header, spelling)
    # Any numbers would fit, so the header must do more: "Height" is no slip for "Weight", nor "Side" for "Size".
    if header[:1].casefold() != spelling[:1].casefold() or len(spelling) < 5:
        return False
    return misspells(header, spelling) or (role.name == "id" and abbreviates(header, spelling))


def _is_numeric(column: Column, suffixes: Sequence[str]) -> bool:
    cells = column.sample
    return bool(cells) and sum(looks_numeric(cell, suffixes) for cell in cells) >= _NEARLY_ALL * len(cells)


def _levels_held(column: Column, field: Field) -> dict[str, int]:
    """The levels in a column, each with the length of its longest spelling. None unless nearly every cell is one."""
    if len(set(column.sample)) > _MOST_SPELLINGS * len({*field.levels, *field.spellings}):
        return {}
    vocabulary = Vocabulary(field)
    counts = Counter(cell for cell in column.sample if not vocabulary.is_blank(cell))
    levels = {cell: level for cell in sorted(counts, key=len) if (level := vocabulary.level(cell))}
    if sum(map(counts.__getitem__, levels)) < _NEARLY_ALL * counts.total() or len(levels) < 0.6 * len(counts):
        return {}
    return {level: len(cell) for cell, level in levels.items()}


def _is_unmistakable(column: Column, field: Field) -> bool:
    """Y and N are colours, and a culet's N, S and M are grades of fluorescence, so short codes count for less."""
    lengths = _levels_held(column, field).values() if field.levels and not field.patterns else []
    spelt_out = sum(length > 2 for length in lengths)
    return (len(lengths) >= 3 or spelt_out >= 2) if field.required else spelt_out >= 3
