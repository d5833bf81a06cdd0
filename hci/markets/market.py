"""The market file: a collectable's fields, their spellings, what is eligible, and its classes."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, model_validator
from pydantic import Field as Bounds

from hci.errors import InputError, check_choice
from hci.settings import Settings, parse_settings, read_settings

BUILT_IN = ("diamonds", "art")
FEATURE_KINDS = ("number", "grade", "category", "traits")
_SHARED_KEYS = ("levels", "spellings", "ignore", "ambiguous", "empty", "unknown")
RESERVED = ("id", "price", "date", "currency")


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"{pattern!r} is no regular expression ({error})") from error
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]


class Field(Settings):
    kind: Literal["number", "grade", "category", "traits", "text", "money"]
    headers: list[str] = []
    """Best first. The field's own name is tried after them."""
    required: bool = False
    """A file must have the column, and a row must have a value."""
    feature: bool = True
    """Whether a price model may use it. Text and money never are."""
    unknown: list[str] = []
    """Values that mean an empty cell."""

    minimum: float | None = None
    below: float | None = None
    log: bool = False
    """Price follows this number's logarithm."""
    suffixes: list[str] = []
    """Units that may follow a number, such as "ct"."""

    levels: list[str] = []
    """A grade's levels, lowest first; or the known levels of a category, which may hold others too."""
    spellings: dict[str, list[str]] = {}
    ignore: list[Pattern] = []
    """Parts of a value to remove, one after another, until it is a known level."""
    ambiguous: dict[str, list[str]] = {}
    """A spelling's possible levels. It is the one that the file does not spell another way."""
    empty: str | None = None
    """The level that an empty cell takes."""
    empty_if_unused: str | None = None
    """The level that it takes instead, in a file that never spells that level."""
    like: str | None = None
    """Another field, whose levels and spellings this one shares."""
    separator: str | None = None
    """Between traits. Without it, any of / , ; |"""

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if self.kind == "grade" and len(self.levels) < 2:
            raise ValueError("a grade needs `levels`, lowest first")
        if len(set(self.levels)) < len(self.levels):
            raise ValueError("`levels` names a level twice")
        named = {*self.spellings, *(level for options in self.ambiguous.values() for level in options)}
        if self.kind == "grade" and (strays := named - set(self.levels)):
            raise ValueError(f"{sorted(strays)} are spelt but are not among `levels`")
        if self.separator == "":
            raise ValueError("`separator` cannot be empty")
        return self


class PriceHeaders(Settings):
    total: list[str] = []
    per_unit: list[str] = []
    either: list[str] = ["price"]
    """Headers that mean the total in some files and the price per unit in others. One that is also in `total` or
    `per_unit` keeps that meaning, but gives way to the headers before it here."""
    reduced: list[str] = []
    """A retailer's sale price, which takes the place of an `either` column's where it is filled."""
    trade_signs: list[Pattern] = []
    """Headers whose presence means that `either` may well be per unit, so the user is asked."""
    list_price: list[str] = []
    """Per unit. With `discount` it shows what another column is, or gives the price where no column does."""
    discount: list[str] = []


class Exclusion(Settings):
    """Rows that do not belong in the market, shown by any of `headers`, or by the column taken for `field`."""

    reason: str
    headers: list[str] = []
    field: str | None = None
    matches: Pattern | None = None
    unless: Pattern | None = None
    """Without `matches`, every filled cell that does not match this excludes its row."""
    discount_over: float | None = Bounds(default=None, gt=0, le=1)
    """Exclude rows offered more than this share under the list price."""
    warning: str | None = None
    """Shown when the rule excludes any row."""
    whole_file_over: float | None = Bounds(default=None, gt=0, le=1)
    """Once this share of a file is excluded, rows without the mark cannot be trusted either, and go too."""


class Classes(Settings):
    """Edges on a number, the levels of a category, or quantiles of predicted price."""

    field: str | None = None
    edges: list[float] = []
    quantiles: int | None = Bounds(default=None, ge=1, le=100)


