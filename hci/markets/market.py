"""The market file: a collectable's fields, their spellings, what is eligible, and its classes."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, model_validator
from pydantic import Field as Bounds

from hci.errors import InputError, check_choice
from hci.markets.extending import resolved
from hci.settings import Settings, parse_settings, read_toml

BUILT_IN = ("diamonds", "lab-grown", "fancy", "art")
FEATURE_KINDS = ("number", "grade", "category", "traits")
_SHARED_KEYS = ("levels", "spellings", "ignore", "ambiguous", "empty", "unknown")
RESERVED = ("id", "price", "date", "currency")
AGES = ("constant", "same-item")
_FORMAT_2_KEYS = ("date_parts", "main_category", "coordinates", "age", "only")
_FORMAT_2_FIELD_KEYS = ("year_made", "measured_in", "words", "kinds", "patterns")


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except re.error as error:
        raise ValueError(f"{pattern!r} is no regular expression ({error})") from error
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]


def _states(settings: Settings, key: str) -> bool:
    return bool(getattr(settings, key) != type(settings).model_fields[key].default)


class Field(Settings):
    kind: Literal["number", "grade", "category", "traits", "text", "money"]
    """A file may also say "age", which is a number with `year_made`."""
    headers: list[str] = []
    """Best first. The field's own name is tried after them."""
    required: bool = False
    """A file must have the column, and a row must have a value."""
    feature: bool = True
    """Whether a price model may use it. Money is never used, and text only with `words`."""
    unknown: list[str] = []
    """Values that mean an empty cell."""

    minimum: float | None = None
    below: float | None = None
    log: bool = False
    """Price follows this number's logarithm."""
    suffixes: list[str] = []
    """Units that may follow a number, such as "ct"."""
    measured_in: str | None = None
    """The unit of a number that is written among words, as in "29k miles". It is "" for none, as in "10 to 12"."""
    year_made: bool = False
    """The column holds the year in which the item was made, from which the reader works out its age."""

    levels: list[str] = []
    """A grade's levels, lowest first; or the known levels of a category, which may hold others too."""
    spellings: dict[str, list[str]] = {}
    ignore: list[Pattern] = []
    """Parts of a value to remove, one after another, until it is a known level."""
    ambiguous: dict[str, list[str]] = {}
    """A spelling's possible levels. It is the one that the file does not spell another way."""
    patterns: dict[str, Pattern] = {}
    """Levels to search for inside a cell, in order. Each row is read from the first column that names a level."""
    within: list[str] = []
    """Columns shared with other fields, where only `patterns` count: "Fancy Vivid Pink" is an intensity and a hue."""
    empty: str | None = None
    """The level that an empty cell takes."""
    empty_if_unused: str | None = None
    """The level that it takes instead, in a file that never spells that level."""
    like: str | None = None
    """Another field, whose levels and spellings this one shares."""
    separator: str | None = None
    """Between traits. Without it, any of / , ; |"""
    kinds: dict[str, Pattern] = {}
    """A category's broad kinds, for a column of free text. A cell is of the first kind whose pattern it holds."""
    words: bool = False
    """Whether a price model learns from a text's words and numbers."""

    @model_validator(mode="before")
    @classmethod
    def _age_is_a_number(cls, content: Any) -> Any:
        is_age = isinstance(content, dict) and content.get("kind") == "age"
        return content | {"kind": "number", "year_made": True} if is_age else content

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        for key, kind in {"words": "text", "kinds": "category", "year_made": "number", "measured_in": "number"}.items():
            if _states(self, key) and self.kind != kind:
                raise ValueError(f'`{key}` goes with kind = "{kind}"')
        if self.year_made and (self.log or self.measured_in is not None):
            raise ValueError("an age cannot have `log` or `measured_in`")
        if self.kind == "grade" and len(self.levels) < 2:
            raise ValueError("a grade needs `levels`, lowest first")
        if len(set(self.levels)) < len(self.levels):
            raise ValueError("`levels` names a level twice")
        named = {*self.spellings, *self.patterns, *(level for options in self.ambiguous.values() for level in options)}
        if self.kind == "grade" and (strays := named - set(self.levels)):
            raise ValueError(f"{sorted(strays)} are spelt but are not among `levels`")
        if self.patterns and self.kind not in ("grade", "category"):
            raise ValueError("`patterns` goes with a grade or a category")
        if self.within and not self.patterns:
            raise ValueError("`within` needs `patterns`")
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
    whole_file_only: bool = False
    """Exclude no row of a file that is under that share."""


class Only(Settings):
    """Turns exclusions round: the market is the rows that the rules with these `reasons` mark."""

    reasons: list[str] = Bounds(min_length=1)
    otherwise: str
    """The reason for leaving out the rest."""


