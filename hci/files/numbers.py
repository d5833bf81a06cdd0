"""Numbers as people write them: $1,635, 1.635,50, 5,47,600, .61."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Column
from hci.files.money import CODES, SHARED_SIGNS, SIGNS
from hci.files.shapes import MOST_DIGITS, shapes_of

_CURRENCY = "|".join(map(re.escape, sorted({*CODES, *SIGNS, *SHARED_SIGNS, "TRY", "RUB"}, key=lambda s: (-len(s), s))))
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
_MANY_CELLS = 2_000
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


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that nearly all telling cells use. 1.234 alone tells nothing."""
    telling = [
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
    if (numbers := _by_shape(column, stated, likely, suffixes)) is not None:
        return numbers
    parts = _parts(column, suffixes)
    unclear = next((part for part in parts if part and _UNCLEAR.fullmatch(part["digits"])), None)
    mark = stated or (decimal_mark(part["digits"] for part in parts if part) if unclear else "point") or likely
    if unclear and not mark:
        raise InputError(
            f"{where}: '{unclear.string}' could have a decimal mark or a thousands mark, and no other cell settles it. "
            "Pass --decimal point or --decimal comma."
        )
    values = column.spread(np.array([_value(part, mark or "point") for part in parts]))
    signs = [_sign(part) if part else None for part in parts]
    return Numbers(values, pd.Categorical(signs).take(column.codes) if any(signs) else None)


def _parts(column: Column, suffixes: Sequence[str]) -> list[re.Match[str] | None]:
    return [_split(_without_suffix(value, suffixes)) for value in column.values]


def _by_shape(column: Column, stated: str | None, likely: str | None, suffixes: Sequence[str]) -> Numbers | None:
    """The same numbers for a column of many different cells, with each shape read once. None if marks are in doubt."""
    if pa.types.is_dictionary(column.array.type) and len(column.distinct) >= _MANY_CELLS:
        distinct = Column(pa.chunked_array([column.distinct, pa.nulls(1, column.distinct.type)]))
        found = _by_shape(distinct, stated, likely, suffixes)
        return found and Numbers(column.spread(found.values), _taken(found.currencies, column))
    if not column.is_text or len(column) < _MANY_CELLS:
        return None
    texts, digits = shapes_of(column.array)
    shapes = Column(texts)
    parts = _parts(shapes, suffixes)
    telling = [_tells_all(shape, part) for shape, part in zip(shapes.values, parts, strict=True)]
    odd = column.take(odd_rows := np.flatnonzero(shapes.where(np.logical_not(telling))))
    parts, odd_parts = (
        [part if tells else None for part, tells in zip(parts, telling, strict=True)],
        _parts(odd, suffixes),
    )
    written = [part["digits"] for part in (*parts, *odd_parts) if part]
    mark = stated or "point"
    if not stated and any(map(_UNCLEAR.fullmatch, written)):
        shown = {marks[0] for marks in map(_marks, written) if len(marks) == 1} or {*filter(None, [likely])}
        if len(shown) != 1:
            return None
        (mark,) = shown
    values = digits / shapes.spread(np.array([_divisor(part, mark) for part in parts]))
    values[odd_rows] = odd.spread(np.array([_value(part, mark) for part in odd_parts]))
    signs = pd.Categorical([_sign(part) if part else None for part in (*parts, *odd_parts)])
    if not len(signs.categories):
        return Numbers(values)
    codes = shapes.spread(signs.codes)
    codes[odd_rows] = odd.spread(signs.codes[len(parts) :])
    return Numbers(values, pd.Categorical.from_codes(codes, dtype=signs.dtype, validate=False))


def _tells_all(shape: str, parts: re.Match[str] | None) -> bool:
    """Whether every cell of this shape is read alike, but for its digits."""
    count = len(re.findall("[0-9]", shape))
    if not parts:
        return not count
    plain = not (parts["exponent"] or parts["multiple"])
    return (
        plain
        and count <= MOST_DIGITS
        and count == len(re.findall("[0-9]", parts["digits"])) == sum(map(str.isdigit, shape))
    )


def _divisor(parts: re.Match[str] | None, mark: str) -> float:
    """The signed power of ten that turns a shape's digits into its number."""
    if not parts or math.isnan(value := _value(parts, mark)):
        return math.nan
    decimals = round(math.log10(int(re.sub("[^0-9]", "", parts["digits"])) / abs(value))) if value else 0
    return math.copysign(10**decimals, value)


def _taken(signs: pd.Categorical | None, column: Column) -> pd.Categorical | None:
    return None if signs is None else signs.take(column.codes)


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
