"""Small tables beside the data, such as rates, schedules and weights, in which every cell must be right."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.files.dates import parse_dates
from hci.files.grid import IsKnown
from hci.files.locating import Input
from hci.files.numbers import parse_numbers
from hci.files.sheets import open_sheet
from hci.files.spelling import key
from hci.findings import Finding


@dataclass(frozen=True, eq=False)
class SideFile:
    name: str
    cells: pd.DataFrame
    """Text, indexed by line number."""
    decimal: str | None
    findings: tuple[Finding, ...] = ()
    """What reading it brought up, such as a guessed encoding."""

    @property
    def headers(self) -> list[str]:
        return [str(header) for header in self.cells]

    def has(self, *columns: str) -> bool:
        return {key(column) for column in columns} <= {key(header) for header in self.headers}

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if not self.has(column)]:
            raise InputError(f"{self.name}: has no column {', '.join(missing)}. It needs {', '.join(columns)}.")

    def text(self, column: str) -> pd.Series:
        return self.cells[next(header for header in self.cells if key(str(header)) == key(column))]

    def numbers(self, column: str, blank: Sequence[str] = ()) -> pd.Series:
        """A column of numbers. Only the cells in `blank` may hold none."""
        text = self.text(column)
        with _mended_by("Write the numbers with four decimals or none, and no thousands marks."):
            numbers = parse_numbers(text, where=f"{self.name}, column {column}", decimal=self.decimal)
        self.refuse(~text.str.upper().isin(blank) & np.isnan(numbers), f"{column} is no number")
        return pd.Series(numbers, index=text.index)

    def dates(self, column: str) -> pd.Series:
        text = self.text(column)
        with _mended_by("Write the dates as 2020-04-02."):
            dates = pd.Series(parse_dates(text, where=f"{self.name}, column {column}"), index=text.index)
        self.refuse(dates.isna(), f"{column} is no date such as 2020-04-02")
        return dates.dt.normalize()

    def currencies(self, column: str, may_be_empty: bool = False) -> pd.Series:
        codes = self.text(column).str.upper()
        well_formed = codes.str.fullmatch("([A-Z]{3})?" if may_be_empty else "[A-Z]{3}")
        self.refuse(~well_formed, f"{column} is no three-letter code such as USD")
        return codes

    def refuse(self, faulty: pd.Series, cause: str) -> None:
        if faulty.any():
            raise InputError(f"{self.name}, line {faulty.index[faulty.to_numpy()][0]}: {cause}. Mend that line.")


def read_side_file(source: Input, what: str, known: Sequence[str] | IsKnown) -> SideFile:
    """`what` names a DataFrame in messages."""
    name = f"{what} table" if isinstance(source, pd.DataFrame) else os.path.basename(source)
    sheet = open_sheet(source, known=known)
    return SideFile(name, sheet.frame(), sheet.decimal, sheet.findings)


@contextmanager
def _mended_by(mend: str) -> Iterator[None]:
    """--dates and --decimal apply to the data, so they cannot settle a side file's ambiguity."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{str(error).rpartition('. ')[0] or error}. {mend}") from error
