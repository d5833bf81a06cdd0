"""A work's area in square centimetres, from whatever the catalogue gives."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.files.spelling import header_words
from hci.markets.market import Market
from hci.markets.matching import find, spellings
from hci.markets.table import CleanTable

_CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54, '"': 2.54}
_UNIT = r'(?:mm|cm|inches|inch|in|m)(?![a-wyz])|"'
_LENGTH = r"(?<![\d/.,])(\d+(?:[.,]\d+)?)(?:[ -]+(\d+)/([1-9]\d*))?"
_BY = rf"\s*(?:{_UNIT})?\.?\s*(?:x|\*|\N{{MULTIPLICATION SIGN}}|by)\s*"
_SIZE = re.compile(rf"{_LENGTH}{_BY}{_LENGTH}(?:{_BY}[\d.,/ ]+?)?\s*({_UNIT})")
_FRACTION = re.compile("[¼-¾⅐-⅞]")


def _spelt_out(fraction: re.Match[str]) -> str:
    return " " + unicodedata.normalize("NFKC", fraction[0]).replace("\N{FRACTION SLASH}", "/")


def area_of(dimensions: str) -> float:
    """Height by width, from the first measurement in the text. NaN where there is none.

    >>> area_of("20 x 30 cm"), round(area_of("S. 10 1/2 by 4 in. (267 x 102 mm)")), area_of("height 40 cm")
    (600.0, 271, nan)
    """
    text = dimensions.lower()
    if (found := _SIZE.search(text) or _SIZE.search(_FRACTION.sub(_spelt_out, text))) is None:
        return np.nan
    height, width = (
        float(whole.replace(",", ".")) + (float(top) / float(bottom) if top else 0)
        for whole, top, bottom in (found.groups()[:3], found.groups()[3:6])
    )
    return height * width * _CENTIMETRES[found[7]] ** 2


SIZE_FIELDS = ("dimensions", "height", "width", "size_unit")
"""What an area is worked out from."""


def can_give_area(headers: list[str], market: Market) -> bool:
    return any(name in market.fields and find(headers, spellings(market, name), loosely=True) for name in SIZE_FIELDS)


def with_areas(table: CleanTable) -> CleanTable:
    """Fill `area` from the dimensions' text, or else from height and width, where the file has no such column."""
    if "area" not in table.market.fields or table.market.fields["area"].kind != "number":
        return table
    units = [_CENTIMETRES[word] for word in header_words(table.headers.get("height", "")) if word in _CENTIMETRES]
    unit = units[-1] if units else 1.0  # the last, for "Height (in cm)"
    return replace(table, rows=_with_area(table.rows, unit), unsold=_with_area(table.unsold, unit))


def _with_area(rows: pd.DataFrame, unit: float) -> pd.DataFrame:
    if "area" in rows:
        area = rows["area"]
    elif "dimensions" in rows or {"height", "width"} <= set(rows):
        area = _from_text(rows).fillna(_from_sides(rows, unit))
    else:
        return rows
    # Catalogues write 0, -1 or 1 x 1 for a size that they do not know.
    placeholder = (area <= 0) | ((area == 1) & (area.median() > 100))
    return rows.assign(area=area.mask(placeholder))


def _from_text(rows: pd.DataFrame) -> pd.Series:
    if "dimensions" not in rows:
        return pd.Series(np.nan, index=rows.index)
    return rows["dimensions"].map(area_of, na_action="ignore").astype(float)


def _from_sides(rows: pd.DataFrame, unit: float) -> pd.Series:
    if not {"height", "width"} <= set(rows):
        return pd.Series(np.nan, index=rows.index)
    scale: pd.Series | float = unit
    if "size_unit" in rows:
        units = rows["size_unit"].map(lambda unit: _CENTIMETRES.get(unit.lower().strip(".")), na_action="ignore")
        scale = units.astype(float)
    return rows["height"].where(rows["height"] > 0) * rows["width"] * scale**2
