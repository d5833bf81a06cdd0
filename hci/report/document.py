"""A report's content as plain data. The page and the PDF lay out the same document, and treat all of it as text."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Text:
    text: str
    tone: str = "plain"
    """Or "small", "warning" or "review"."""
    kind: str = "text"


@dataclass(frozen=True)
class Figure:
    label: str
    value: str
    detail: str = ""
    tone: str = "plain"
    """Or "up", or "down"."""


@dataclass(frozen=True)
class Figures:
    figures: list[Figure]
    kind: str = "figures"


@dataclass(frozen=True)
class Column:
    header: str
    numeric: bool
    cells: list[str]
    keys: list[float | str | None]
    """What the page sorts by."""
    bars: list[float] | None = None
    """From -1 to 1, for a column that is drawn."""


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[Column]
    total: int
    """Rows in all, of which `columns` may hold only the first."""
    printed: int
    """Rows in the PDF."""
    folded: bool = False
    kind: str = "table"


@dataclass(frozen=True)
class Line:
    key: str
    label: str
    colour: str
    on: bool = True
    outside: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    lines: list[Line]
    spec: dict[str, Any]
    """Vega. Lines go by their keys in it, so it holds none of the user's names."""
    kind: str = "chart"


@dataclass(frozen=True)
class ArtistViews:
    """The page shows any one artist. The PDF has the leading few."""

    names: list[str]
    measures: list[str]
    histories: list[Table]
    points: list[dict[str, Any]]
    """The chart's row for each period, short of its value."""
    leaders: list[Chart]
    kind: str = "artists"


Block = Text | Figures | Table | Chart | ArtistViews


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


@dataclass(frozen=True)
class Controls:
    """What the reader of the page can choose."""

    periods: list[dict[str, Any]] = field(default_factory=list)
    """`label`, `begin` and `end` of each period that has a value."""
    frames: list[dict[str, Any]] = field(default_factory=list)
    """`label`, and the position of the `first` period."""
    steps: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    headline: str
    opening: list[Block]
    controls: Controls
    sections: list[Section]
    footer: str
