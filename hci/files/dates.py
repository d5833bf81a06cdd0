"""Dates as people write them. One order of day and month holds for a whole column, and is never guessed."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci import periods
from hci.errors import InputError
from hci.files.cells import Column

_MONTHS = (
    "january janvier januar januari janner enero gennaio janeiro stycznia",
    "february fevrier februar februari febrero febbraio fevereiro lutego",
    "march mars marz maerz mrz maart mrt marts marzo marco marca",
    "april avril abril aprile kwietnia",
    "may mai mei maj mayo maggio maio maja",
    "june juin juni junio giugno junho czerwca",
    "july juillet juli julio luglio julho lipca",
    "august aout augustus augusti agosto sierpnia",
    "september septembre septiembre settembre setembro wrzesnia",
    "october octobre oktober octubre ottobre outubro pazdziernika",
    "november novembre noviembre novembro listopada",
    "december decembre dezember desember diciembre dicembre dezembro grudnia",
)
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_EAST_ASIAN = re.compile(r"^(\d{4})\s*[年년.]\s*(\d\d?)\s*(?:[月월.]\s*(\d\d?)[日일]?|[月월]$)")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. _](\d\d?)[-/. _](\d\d?)(?!\d)|(\d{4})(\d\d)(\d\d)(?![\d.])")
_YEAR_LAST = re.compile(
    r"(\d\d?)(?:\s*-\s*\d\d?(?=[/.]))?[-/. ]\s?(\d\d?)(?:\s*-\s*\d\d?(?=/))?[-/. ]\s?(\d{4}|\d\d)(?![\d/.])"
)
_CLOCK = re.compile(r"t?\d\d?:\d\d(:\d\d)?(\.\d+)?\s*([ap]\.?m\.?)?\s*(z|[-+]\d\d:?\d\d)?")
_ISO_DAY = re.compile(r"((1[6-9]|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2})?")
_DECIMAL_YEAR = re.compile(r"(1[6-9]|2[01])[0-9]{2}(\.[0-9]+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1600, 2200)
ORDERS = ("day-first", "month-first")


@dataclass(frozen=True, eq=False)
class Dates:
    values: NDArray[np.datetime64]
    coarse: int = 0
    """How many rows name only a month, quarter or year. They get its first day."""


def parse_dates(column: pd.Series | Column, *, where: str, order: str | None = None) -> NDArray[np.datetime64]:
    """The day of each cell, as written whatever its time zone; the first day of a range; NaT where there is none."""
    return read_dates(Column.of(column), where, order).values


def read_dates(column: Column, where: str, order: str | None) -> Dates:
    column = _without_clock(column.with_usual_serials())
    if (days := _iso_days(column.values)) is not None:
        return Dates(column.spread(days))
    if (decimal := _decimal_years(column)) is not None:
        return decimal
    readings = [_readings(value) for value in column.values]
    used = [(value, pair) for value, pair, n in zip(column.values, readings, column.counts, strict=True) if n]
    only = [next((value for value, pair in used if pair[side] and not pair[1 - side]), None) for side in (0, 1)]
    unclear = next((value for value, pair in used if pair[0] and pair[1] and pair[0] != pair[1]), None)
    if order:
        side = ORDERS.index(order)
        if only[1 - side] and not only[side]:
            raise InputError(f"{where}: '{only[1 - side]}' is not {order}. Pass --dates {ORDERS[1 - side]}.")
    elif all(only):
        raise InputError(
            f"{where}: '{only[0]}' is day-first but '{only[1]}' is month-first. "
            "Mend the column, or pass --dates to keep the rows in one order."
        )
    elif unclear and not any(only):
        raise InputError(
            f"{where}: '{unclear}' is ambiguous: no row settles day against month. "
            "Pass --dates day-first or --dates month-first."
        )
    else:
        side = 1 if only[1] else 0
    days = np.array([pair[side] for pair in readings], dtype="datetime64[D]").astype("datetime64[s]")
    coarse = sum(int(n) for value, n in zip(column.values, column.counts, strict=True) if _period_start(_plain(value)))
    return Dates(column.spread(days), coarse)


def _iso_days(cells: list[str]) -> NDArray[np.datetime64] | None:
    """NumPy's parser, where every cell is empty or a real day such as 2020-04-02."""
    if not all(map(_ISO_DAY.fullmatch, cells)):
        return None
    try:
        return np.array(cells, "datetime64[D]").astype("datetime64[s]")
    except ValueError:
        return None


def _decimal_years(column: Column) -> Dates | None:
    """A column such as 2019.9167. Where every fraction could be a month's number, as in 2019.11, it is not one."""
    cells = [cell.replace(",", ".") for cell in column.values]
    fits = np.array([bool(_DECIMAL_YEAR.fullmatch(cell)) for cell in cells])
    fractions = {cell[5:] for cell, fit in zip(cells, fits, strict=True) if fit}
    if all(re.fullmatch(r"0*|0?[1-9]|1[0-2]", digits) for digits in fractions):
        return None
    if column.counts[fits].sum() < column.counts[[bool(cell) for cell in cells]].sum() / 2:
        return None
    years = np.array([float(cell) if fit else 1970 for cell, fit in zip(cells, fits, strict=True)]) - 1970
    months = np.round(years * 12)
    # Twelfths are rounded as they are written: 2019.083 is February, though it falls on the 31st of January.
    monthly = bool((np.abs(years - months / 12) < 0.0051).all())
    starts, ends = (
        (np.floor(years) + ahead).astype(int).astype("datetime64[Y]").astype("datetime64[D]") for ahead in (0, 1)
    )
    into = np.minimum(years % 1 * (length := (ends - starts).astype(int)) + 0.02, length - 1).astype(int)
    days = (months.astype(int).astype("datetime64[M]") if monthly else starts + into).astype("datetime64[s]")
    days[~fits] = np.datetime64("NaT")
    return Dates(column.spread(days), int(column.counts[fits].sum()) if monthly else 0)


