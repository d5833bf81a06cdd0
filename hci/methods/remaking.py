"""Making a series again from part of its data."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

from hci import periods
from hci.dataset.options import UNSTORED, ReadOptions
from hci.errors import InputError
from hci.files.locating import Located
from hci.series.index_series import IndexSeries

Maker = Callable[..., IndexSeries]


@dataclass(frozen=True, eq=False)
class Remaker:
    series: IndexSeries
    files: list[Located]
    make: Maker
    settings: Mapping[str, Any]

    @classmethod
    def of(cls, series: IndexSeries, files: list[Located], make: Maker) -> "Remaker":
        if unstored := [name for name, value in series.settings.items() if value == UNSTORED]:
            raise InputError(f"{unstored[0]} came as a DataFrame, which the series does not keep. Give it as a file.")
        return cls(series, files, make, {name: value for name, value in series.settings.items() if name != "by"})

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
        if periods.span(labels[-1]) is None:
            raise InputError(f"{labels[-1]} is no calendar period.")
        return self.make(self.files, **{**self.settings, "until": labels[-1]})
