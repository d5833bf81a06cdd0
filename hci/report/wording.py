"""Numbers, periods and tables as a reader sees them."""

import re
from calendar import month_abbr
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.report.document import Column, Table

Formatter = Callable[[Any], str]
Formats = Mapping[str, Formatter]
MISSING = "\N{EN DASH}"
MOST_ROWS = 1_000
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HEADERS = {"n": "Count", "se": "Standard error", "id": "ID", "sha256": "SHA-256"}


def plain(text: object) -> str:
    """Control characters have no place in a page, and are illegal in a chart's SVG."""
    return _CONTROL.sub(" ", str(text))


def capitalised(sentence: str) -> str:
    """Unless it begins with a file's name."""
    return sentence[0].upper() + sentence[1:] if sentence.partition(" ")[0].isalpha() else sentence


@lru_cache(maxsize=4 * periods.MAX_PERIODS)
def period(label: str) -> str:
    """
    >>> period("2025-03-04"), period("2025-03"), period("2025-Q1"), period("spring")
    ('4 Mar 2025', 'Mar 2025', '2025 Q1', 'spring')
    """
    if not (parsed := periods.parse_label(label)):
        return plain(label)
    day = periods.first_day(parsed[1], parsed[0])
    month = f"{month_abbr[day.month]} {day.year}"
    return {"day": f"{day.day} {month}", "month": month}.get(parsed[0], str(label).replace("-", " "))


def number(value: float, decimals: int = 2, sign: str = "") -> str:
    """With a true minus, and no sign on what rounds to nothing."""
    if not np.isfinite(value):
        return MISSING
    return f"{value:{sign if round(value, decimals) else ''}z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def count(value: float) -> str:
    return number(value, 0)


def points(value: float) -> str:
    return number(value, sign="+")


def change(percent: float) -> str:
    return f"{number(percent, 2 if abs(percent) < 10 else 1, '+')}%" if np.isfinite(percent) else MISSING


def percent(value: float, decimals: int = 1) -> str:
    return f"{number(value, decimals)}%" if np.isfinite(value) else MISSING


def between(lower: float, upper: float, shown: Formatter = number) -> str:
    return f"{shown(lower)} to {shown(upper)}" if np.isfinite([lower, upper]).all() else MISSING


def confidence(level: float) -> str:
    return f"{100 * level:g}%"


def header(name: object) -> str:
    text = plain(name).replace("_", " ")
    return _HEADERS.get(text, text[:1].upper() + text[1:])


def filled(frame: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that say nothing."""
    return frame.loc[:, (frame.notna() & (frame != "")).any()]


def table(
    title: str,
    frame: pd.DataFrame,
    formats: Formats | None = None,
    *,
    bars: str | None = None,
    printed: int = 25,
    folded: bool = False,
) -> Table:
    """Any frame. Columns that `formats` does not name are formatted by what they hold."""
    shown = frame.head(MOST_ROWS)
    columns = [_column(str(name), cells, (formats or {}).get(str(name)), name == bars) for name, cells in shown.items()]
    return Table(plain(title), columns, len(frame), min(printed, len(shown)), folded)


def _column(name: str, cells: pd.Series, shown: Formatter | None, drawn: bool) -> Column:
    if not pd.api.types.is_numeric_dtype(cells) or pd.api.types.is_bool_dtype(cells):
        raw = cells.tolist()
        texts = ["" if pd.isna(cell) else (shown or _text_format(name))(cell) for cell in raw]
        return Column(header(name), False, texts, [None if pd.isna(cell) else plain(cell) for cell in raw])
    values = cells.to_numpy(float, na_value=np.nan)
    values = np.where(np.isfinite(values), values, np.nan)
    shown = shown or _number_format(name, values)
    keys: list[float | str | None] = [None if np.isnan(value) else float(f"{value:.8g}") for value in values.tolist()]
    bars = np.nan_to_num(values / (np.nanmax(np.abs(values), initial=0) or 1)).round(3).tolist() if drawn else None
    return Column(header(name), True, [shown(value) for value in values.tolist()], keys, bars)


def _text_format(name: str) -> Formatter:
    if name in ("period", "first", "last"):
        return period
    if name == "recorded":
        return lambda moment: period(moment[:10])
    return lambda cell: ("yes" if cell else "no") if isinstance(cell, bool) else plain(cell).removesuffix(" 00:00:00")


def _number_format(name: str, values: np.ndarray) -> Formatter:
    known = np.abs(values[np.isfinite(values)])
    if name in ("weight", "share") and (known <= 1).all():
        decimals = 1 if known.min(initial=1) >= 0.005 else 2
        return lambda value: "<0.01%" if 0 < value < 0.00005 else percent(100 * value, decimals)
    if name in ("line", "year"):
        return lambda value: count(value).replace(",", "")
    whole = (known == known.round()).all()
    decimals = 0 if whole else 3 - int(np.searchsorted([0.05, 20, 2000], np.median(known[known > 0])))
    return lambda value: number(value, decimals)
