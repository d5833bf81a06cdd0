"""Small tables beside the data, such as rates, schedules and weights, in which every cell must be right."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hci.errors import InputError
from hci.intake.dates import parse_dates
from hci.intake.numbers import parse_numbers
from hci.intake.options import Input
from hci.intake.sheets import open_sheet
from hci.intake.spelling import key


@dataclass(frozen=True, eq=False)
class SideFile:
    name: str
    cells: pd.DataFrame
    """Text, indexed by line number."""
    decimal: str | None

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
        numbers = pd.Series(
            parse_numbers(text, where=f"{self.name}, column {column}", decimal=self.decimal), index=text.index
        )
        self.refuse(numbers.isna() & ~text.str.upper().isin(blank), f"{column} is no number")
        return numbers

    def dates(self, column: str, may_be_empty: bool = False) -> pd.Series:
        text = self.text(column)
        dates = pd.Series(parse_dates(text, where=f"{self.name}, column {column}"), index=text.index)
        self.refuse(dates.isna() & ~((text == "") & may_be_empty), f"{column} is no date such as 2020-04-02")
        return dates.dt.normalize()

    def refuse(self, faulty: pd.Series, cause: str) -> None:
        if faulty.any():
            raise InputError(f"{self.name}, line {faulty.index[faulty.to_numpy()][0]}: {cause}. Mend that line.")


def read_side_file(source: Input, what: str, known: Sequence[str]) -> SideFile:
    """`what` names a DataFrame in messages."""
    name = f"{what} table" if isinstance(source, pd.DataFrame) else os.path.basename(source)
    sheet = open_sheet(source, known=known)
    return SideFile(name, sheet.frame(), sheet.decimal)
