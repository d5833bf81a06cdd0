"""Which comparable set each row belongs to."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.files.spelling import key
from hci.methods.regression.bands import banded, geometric_edges, round_edges
from hci.methods.regression.least_squares import Codes

SIZE_BAND = 1.5
IDENTITIES = ("set", "id", "artist", "title")
"""Two rows that both lack one of these are not alike for that."""
_WORK = ("artist", "title", "medium", "area")
_ONLY_A_DATE = re.compile(r"(ca?|circa)?((1[0-9]|20)\d\d(\d\d|\d{4})?)?")


def default_fields(data: Dataset) -> list[str]:
    market = data.market
    if any("set" in table.rows for table in data.tables):
        return ["set"]
    if data.has("title"):
        return [field for field in _WORK if data.has(field)]
    if data.has("id") and not data.listings:
        return ["id"]
    sizes = (market.unit, market.classes.field, "area")
    fields = [
        name for name in market.features if data.has(name) and (market.fields[name].kind != "number" or name in sizes)
    ]
    if not fields:
        raise InputError(
            f"{data.name}: nothing says which rows are comparable. Name a column with --column set=HEADER, "
            "or fields with --set-by."
        )
    return fields


def in_sets(data: Dataset, fields: Sequence[str], size_band: float) -> Dataset:
    """Give the rows a categorical `set`, named by what its rows share. It is NaN where a row can be in none."""
    size = data.market.unit or "area"
    fields = [size if field == "size" and field not in data.market.fields else field for field in fields]
    for field in fields:
        data.require(field, "--set-by")
    parts = [comparable(data, field, size_band) for field in fields]
    if len(parts) == 1:
        return replace(data, rows=data.rows.assign(set=parts[0]))
    known = np.ones(len(data.rows), bool)
    joint = np.zeros(len(data.rows), np.int64)
    for field, part in zip(fields, parts, strict=True):
        joint = pd.factorize(joint * (len(part.categories) + 1) + part.codes + 1)[0]
        if field in IDENTITIES:
            known &= part.codes >= 0
    codes = np.full(len(known), -1, np.int32)
    codes[known] = pd.factorize(joint[known])[0]
    examples = np.zeros(codes.max() + 1, np.int64)
    examples[codes[known]] = np.flatnonzero(known)
    names = _names([_shown(field, part, examples) for field, part in zip(fields, parts, strict=True)])
    return replace(data, rows=data.rows.assign(set=pd.Categorical.from_codes(codes, names)))


def comparable(data: Dataset, field: str, size_band: float = SIZE_BAND) -> pd.Categorical:
    """The field's values, with titles normalised and sizes banded."""
    market, column = data.market, data.rows[field]
    own_edges = market.classes.edges if field == market.classes.field else []
    if field == market.unit or own_edges:
        return banded(column.to_numpy(), round_edges(own_edges))
    if field in market.fields and market.fields[field].log:
        return banded(column.to_numpy(), geometric_edges(size_band))
    values = pd.Categorical(column)
    if field == "title":
        return _same_titles(values, market.fields[field].unknown)
    if field == "set" and "title" in market.fields:  # a column of titles may have been named as the sets
        untitled = values.categories.str.lower().isin(market.fields["title"].unknown)
        return values.remove_categories(values.categories[untitled]) if untitled.any() else values
    return values.rename_categories(values.categories.astype("str"))


def title_key(title: str, untitled: re.Pattern[str]) -> str | None:
    """What is left of a title for comparing. None where that is nothing but a date.

    >>> [title_key(title, re.compile("untitled")) for title in ("Cat & Dog", "Untitled (Cat)", "UNTITLED, 1964")]
    ['catanddog', 'untitledcat', None]
    """
    whole = key(title.replace("&", " and "))
    nameless = untitled.match(whole) and _ONLY_A_DATE.fullmatch(untitled.sub("", whole))
    return None if nameless or not whole else whole


def _same_titles(titles: pd.Categorical, unknown: Sequence[str]) -> pd.Categorical:
    words = sorted(filter(None, map(key, unknown)), key=len, reverse=True)
    untitled = re.compile("|".join(map(re.escape, words)) or "(?!)")
    merged, _ = pd.factorize(pd.Series([title_key(title, untitled) for title in titles.categories], dtype=object))
    names = pd.Series(titles.categories).groupby(merged).min().drop(-1, errors="ignore")
    return pd.Categorical.from_codes(np.append(merged, -1)[titles.codes], names.to_numpy())


def _shown(field: str, part: pd.Categorical, rows: Codes) -> pd.Series:
    return pd.Series(part[rows]).astype("str").fillna(f"{field} unknown")


def _names(parts: list[pd.Series]) -> pd.Series:
    """Distinct even where a value holds the separator."""
    names = parts[0].str.cat(parts[1:], sep=" | ")
    repeat = names.groupby(names).cumcount()
    return names.where(repeat == 0, names + " | variant " + (repeat + 1).astype("str"))