class Market(Settings):
    format: int = Bounds(default=1, ge=1)
    name: str
    rows: Literal["listings", "sales"] = "sales"
    """Listings come a snapshot to a file. Sales carry their own dates, and may be unsold."""
    unit: str | None = None
    """The number that price scales with."""
    id: list[str] = []
    date: list[str] = []
    currency: list[str] = []
    price: PriceHeaders = PriceHeaders()
    fields: dict[str, Field] = {}
    blends: list[dict[str, int]] = []
    """Weighted sums of grades' ranks, as inputs: a tree is slow to learn that one grade makes up for another."""
    exclude: list[Exclusion] = []
    classes: Classes = Classes(quantiles=5)

    @model_validator(mode="before")
    @classmethod
    def _share_levels(cls, content: Any) -> Any:
        fields = content.get("fields") if isinstance(content, dict) else None
        if not isinstance(fields, dict):
            return content
        shared = {}
        for name, field in fields.items():
            if isinstance(field, dict) and isinstance(like := field.get("like"), str):
                if not isinstance(fields.get(like), dict):
                    raise ValueError(f"{name} is `like` {like!r}, which is not under `fields`")
                shared[name] = {key: value for key, value in fields[like].items() if key in _SHARED_KEYS} | field
        return {**content, "fields": fields | shared}

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if taken := [name for name in self.fields if name in RESERVED]:
            raise ValueError(f"{taken} cannot be under `fields`: list its headers at the top of the file")
        if self.unit is not None and (self.unit not in self.fields or self.fields[self.unit].kind != "number"):
            raise ValueError(f"`unit` is {self.unit!r}, which is not a number under `fields`")
        if strays := [rule.field for rule in self.exclude if rule.field and rule.field not in self.names]:
            raise ValueError(f"`exclude` names {strays}, which is not under `fields`")
        grades = [name for name in self.features if self.fields[name].kind == "grade"]
        if strays := [name for blend in self.blends for name in blend if name not in grades]:
            raise ValueError(f"`blends` names {strays}, which is not a grade under `fields`")
        classes = self.classes
        if (classes.field is None) == (classes.quantiles is None):
            raise ValueError("`classes` needs either `field` or `quantiles`")
        if classes.field is not None:
            if classes.field not in self.features or self.fields[classes.field].kind == "traits":
                raise ValueError(f"`classes.field` is {classes.field!r}, which is no number, grade or category here")
            if (self.fields[classes.field].kind == "number") != bool(classes.edges):
                raise ValueError("`classes.edges` goes with a number, and a number needs them")
        if classes.edges != sorted(set(classes.edges)):
            raise ValueError("`classes.edges` must rise")
        return self

    @property
    def names(self) -> list[str]:
        return [*RESERVED, *self.fields]

    @property
    def features(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.feature and field.kind in FEATURE_KINDS]

    def requires(self, name: str) -> bool:
        return name in self.fields and (self.fields[name].required or name in (self.unit, self.classes.field))


def load_market(market: str | Path | Market | Mapping[str, Any]) -> Market:
    """A built-in market by name, or a market file."""
    if isinstance(market, Market):
        return market
    if isinstance(market, Mapping):
        return parse_settings(dict(market), Market, "the market")
    if market in BUILT_IN:
        return _built_in(str(market))
    if not Path(market).is_file():
        raise InputError(
            f"There is no market '{market}'. Use {' or '.join(BUILT_IN)}, or the path of a market file; "
            "`hci market draft FILE` writes one from your data."
        )
    return read_settings(market, Market)


@cache
def _built_in(name: str) -> Market:
    return read_settings(built_in_path(name), Market)


def built_in_path(name: str) -> Path:
    check_choice("A built-in market", name, BUILT_IN)
    return Path(__file__).with_name(f"{name}.toml")
