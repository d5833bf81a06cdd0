"""Numbers as people write them: $1,635, 1.635,50, 5,47,600, .61."""

import math
import re
import string
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Column
from hci.files.money import CODES_IN_CELLS, SHARED_SIGNS, SIGNS
from hci.files.spelling import tidy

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
_EXACT_DIGITS = 15
"""A float holds so many exactly, so dividing by a power of ten rounds as reading the text would."""
_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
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
    return _usual_mark((_split(cell.strip()), 1) for cell in cells)


def _usual_mark(counted: Iterable[tuple[re.Match[str] | None, int]]) -> str | None:
    telling: Counter[str] = Counter()
    for parts, count in counted:
        if parts and len(marks := _marks(parts["digits"])) == 1:
            telling[marks[0]] += count
    return next((mark for mark in _FORMS if telling[mark] > 0.9 * telling.total()), None)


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
    cells = _distinct_text(column)
    layouts, first = _layouts(cells, suffixes)
    examples = cells.take(first).to_pylist()
    parts = [_split(_without_suffix(tidy(cell), suffixes)) for cell in examples]
    unclear = next((part for part in parts if part and _UNCLEAR.fullmatch(part["digits"])), None)
    usual = _usual_mark(zip(parts, np.bincount(layouts).tolist(), strict=True)) if unclear else "point"
    mark = stated or usual or likely
    if unclear and not mark:
        raise InputError(
            f"{where}: '{unclear.string}' could have a decimal mark or a thousands mark, and no other cell settles it. "
            "Pass --decimal point or --decimal comma."
        )
    mark = mark or "point"
    by_layout = np.array([_divisor(cell, part, mark) for cell, part in zip(examples, parts, strict=True)])
    divisors, signs = by_layout[layouts], pd.Categorical([part and _sign(part) for part in parts])
    values, quick = np.full(len(cells), np.nan), np.isfinite(divisors)
    digits = cells.filter(quick)
    for other in set("".join(compress(examples, np.isfinite(by_layout)))) - set(string.digits):
        digits = pc.replace_substring(digits, other, "")  # several times as fast as one regular expression
    values[quick] = np.asarray(digits.cast(pa.float64())) / divisors[quick]
    if (slow := np.isinf(divisors)).any():
        own = (_split(_without_suffix(tidy(cell), suffixes)) for cell in cells.filter(slow).to_pylist())
        values[slow] = [_value(part, mark) for part in own]
    return Numbers(column.spread(values), signs.take(column.spread(layouts)) if len(signs.categories) else None)


def _distinct_text(column: Column) -> pa.Array:
    """One cell for each of `Column.values`, without a pass through Python where they are text."""
    if not Column(column.distinct).is_text:
        return pa.array(column.values, pa.string())
    return pa.concat_arrays([column.distinct.fill_null(""), pa.array([""], column.distinct.type)])


def _layouts(cells: pa.Array, suffixes: Sequence[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each cell's layout, and each layout's first cell.

    1.635,50 € and 2.710,25 € differ only in their digits, so Python need parse only one of them. A leading 0 does
    tell cells apart, and so does a digit in a unit such as m2.
    """
    present, offsets, content = cells.buffers()
    ones = pa.py_buffer(content.to_pybytes().translate(_ONES))
    masked = pa.Array.from_buffers(cells.type, len(cells), [present, offsets, ones], offset=cells.offset)
    if re.search(r"\d", "".join(suffixes)):
        masked = pc.if_else(pc.match_substring_regex(cells, "[^0-9.,][0-9]"), cells, masked)
    codes = masked.dictionary_encode().indices.to_numpy().astype(np.int64)
    layouts, _ = pd.factorize(2 * codes + np.asarray(pc.match_substring_regex(cells, "^[^0-9]*0")))
    return layouts, np.unique(layouts, return_index=True)[1]


def _divisor(cell: str, parts: re.Match[str] | None, mark: str) -> float:
    """What turns the digits of a cell of this layout into its number. Infinite where each cell must be parsed."""
    if not parts or not _marks(parts["digits"]):
        return math.nan
    digits = re.sub("[^0-9]", "", parts["digits"])
    if parts["exponent"] or parts["multiple"] or len(digits) > _EXACT_DIGITS or digits != re.sub("[^0-9]", "", cell):
        return math.inf
    decimals = parts["digits"].partition(_point(parts["digits"], mark))[2]
    return (-1 if _is_negative(parts) else 1) * 10.0 ** len(decimals)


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
    if not parts or not _marks(parts["digits"]):
        return math.nan
    point = _point(parts["digits"], preferred)
    number = float(re.sub(rf"[^\d{point}]", "", parts["digits"]).replace(",", ".") + (parts["exponent"] or ""))
    if parts["multiple"]:
        number = round(number * _MULTIPLES.get(parts["multiple"].casefold(), math.nan), 6)
    return math.nan if math.isinf(number) else -number if _is_negative(parts) else number


def _point(digits: str, preferred: str) -> str:
    marks = _marks(digits)
    return "." if (preferred if preferred in marks else marks[0]) == "point" else ","


def _is_negative(parts: re.Match[str]) -> bool:
    return bool(parts["open"]) or "-" in parts["sign"] + parts["late_sign"] + parts["trailing"]
