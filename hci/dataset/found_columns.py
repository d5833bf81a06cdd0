"""Loading the columns of a sheet that a market needs, and giving each field its own."""

import shlex
from collections.abc import Mapping, Sequence
from functools import partial

from hci.dataset.options import ReadOptions
from hci.errors import InputError, did_you_mean
from hci.files.cells import Column, Sheet
from hci.markets import matching
from hci.markets.levels import Vocabulary
from hci.markets.market import Market
from hci.markets.parts import gathered
from hci.markets.strange_headers import StrangeHeaders

_FEW_CANDIDATES = 3


class FoundColumns:
    """`fields` must each have a column. `remembered` are the headers that a baseline was trained with."""

    def __init__(
        self,
        sheet: Sheet,
        market: Market,
        options: ReadOptions,
        fields: Sequence[str],
        remembered: Mapping[str, str],
        *,
        priced: bool,
    ) -> None:
        self.sheet, self.market, self.options, self.priced = sheet, market, options, priced
        usual = {name: header for name, header in remembered.items() if matching.find(sheet.headers, [header])}
        self.chosen = matching.chosen_columns(sheet.name, sheet.headers, market, {**usual, **options.columns})
        self.needed = {
            *fields,
            *filter(market.requires, market.fields),
            *(["date"] if any(options.window()) else []),
        }
        wanted = matching.find(
            sheet.headers, matching.all_spellings(market, set(options.without) - {"price"}), loosely=True
        )
        strange = StrangeHeaders(sheet.name, sheet.headers, market, self.chosen, self.needed, options.without)
        self.cells = sheet.load(sorted({*wanted, *self.chosen.values(), *strange.worth_loading()}))
        if not len(self.cells.lines):
            raise InputError(f"{sheet.name}: has headers but no rows of data below them. Export it again.")
        self.headers, self.findings = strange.respelt(self.cells.columns)
        """The sheet's own, but in the market's spelling where the cells showed what a strange one means."""
        self._spare_numbers = partial(strange.numeric, self.cells.columns)
        self.columns: dict[str, Column] = {}
        self.problems: list[str] = []
        self.positions = self._match_columns()

    def where(self, position: int) -> str:
        return f"{self.sheet.name}, column '{self.sheet.headers[position]}'"

    def _match_columns(self) -> dict[str, int]:
        ignored = {"price", *self.options.without}
        # A retailer's `date` is the day of delivery, so listings are dated by a column only on request.
        if (
            "date" not in self.needed
            and (self.market.rows == "listings" or not (self.priced or self.market.ages))
            and "date" not in self.chosen
        ):
            ignored.add("date")
        fields = [name for name in self.market.names if name not in ignored]
        parts = [name for name in fields if name in self.market.fields and self.market.fields[name].patterns]
        whole = [name for name in fields if name not in parts]
        found = matching.match_fields(
            self.sheet.name, self.headers, self.cells.columns, self.market, whole, self.chosen
        )
        positions = found.positions if self.priced else found.positions | found.empty
        self.columns = {name: self.cells.columns[position] for name, position in positions.items()}
        for name in parts:
            vocabulary = Vocabulary(self.market.fields[name], self.options.meanings(name))
            if part := gathered(name, vocabulary, self.headers, self.cells.columns, self.chosen.get(name)):
                positions[name], self.columns[name] = part
        self.problems += found.problems
        self.problems += [
            self.missing(name, found.empty.get(name))
            for name in self.market.names
            if name in self.needed - {*positions, "price"}
        ]
        return positions

    def missing(self, name: str, empty: int | None) -> str:
        if name in self.options.without:
            return f"{self.sheet.name}: {name} is needed here, so it cannot be among --without."
        if empty is not None:
            return (
                f"{self.where(empty)}: is empty, and {name} is needed. "
                f"Fill it, or name another with --column {name}=HEADER."
            )
        if name == "price" and 0 < len(spare := self._spare_numbers()) <= _FEW_CANDIDATES:
            unit = self.market.unit
            return (
                f"{self.sheet.name}: has no price column that hci knows. Is it {' or '.join(map(repr, spare))}? "
                f"Name it with --column price=HEADER, as in --column {shlex.quote(f'price={spare[0]}')}"
            ) + (f", and pass --price-is per-unit if it is per {unit}." if unit else ".")
        headers = [header[:40] for header in self.sheet.headers if header]
        hint = (
            did_you_mean(name, headers)
            or f" Its headers are: {', '.join(headers[:25])}{', ...' * (len(headers) > 25)}."
        )
        return f"{self.sheet.name}: has no {name} column. Add one, or name it with --column {name}=HEADER.{hint}"
