"""A series from a table: an index that hci wrote, or a file from outside."""

import os
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.files.dates import parse_dates
from hci.files.locating import Input
from hci.files.numbers import parse_numbers
from hci.files.sheets import open_sheet
from hci.files.spelling import key
from hci.findings import Finding, note
from hci.series import marks, timeline
from hci.series.index_series import COLUMNS, OK, WHOLE, IndexSeries
from hci.series.values import HEADLINE, unstacked

HEADERS = {
    "period": ("period", "date", "observation date", "time period", "day", "week", "month", "quarter", "year", "time"),
    "index": ("index", "adj close", "adjusted close", "close", "close/last", "value", "obs value", "level", "price"),
    **{column: (column,) for column in [*COLUMNS[2:], "group"]},
}
_NO_VALUE = {"", "na", "nan", "nd", "null", "none"}
"""Comparison keys, so "." and "-" are the empty one."""


def from_table(source: Input, chosen: Mapping[str, list[str]], options: ReadOptions, level: float) -> IndexSeries:
    where, name = ("the table", "") if isinstance(source, pd.DataFrame) else (os.fspath(source), Path(source).stem)
    known = [header for headers in (*chosen.values(), *HEADERS.values()) for header in headers]
    sheet = open_sheet(source, encoding=options.encoding, sheet=options.sheet, known=known)
    cells = sheet.frame()
    if cells.empty:
        raise InputError(f"{where}: has no rows. A series needs a column of dates and one of values.")
    found = _find_columns(cells, chosen, where)
    ours = {key(found["period"]), key(found["index"])} == {"period", "index"}
    stated = cells[found["status"]] if ours and "status" in found else pd.Series("", cells.index)
    values = pd.DataFrame(
        {"period": labels_of(cells[found["period"]], where, options.dates, ours, (stated != "").all())}
    )
    for column in ("index", "lower", "upper", "n"):
        values[column] = (
            _numbers(cells[found[column]], where, options.decimal or sheet.decimal) if column in found else np.nan
        )
    if values["index"].isna().all():
        raise InputError(
            f"{where}: the column '{found['index']}' has no values. Choose another with --column index=HEADER."
        )
    values["status"] = stated.mask(stated == "", np.where(values["index"].isna(), marks.NO_VALUE.status, OK))
    values["group"] = _groups(cells[found["group"]], where) if ours and "group" in found else HEADLINE
    values = values.drop_duplicates()
    if (twice := values.duplicated(["group", "period"])).any():
        raise InputError(
            f"{where}, line {twice.idxmax()}: {values['period'][twice].iloc[0]} has a second, different value. "
            "A series has one row for each period: keep one."
        )
    rows, groups = unstacked(values.sort_values("group", key=lambda group: group != HEADLINE, kind="stable"))
    chosen_column = [] if ours else [note("value-column", f"{where}: the values are those under '{found['index']}'.")]
    if timeline.fiscal_years(rows["period"]) and not ours:
        example = cells[found["period"]].iloc[0]
        chosen_column.append(note("fiscal-years", f"{where}: periods such as {example} are read as fiscal years."))
    series = IndexSeries(rows, "read_series", level, name, groups, notes=sheet.notes, warnings=sheet.warnings)
    return replace(series, findings=(*_explained(series.findings, where), *chosen_column))


def _explained(findings: Sequence[Finding], where: str) -> Iterator[Finding]:
    """A status is all that a file keeps of a warning, so the periods that share one get a message to show."""
    flagged = defaultdict(list)
    for finding in findings:
        if finding.period and finding.group is None and finding.severity != "note":
            flagged[finding.status].append(finding.period)
    for finding in findings:
        if finding.period and finding.group is None and (marked := flagged.get(finding.status)):
            which = f"{marked[0]} is" if len(marked) == 1 else f"{len(marked):,} periods from {marked[0]} are"
            yield replace(finding, message=f"{where}: {which} marked '{finding.status}'.")
        else:
            yield finding


