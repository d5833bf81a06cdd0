"""Making a series again from part of its data."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any

import pandas as pd

from hci import periods
from hci.dataset.loading import AFTER_READING
from hci.dataset.options import UNSTORED, ReadOptions
from hci.dataset.reader import Given
from hci.errors import InputError
from hci.markets.table import CleanTable
from hci.series.index_series import IndexSeries

Maker = Callable[..., IndexSeries]


@dataclass(frozen=True, eq=False)
class Remaker:
    series: IndexSeries
    files: Sequence[Given]
    make: Maker
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, series: IndexSeries, files: Sequence[Given], make: Maker) -> "Remaker":
        if unstored := [name for name, value in series.settings.items() if value == UNSTORED]:
            raise InputError(f"{unstored[0]} came as a DataFrame, which the series does not keep. Give it as a file.")
        settled = {"by"}
        if any(isinstance(file, CleanTable) for file in files):
            settled |= {option.name for option in fields(ReadOptions)} - set(AFTER_READING)
        return cls(series, files, make, {name: value for name, value in series.settings.items() if name not in settled})

    @property
    def snapshots(self) -> dict[str, str]:
        """Each file's period by its name; empty where rows are split by date."""
        return {source.name: source.period for source in self.series.sources if source.period}

    def read_options(self) -> ReadOptions:
        names = {option.name for option in fields(ReadOptions)}
        return ReadOptions(**{name: value for name, value in self.settings.items() if name in names})

    def vintages(self, count: int) -> list[IndexSeries]:
        """The series as it stood at the end of each of the last `count` periods before its latest, oldest first."""
        labels = self.series.rows["period"].tolist()
        made = []
        for end in range(max(2, len(labels) - count), len(labels)):
            with suppress(InputError):  # so short a history may give no index
                made.append(self._until(labels[:end]))
        return made

    def _until(self, labels: list[str]) -> IndexSeries:
        if snapshots := self.snapshots:
            return self.make([file for file in self.files if snapshots.get(file.name) in labels], **self.settings)
        if (days := periods.span(labels[-1])) is None:
            raise InputError(f"{labels[-1]} is no calendar period.")
        if tables := [file for file in self.files if isinstance(file, CleanTable)]:
            return self.make([_up_to(table, pd.Timestamp(days[1])) for table in tables], **self.settings)
        return self.make(self.files, **{**self.settings, "until": labels[-1]})


def _up_to(table: CleanTable, day: pd.Timestamp) -> CleanTable:
    unsold = table.unsold[table.unsold["date"] <= day] if len(table.unsold) else table.unsold
    return replace(table.leave_out(table.rows["date"] > day, "after the last period"), unsold=unsold)