def _without_clock(column: Column) -> Column:
    """Timestamps nearly all differ, and their days do not."""
    if pa.types.is_timestamp(column.array.type):
        local = pc.local_timestamp(column.array) if column.array.type.tz else column.array
        return Column(local.cast(pa.date32(), safe=False).cast(pa.string()))
    if column.is_text and column.sample and re.match(r"\d{4}-\d\d-\d\d[T ]", column.sample[0]):
        return Column(pc.replace_substring_regex(column.array, r"^(\d{4}-\d\d-\d\d)[T ].*", r"\1"))
    return column


def _day(year: int, month: int, day: int) -> date | None:
    year += 0 if year >= 100 else 2000 if year < 69 else 1900
    try:
        return date(year, month, day) if year in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _plain(cell: str) -> str:
    """In lower case and without accents; 2020年4月2日 and 2020. 4. 2 as 2020-4-2."""
    text = cell[:100].lower()
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).lower())
        text = unicodedata.normalize("NFC", text).replace("\u2013", "-")
    return _EAST_ASIAN.sub(lambda found: "-".join(filter(None, found.groups())), text)


def _readings(cell: str) -> tuple[date | None, date | None]:
    """The cell read day-first, and read month-first."""
    text = _plain(cell)
    if found := _YEAR_FIRST.match(text):
        day = _day(*(int(part) for part in found.groups() if part))
    elif found := _YEAR_LAST.match(text):
        first, second, year = map(int, found.groups())
        return _day(year, second, first), _day(year, first, second)
    else:
        day = _period_start(text) or _from_count(text) or _from_month_name(text)
    return day, day


def _period_start(text: str) -> date | None:
    if _YEAR_FIRST.match(text):
        return None
    label = re.sub(r"^(q[1-4]|\d\d?)[-/ ](\d{4})$", r"\2-\1", text.lower())
    label = re.sub(r"^(\d{4})[-/ ]?(?=[qw])|^(\d{4})/", lambda found: f"{found[1] or found[2]}-", label)
    label = re.sub(r"-(\d)$", r"-0\1", label)
    if named := re.fullmatch(r"([a-z]+)[-., ]+(\d{4})", label):
        label = f"{named[2]}-{MONTH_NUMBERS.get(named[1], 0):02}"
    days = periods.span(label.removesuffix(".0"))
    return days[0] if days and days[0] != days[1] and days[0].year in _YEARS else None


def _from_count(text: str) -> date | None:
    """Excel's days since 1900, or Unix seconds or milliseconds."""
    if re.fullmatch(r"[1-6]\d{4}([.,]\d+)?", text):
        return _EXCEL_EPOCH + timedelta(days=int(text[:5]))
    if found := re.fullmatch(r"([1-3]?\d{9})(\d{3})?(\.\d+)?", text):
        seconds = int(found[1]) if len(found[0]) != 12 else int(text[:9])
        return date(1970, 1, 1) + timedelta(seconds=seconds)
    return None


def _from_month_name(text: str) -> date | None:
    """Nov 27, 2019; 27-Nov-19; Tuesday 3rd March 2016; 28 May - 2 June 2017."""
    words = re.findall(r"[a-z]+|[0-9]+", _CLOCK.sub(" ", text))
    months = [month for word in words if (month := MONTH_NUMBERS.get(word))]
    numbers = [word for word in words if word.isdigit()]
    years = [word for word in numbers if len(word) == 4] or [word for word in numbers[1:][-1:] if len(word) == 2]
    days = [word for word in numbers if len(word) <= 2]
    if not (months and years and days) or len(numbers) < 2:
        return None
    if words[0] == "mar" and len(months) > 1 and len(days) == 1:  # mardi, martes
        del months[0]
    over_new_year = len(years) == 1 and months[-1] < months[0]
    return _day(int(years[0]) - over_new_year, months[0], int(days[0]))


def date_in_name(name: str, order: str | None) -> date | None:
    """
    >>> date_in_name("stock_20200402.csv", None), date_in_name("03-02-2020.csv", None)
    (datetime.date(2020, 4, 2), None)
    """
    forms = r"\d{4}[-_. ]\d\d?[-_. ]\d\d?|(?:19|20)\d{6}|\d\d?[-_. ](?:\d\d?|[a-z]{3,9})[-_. ]\d{4}|\d\d?[a-z]{3}\d{4}"
    for text in re.findall(rf"(?<!\d)(?=({forms})(?!\d))", name.lower()):
        day_first, month_first = _readings(text.replace("_", "-"))
        if order and day_first and month_first:
            return (day_first, month_first)[ORDERS.index(order)]
        if len(days := {day_first, month_first} - {None}) == 1:
            return days.pop()
    return None
