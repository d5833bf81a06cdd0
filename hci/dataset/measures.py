"""Numbers that are written among words: 29k miles, 61 years 04 months, 10 TO 12."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hci.files.cells import Column, text_array
from hci.files.numbers import looks_numeric, read_numbers

_SCALES = {
    "time": {"years year yrs yr y": 1.0, "months month mos mo mths mth": 1 / 12},
    "distance": {"miles mile mi": 1.609344, "km kms kilometers kilometres kilometer kilometre": 1.0},
    "length": {"cm": 1.0, "mm": 0.1, "inches inch in": 2.54, "feet foot ft": 30.48},
    "area": {"sqm m2 m²": 1.0, "sqft sf ft2 ft²": 0.09290304, "acres acre": 4046.8564224, "ha hectares": 1e4},
    "volume": {"litres litre liters liter l": 1.0, "cl": 0.01, "ml": 0.001, "cc": 0.001},
    "weight": {"kg": 1.0, "g grams": 0.001, "lb lbs": 0.45359237, "oz": 0.028349523125},
    "power": {"hp bhp": 0.7457, "kw": 1.0},
}
UNITS = {
    spelling: (spellings.split()[0], dimension, size)
    for dimension, units in _SCALES.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
"""By spelling: the unit's usual name, what it measures, and its size."""
_NUMBER = r"[0-9]+(?:[.,'][0-9]+| [0-9]{3}(?![0-9]))*"
_QUANTITY = re.compile(
    rf"(?<![\w.])(?P<low>{_NUMBER})(?:(?P<low_k>k)?\s*(?:to|-|\u2013)\s*(?P<high>{_NUMBER}))?(?P<k>k(?![a-z]))?\+?"
    r"[-\s]*(?P<unit>sq\.? ?(?:ft|m)\b|(?:m|ft)2\b|[^\W\d_]+|)"
)


def _quantities(cell: str) -> list[re.Match[str]]:
    return list(_QUANTITY.finditer(cell[:200].lower()))


def _unit(spelling: str) -> tuple[str, str, float]:
    bare = re.sub(r"[. ]", "", spelling.lower())
    return UNITS.get(bare, (bare, bare.removesuffix("s"), 1.0))


def _terms(cell: str, unit: str) -> list[tuple[str, float]]:
    """The cell's value in `unit`, as digits and the factors by which they add up to it."""
    _, dimension, size = _unit(unit)
    found = _quantities(cell)
    fitting = [part for part in found if _unit(part["unit"])[1] == dimension]
    if not fitting and len(found) == 1 and found[0][0] == cell.lower() and not found[0]["unit"]:
        return _ends(found[0], 1.0)
    taken = fitting[:1]
    for part in fitting[1:]:  # 61 years 4 months are added up, and 48k km (30k miles) are not
        last = taken[-1]
        if (
            cell[last.end() : part.start()].strip(" ,") in ("", "and")
            and _unit(part["unit"])[2] < _unit(last["unit"])[2] / 10
        ):
            taken.append(part)
    return [term for part in taken for term in _ends(part, _unit(part["unit"])[2] / size)]


def _ends(part: re.Match[str], factor: float) -> list[tuple[str, float]]:
    """A range counts as its middle."""
    factor *= 1000 if part["k"] else 1
    return [(part["low"], factor / 2), (part["high"], factor / 2)] if part["high"] else [(part["low"], factor)]


def read_measures(column: Column, unit: str, where: str, decimal: str | None = None) -> NDArray[np.float64]:
    """NaN where a cell has no number in `unit`, or in a unit that converts to it.

    >>> read_measures(Column(text_array(["29k Miles Shown", "16,093.44 km", "V8"])), "miles", "").round().tolist()
    [29000.0, 10000.0, nan]
    """
    terms = [(cell, *term) for cell, value in enumerate(column.values) for term in _terms(value, unit)]
    values = np.full(len(column.values), np.nan)
    if terms:
        cells, digits, factors = zip(*terms, strict=True)
        numbers = read_numbers(Column(text_array(digits)), where, stated=decimal, likely="point").values
        values[list(cells)] = np.bincount(cells, numbers * factors)[list(cells)]
    return column.spread(values)


def unit_of(cells: Iterable[str]) -> tuple[str, float]:
    """The unit that most cells open with, and the share of cells that do. It is "" for ranges with no unit.

    >>> unit_of(["61 years 04 months", "70 years"]), unit_of(["10 TO 12", "3"]), unit_of(["4 ROOM", "Studio"])
    (('years', 1.0), ('', 1.0), ('room', 0.5))
    """
    opened = [(cell, _QUANTITY.match(cell[:200].lower().lstrip("~ "))) for cell in cells]
    units = Counter(
        _unit(part["unit"])
        for cell, part in opened
        if part and looks_numeric(part["low"]) and (part["unit"] or part[0] == cell.lower())
    )
    if not units:
        return "", 0.0
    name, dimension, _ = max(sorted(units), key=units.__getitem__)
    return name, sum(count for unit, count in units.items() if unit[1] in (dimension, "")) / len(opened)