class Classes(Settings):
    """Edges on a number, the levels of a category, or quantiles of predicted price."""

    field: str | None = None
    edges: list[float] = []
    quantiles: int | None = Bounds(default=None, ge=1, le=100)


class DateParts(Settings):
    """The headers of a date that is spread over several columns."""

    year: str
    month: str | None = None
    day: str | None = None
    quarter: str | None = None

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if (self.month is None) == (self.quarter is None) or (self.day and not self.month):
            raise ValueError("it needs either `quarter`, or `month` with or without `day`")
        return self


class Market(Settings):
    NEWEST_FORMAT: ClassVar[int] = 2

    format: int = Bounds(default=1, ge=1)
    """Raised to the lowest that has all the keys in use."""
    name: str
    rows: Literal["listings", "sales"] = "sales"
    """Listings come a snapshot to a file. Sales carry their own dates, and may be unsold."""
    unit: str | None = None
    """The number that price scales with."""
    id: list[str] = []
    date: list[str] = []
    date_parts: DateParts | None = None
    currency: list[str] = []
    price: PriceHeaders = PriceHeaders()
    fields: dict[str, Field] = {}
    blends: list[dict[str, int]] = []
    """Weighted sums of grades' ranks, as inputs: a tree is slow to learn that one grade makes up for another."""
    exclude: list[Exclusion] = []
    only: list[Only] = []
    classes: Classes = Classes(quantiles=5)
    main_category: str | None = None
    """The category that says most about what an item is, such as its artist, model or street."""
    coordinates: list[str] = []
    """The two numbers that place an item on a map."""
    age: Literal["constant", "same-item"] | None = None
    """Whether an index holds age constant, which is the default, or follows the same item as it ages."""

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

    @model_validator(mode="after")
    def _coherent_in_format_2(self) -> Self:
        kinds = {name: field.kind for name, field in self.fields.items()}
        if self.main_category is not None and kinds.get(self.main_category) != "category":
            raise ValueError(f"`main_category` is {self.main_category!r}, which is not a category under `fields`")
        if self.coordinates and [kinds.get(name) for name in dict.fromkeys(self.coordinates)] != ["number"] * 2:
            raise ValueError("`coordinates` must name two numbers under `fields`")
        if self.age is not None and not self.ages:
            raise ValueError('`age` needs a field with kind = "age"')
        if self.unit in self.ages:
            raise ValueError("`unit` cannot be an age")
        reasons = {rule.reason for rule in self.exclude}
        if strays := [reason for only in self.only for reason in only.reasons if reason not in reasons]:
            raise ValueError(f"`only` names {strays}, which is the reason of no rule under `exclude`")
        if any(rule.whole_file_only and not rule.whole_file_over for rule in self.exclude):
            raise ValueError("`whole_file_only` needs `whole_file_over`")
        if (
            any(_states(self, key) for key in _FORMAT_2_KEYS)
            or any(_states(field, key) for field in self.fields.values() for key in _FORMAT_2_FIELD_KEYS)
            or any(rule.whole_file_only for rule in self.exclude)
        ):
            object.__setattr__(self, "format", max(self.format, 2))
        return self

    @property
    def names(self) -> list[str]:
        return [*RESERVED, *self.fields]

    @property
    def features(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.feature and field.kind in FEATURE_KINDS]

    @property
    def texts(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.words and field.feature]

    @property
    def ages(self) -> list[str]:
        return [name for name, field in self.fields.items() if field.year_made]

    def requires(self, name: str) -> bool:
        return name in self.fields and (self.fields[name].required or name in (self.unit, self.classes.field))


def load_market(market: str | Path | Market | Mapping[str, Any]) -> Market:
    """A built-in market by name, or a market file."""
    if isinstance(market, Market):
        return market
    if isinstance(market, Mapping):
        return parse_settings(resolved(market, None, BUILT_IN), Market, "the market")
    if market in BUILT_IN:
        return _built_in(str(market))
    if not Path(market).is_file():
        raise InputError(
            f"There is no market '{market}'. Use {', '.join(BUILT_IN)}, or the path of a market file; "
            "`hci market draft FILE` writes one from your data."
        )
    return _read(Path(market))


def _read(path: Path) -> Market:
    return parse_settings(resolved(read_toml(path), path, BUILT_IN), Market, str(path))


@cache
def _built_in(name: str) -> Market:
    return _read(built_in_path(name))


def built_in_path(name: str) -> Path:
    check_choice("A built-in market", name, BUILT_IN)
    return Path(__file__).with_name(f"{name}.toml")
