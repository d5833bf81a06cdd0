"""Numbers as people write them: $1,635, 1.635,50, 5,47,600, .61."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Column
from hci.files.money import CODES_IN_CELLS, SHARED_SIGNS, SIGNS

_CURRENCY = "|".join(map(re.escape, sorted({*CODES_IN_CELLS, *SIGNS, *SHARED_SIGNS}, key=lambda s: (-len(s), s))))
_MULTIPLES = {
    **{"k": 1e3, "m": 1e6, "mn": 1e6, "million": 1e6, "mio": 1e6, "bn": 1e9},
    **{"万": 1e4, "萬": 1e4, "만": 1e4, "亿": 1e8, "億": 1e8, "억": 1e8},
}
_CELL = re.compile(
    rf"(?P<open>\(?)(?P<sign>[-+]?)\s*(?:(?P<before>{_CURRENCY}|(?:US|HK|AU|CA|NZ) \$)\.?\s*\$?)?\s*(?P<late_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?P<exponent>e[-+]?[0-9]{1,3})?(?:[.,]-{0,2}|[/:]-)?"
    rf"(?:\s*(?P<multiple>{'|'.join(_MULTIPLES)})\.?)??"
    rf"\s*(?:(?P<after>{_CURRENCY})\.?)?\s*%?\)?(?P<trailing>-?)\**",
    re.IGNORECASE,
)
_UNCLEAR = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:(?:[,' ]\d{3})+|(?:,\d\d)+,\d{3}))(?:\.\d+)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d+)?"),
}
_WITH_CENTS = r"^\$?(?:\d{1,15}|[1-9]\d{0,2}(?:,\d{3}){1,4})\.\d\d?$"
"""Such cells are seldom the same twice, and mean the same under either decimal mark, so Arrow reads them."""
_PUNCTUATION = str.maketrans({"\u2212": "-", "\u2013": "-", "\u2019": "'"})


@dataclass(frozen=True, eq=False)
class Numbers:
    values: NDArray[np.float64]
    currencies: pd.Categorical | None = None
    """The currency sign in each cell, where any has one."""


def _split(cell: str) -> re.Match[str] | None:
    if len(cell) > 60:
        return None
    parts = _CELL.fullmatch(cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_PUNCTUATION))
    # Without a currency, 18K is gold and 2 m a length.
    if parts and parts["multiple"] and parts["multiple"].isascii() and not _sign(parts):
        return None
    return parts


def _sign(parts: re.Match[str]) -> str | None:
    """In "$900 CAD" the code says which dollar."""
    before, after = (parts["before"] or "").upper(), (parts["after"] or "").upper()
    return (after if after and before in SHARED_SIGNS else before or after) or None


def _marks(digits: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]


def decimal_mark(cells: Iterable[str], points: int = 0) -> str | None:
    """The mark that nearly all telling cells use. 1.234 alone tells nothing. So many more cells have `points`."""
    telling = ["point"] * points + [
        marks[0] for cell in cells if (parts := _split(cell.strip())) and len(marks := _marks(parts["digits"])) == 1
    ]
    return next((mark for mark in _FORMS if telling.count(mark) > 0.9 * len(telling)), None)


def looks_numeric(cell: str, suffixes: Sequence[str] = ()) -> bool:
    parts = _split(_without_suffix(cell, suffixes))
    return bool(parts and _marks(parts["digits"]))


def _without_suffix(cell: str, suffixes: Sequence[str]) -> str:
    bare = cell.lower().rstrip(".")
    return next((cell[: len(bare) - len(s)].strip() for s in suffixes if bare.endswith(s.lower())), cell)


def parse_numbers(column: pd.Series | Column, *, where: str, decimal: str | None = None) -> NDArray[np.float64]:
    """NaN where a cell is no number. `decimal` settles cells such as 1.234 where no other cell does."""
    return read_numbers(Column.of(column), where, likely=decimal).values


def read_numbers(
    column: Column, where: str, *, stated: str | None = None, likely: str | None = None, suffixes: Sequence[str] = ()
) -> Numbers:
    """The decimal mark is the one `stated` by the user, else the column's own, else the file's `likely` one."""
    typed = pa.types.is_integer(column.array.type) or pa.types.is_float64(column.array.type)
    if typed:
        return Numbers(_finite(column.floats()))
    if (stated or likely) == "point" and (plain := _plain_numbers(column)) is not None:
        return Numbers(plain)
    cells = pa.array(column.values, pa.string())
    with_cents = np.asarray(pc.match_substring_regex(cells, _WITH_CENTS))
    amounts = pc.replace_substring(pc.ascii_ltrim(cells.filter(with_cents), "$"), ",", "")
    parts = [_split(_without_suffix(cell, suffixes)) for cell in cells.filter(~with_cents).to_pylist()]
    unclear = next((part for part in parts if part and _UNCLEAR.fullmatch(part["digits"])), None)
    written = (part["digits"] for part in parts if part)
    mark = stated or (decimal_mark(written, points=len(amounts)) if unclear else "point") or likely
    if unclear and not mark:
        raise InputError(
            f"{where}: '{unclear.string}' could have a decimal mark or a thousands mark, and no other cell settles it. "
            "Pass --decimal point or --decimal comma."
        )
    values, signs = np.empty(len(cells)), np.full(len(cells), None, object)
    values[with_cents] = amounts.cast(pa.float64())
    values[~with_cents] = [_value(part, mark or "point") for part in parts]
    signs[np.asarray(pc.starts_with(cells, "$"))] = "$"
    signs[~with_cents] = [_sign(part) if part else None for part in parts]
    return Numbers(column.spread(values), pd.Categorical(signs).take(column.codes) if signs.any() else None)


def _plain_numbers(column: Column) -> NDArray[np.float64] | None:
    """Arrow's parser, for a column that needs no cleaning."""
    try:
        if pa.types.is_dictionary(kind := column.array.type) and pa.types.is_string(kind.value_type):
            return column.spread(np.append(_finite(Column(column.distinct).floats()), np.nan))
        return _finite(column.floats()) if column.is_text else None
    except pa.ArrowInvalid:
        return None


def _finite(values: NDArray[np.float64]) -> NDArray[np.float64]:
    infinite = np.isinf(values)
    return np.where(infinite, np.nan, values) if infinite.any() else np.require(values, requirements="W")


def _value(parts: re.Match[str] | None, preferred: str) -> float:
    if not parts or not (marks := _marks(parts["digits"])):
        return math.nan
    point = "." if (preferred if preferred in marks else marks[0]) == "point" else ","
    number = float(re.sub(rf"[^\d{point}]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or ""))
    if parts["multiple"]:
        number = round(number * _MULTIPLES.get(parts["multiple"].casefold(), math.nan), 6)
    negative = parts["open"] or "-" in parts["sign"] + parts["late_sign"] + parts["trailing"]
    return math.nan if math.isinf(number) else -number if negative else number
