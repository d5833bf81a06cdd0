"""What `hci check` reports: every file that could be read, and every problem with the rest."""

from dataclasses import dataclass
from typing import Any, cast

import pandas as pd

from hci.dataset.cleaning import Demands
from hci.dataset.currency import in_one_currency
from hci.dataset.loading import find
from hci.dataset.options import ReadOptions
from hci.dataset.reader import clean, open_in_market
from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.locating import Inputs, Located
from hci.markets.table import CleanTable, nothing_left
from hci.writing import unused_name

_SHOWN_LEVELS = 6


@dataclass(frozen=True, eq=False)
class Checked:
    tables: list[CleanTable]
    sheets: list[Sheet]
    problems: list[str]

    def kept_rows(self) -> pd.DataFrame:
        frames = [table.rows.assign(currency=table.currency) if table.currency else table.rows for table in self.tables]
        return self._together(frames)

    def rejected_rows(self) -> pd.DataFrame:
        frames = []
        for table, sheet in zip(self.tables, self.sheets, strict=True):
            reasons, cells = table.rejected["reason"].sort_index(), sheet.frame()
            cells.columns = _distinct(list(cells.columns), taken=["file", "line", "reason"])
            frames.append(pd.concat([reasons, cells.loc[reasons.index]], axis=1).reset_index())
        return self._together(frames)

    def _together(self, frames: list[pd.DataFrame]) -> pd.DataFrame:
        if len(frames) == 1:
            return frames[0]
        column = unused_name("file", [name for frame in frames for name in frame])
        named = zip(frames, self.tables, strict=True)
        return pd.concat([frame.assign(**{column: table.name}) for frame, table in named])


def _distinct(headers: list[str], taken: list[str]) -> list[str]:
    names = list(taken)
    for position, header in enumerate(headers, 1):
        names.append(f"{header} (column {position})" if header in names else header)
    return names[len(taken) :]


def check_files(sources: Inputs, **reading: Any) -> Checked:
    options, checked = ReadOptions(**reading), Checked([], [], [])
    for found in cast(list[Located], find(sources, options)):
        try:
            sheet, market = open_in_market(found, options)
            table = clean(sheet, market, options, Demands())
            if options.currency or options.has_own_rates:
                table = in_one_currency([table], options.currency, options.rates, options.more_rates)[0]
        except InputError as error:
            checked.problems.append(str(error))
            continue
        checked.tables.append(table)
        checked.sheets.append(sheet)
        # A file of items from another market was read rightly. One whose rows all failed was not.
        reasons = [*(rule.reason for rule in market.exclude), *(only.otherwise for only in market.only)]
        excluded = table.rejected["reason"].isin(reasons)
        if not len(table.rows) and not excluded.mean() > 0.5:
            checked.problems.append(nothing_left(table.source()))
    return Checked(checked.tables, checked.sheets, list(dict.fromkeys(checked.problems)))


def describe_fields(table: CleanTable) -> pd.DataFrame:
    """Each field's column, and what the kept rows hold in it."""
    rows = [
        (name, header, _contents(table.rows[name]) if name in table.rows else "")
        for name, header in table.headers.items()
    ]
    return pd.DataFrame(rows, columns=["field", "column", "holds"])


def _contents(column: pd.Series) -> str:
    filled = column.dropna()
    if filled.empty:
        return ""
    gaps = f"; {len(column) - len(filled):,} empty" if len(filled) < len(column) else ""
    if pd.api.types.is_datetime64_any_dtype(column):
        return f"{filled.min():%Y-%m-%d} to {filled.max():%Y-%m-%d}{gaps}"
    if pd.api.types.is_numeric_dtype(column):
        low, middle, high = (
            f"{number:,.2f}".rstrip("0").rstrip(".") if number >= 1 else f"{number:.4g}"
            for number in filled.quantile([0, 0.5, 1])
        )
        return f"{low} to {high}, median {middle}{gaps}"
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return f"{filled.nunique():,} different{gaps}"
    counts = filled.value_counts().loc[lambda counts: counts > 0]
    more = f" and {len(counts) - _SHOWN_LEVELS:,} more" if len(counts) > _SHOWN_LEVELS else ""
    return ", ".join(str(level)[:24] for level in counts.index[:_SHOWN_LEVELS]) + more + gaps
