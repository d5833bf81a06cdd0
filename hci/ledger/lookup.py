"""A series from wherever it is: the ledger, an index that hci wrote, or a file from outside."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import pandas as pd

from hci.dataset.options import ReadOptions
from hci.errors import InputError, check_choice, check_level, did_you_mean
from hci.files.locating import Input
from hci.ledger import Ledger
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import IndexSeries
from hci.series.reading import HEADERS, from_table

SeriesInput: TypeAlias = SeriesLike | Input


def read_series(
    source: SeriesInput,
    *,
    name: str | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    dates: Literal["day-first", "month-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    level: float = 0.95,
) -> IndexSeries:
    """A published series by its name, a pandas Series, or a file or DataFrame of periods and values.

    `columns` maps `period` and `index` to a header, or to several of which the file has one. `level` is that of a
    file's bounds.

    `name` renames the series. `dates`, `decimal`, `encoding` and `sheet` are those of `hci.read`.
    """
    check_level(level)
    options = ReadOptions(dates=dates, decimal=decimal, encoding=encoding, sheet=sheet)
    chosen = {field: [named] if isinstance(named, str) else list(named) for field, named in (columns or {}).items()}
    for field in chosen:
        check_choice("--column", field, HEADERS)
    if isinstance(source, IndexSeries | pd.Series):
        series = as_series(source)
    elif isinstance(source, str) and source in Ledger():
        series = Ledger().read(source)
    elif isinstance(source, pd.DataFrame) or Path(source).exists():
        series = from_table(source, chosen, options, level)
    else:
        hint = did_you_mean(str(source), Ledger().list()["name"]) or " `hci series list` shows the published ones."
        raise InputError(f"{source}: is neither a file nor a series in the ledger.{hint}")
    return replace(series, name=name) if name else series
