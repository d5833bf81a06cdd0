"""The rows that a regression works on, each in its period, with the account of those left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hci import periods as calendar
from hci.dataset.auctions import read_lots
from hci.dataset.options import ReadOptions
from hci.dataset.reader import nothing_left
from hci.dataset.stacking import stack
from hci.errors import InputError, did_you_mean
from hci.files.locating import Inputs
from hci.markets.market import Field, Market, load_market
from hci.markets.table import CleanTable, Source
from hci.methods.regression.least_squares import Codes, Mask


@dataclass(frozen=True, eq=False)
class Sample:
    tables: list[CleanTable]
    rows: pd.DataFrame
    """The tables' rows, one after another."""
    periods: Codes
    """Each row's position among `labels`."""
    labels: list[str]
    period: str | None
    """None where each file is a snapshot."""

    @property
    def market(self) -> Market:
        return self.tables[0].market

    @property
    def listings(self) -> bool:
        return self.market.rows == "listings"

    @property
    def scale(self) -> float:
        """Listings share the scale of `hci.score`, so that the curves overlay."""
        return 1000.0 if self.listings else 100.0

    @property
    def name(self) -> str:
        return self.tables[0].name + (f" and {len(self.tables) - 1} more" if len(self.tables) > 1 else "")

    def has(self, field: str) -> bool:
        """Whether every file has the field."""
        return all(field in table.rows for table in self.tables)

    def require(self, field: str, purpose: str) -> None:
        if field not in self.market.names:
            hint = did_you_mean(field, self.market.names) or f" Its fields are {', '.join(self.market.names)}."
            raise InputError(f"{purpose} needs the field {field!r}, which the {self.market.name} market lacks.{hint}")
        if lacking := [table.name for table in self.tables if field not in table.rows]:
            raise InputError(
                f"{lacking[0]}: {purpose} needs a column for {field}. Name it with --column {field}=HEADER."
            )

    def codes(self, field: str) -> Codes:
        """A number for each of the field's values, and -1 for an empty cell."""
        column = self.rows[field]
        codes = (
            column.cat.codes.to_numpy() if isinstance(column.dtype, pd.CategoricalDtype) else pd.factorize(column)[0]
        )
        return codes.astype(np.int32, copy=False)

    def counts(self) -> Codes:
        return np.bincount(self.periods, minlength=len(self.labels))

    def leave_out(self, mask: Mask, reason: str, field: str | None = None) -> "Sample":
        if not mask.any():
            return self
        parts = np.split(mask, np.cumsum([len(table.rows) for table in self.tables])[:-1])
        tables = [
            table.leave_out(part, reason, field if field in table.rows else None)
            for table, part in zip(self.tables, parts, strict=True)
        ]
        if mask.all():
            raise InputError("\n".join(map(nothing_left, tables)))
        return replace(self, tables=tables, rows=self.rows[~mask].reset_index(drop=True), periods=self.periods[~mask])

    def trimmed(self) -> "Sample":
        """Without the empty calendar periods at either end."""
        if self.period is None:
            return self
        first, last = int(self.periods.min()), int(self.periods.max())
        return replace(self, periods=self.periods - first, labels=self.labels[first : last + 1])

    def position(self, base: str | int) -> int:
        wanted = str(base).strip().upper()
        if wanted not in (labels := [label.upper() for label in self.labels]):
            raise InputError(
                f"--base {base} is not one of the periods, which run from {self.labels[0]} to {self.labels[-1]}."
            )
        return labels.index(wanted)

    def require_periods(self) -> None:
        if len(self.labels) > 1:
            return
        mend = (
            "Give a file for each snapshot" if self.period is None else "Add other dates, or choose a shorter --period"
        )
        raise InputError(
            f"{self.name}: all prices fall in one period, {self.labels[0]}, and an index needs two. {mend}."
        )

    def sources(self) -> tuple[Source, ...]:
        labels: Sequence[str | None] = self.labels if self.period is None else [None] * len(self.tables)
        return tuple(table.source(label) for table, label in zip(self.tables, labels, strict=True))

    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for table in self.tables for note in table.notes))

    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for table in self.tables for warning in table.warnings))


def read_sample(sources: Inputs, options: ReadOptions, period: str | None, premium_options: dict[str, Any]) -> Sample:
    """Sales fall into years, and each file of listings is a period, unless `period` says otherwise."""
    needs = () if period is None else ("date",)
    tables = read_lots(sources, _with_set_field(options), basis="with-premium", needs=needs, **premium_options)
    if period is None and tables[0].market.rows == "listings":
        return _snapshots(tables)
    tables = [_dated(table) for table in tables]
    if not any(len(table.rows) for table in tables):
        raise InputError("\n".join(map(nothing_left, tables)))
    rows = stack(tables)
    positions, labels = calendar.split(rows["date"], period or "year")
    return Sample(tables, rows, positions.astype(np.int32), labels, period or "year")


def _with_set_field(options: ReadOptions) -> ReadOptions:
    """Any market's rows may name their comparable set."""
    if options.market is None or "set" in (market := load_market(options.market)).fields:
        return options
    return replace(options, market=market.model_copy(update={"fields": {**market.fields, "set": Field(kind="text")}}))


def _dated(table: CleanTable) -> CleanTable:
    if "date" not in table.rows:
        raise InputError(f"{table.name}: has no date column. Add one, or name it with --column date=HEADER.")
    return table.leave_out(table.rows["date"].isna(), "with no readable date")


def _snapshots(tables: list[CleanTable]) -> Sample:
    if all(calendar.span(table.label) for table in tables):
        tables = sorted(tables, key=lambda table: calendar.span(table.label) or ())
    labels = [table.label for table in tables]
    if twice := [label for label in labels if labels.count(label) > 1]:
        raise InputError(f"Two files are the snapshot {twice[0]}. Put each one's own date in its name.")
    periods = np.repeat(np.arange(len(tables), dtype=np.int32), [len(table.rows) for table in tables])
    return Sample(tables, stack(tables), periods, labels, None)