def _find_columns(cells: pd.DataFrame, chosen: Mapping[str, list[str]], where: str) -> dict[str, str]:
    headers = {key(str(header)): str(header) for header in cells}
    found = {}
    for field, spellings in HEADERS.items():
        # One --column serves every series of a command, so a file without that header is read as usual...
        wanted = [key(header) for header in (*chosen.get(field, ()), *spellings)]
        if header := next((headers[spelling] for spelling in wanted if spelling in headers), None):
            found[field] = header
    found.setdefault("period", str(cells.columns[0]))
    rest = [header for header in headers.values() if header not in found.values() and (cells[header] != "").any()]
    if "index" not in found and len(rest) == 1:
        found["index"] = rest.pop()
    # ...unless it offers a choice, where the header is more likely misspelt.
    missed = "index" in chosen and headers.keys().isdisjoint(map(key, chosen["index"])) and bool(rest)
    if "index" not in found or (missed and key(found["index"]) != "index"):
        raise InputError(
            f"{where}: cannot tell which column holds the values, among {', '.join(headers.values())}. "
            "Name it with --column index=HEADER."
        )
    return found


def labels_of(
    text: pd.Series, where: str, order: str | None = None, ours: bool = False, whole: bool = False
) -> pd.Series:
    """Period labels. Our own CSV may have snapshots' names, but beside dates only if it is `whole`: as hci wrote it."""
    parsed = [periods.parse_label(cell) for cell in text]
    years = [periods.fiscal_year(cell) for cell in text]
    # 2008-09 alone is September, but months are never thirteen apart, as they would be with 2009-10.
    if all(years) and (len(set(years)) > 1 or not any(parsed)):
        return pd.Series([periods.fiscal_label(year) for year in filter(None, years)], text.index)
    if all(parsed):
        labels = pd.Series([periods.label(number, period) for period, number in filter(None, parsed)], text.index)
    else:
        days = parse_dates(text, where=f"{where}, column {text.name}", order=order)
        if ours and (np.isnat(days).any() if whole else np.isnat(days).all()) and (text != "").all():
            return text
        _refuse(
            text, np.isnat(days), where, "is no date. Mend that line, or name the dates with --column period=HEADER"
        )
        labels = pd.Series(days.astype("datetime64[D]").astype(str), text.index)
    return labels if ours or not timeline.are_days(labels) else _as_whole_periods(labels)


def _as_whole_periods(labels: pd.Series) -> pd.Series:
    """Statistics offices date a month's, quarter's or year's value by its first or last day."""
    days = pd.DatetimeIndex(labels)
    period = timeline.frequency(labels.unique())
    if period in ("day", "week") or not (days.is_month_start.all() or days.is_month_end.all()):
        return labels
    longer = pd.Series([periods.label(number, period) for number in timeline.containing(labels, period)], labels.index)
    return longer if longer.nunique() == labels.nunique() else labels


def _numbers(text: pd.Series, where: str, decimal: str | None) -> np.ndarray:
    numbers = parse_numbers(text, where=f"{where}, column {text.name}", decimal=decimal)
    _refuse(
        text, ~np.isfinite(numbers) & ~text.map(key).isin(_NO_VALUE), where, "is no number. Mend it, or empty the cell"
    )
    return numbers


def _groups(text: pd.Series, where: str) -> pd.Series:
    if not (text == WHOLE).any() and text.nunique() > 1:
        raise InputError(
            f"{where}: has sub-indices but no group '{WHOLE}'. Keep the whole index's rows, or one group's."
        )
    return text.mask((text == WHOLE) | (text.nunique() == 1), HEADLINE)


def _refuse(text: pd.Series, faulty: np.ndarray | pd.Series, where: str, cause: str) -> None:
    if len(bad := text[np.asarray(faulty)]):
        raise InputError(f"{where}, line {bad.index[0]}: '{bad.iloc[0]}' under {text.name} {cause}.")
