"""One period, boiled down to what the checks need. It depends on no other period, and its size is bounded.

The ledger stores it, so that a week that is published alone is still reviewed against the weeks before it.
"""

import base64
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hci.review.items import ITEM, Items

FORMAT = 1
Place = list[Any]
"""A row's number among the digest's `files`, its line, and its residual."""


@dataclass(frozen=True, eq=False)
class Digest:
    period: str
    listings: bool
    used: int
    left_out: dict[str, int]
    value_left_out: float
    """As a share of the value of all rows that had a price."""
    empty: dict[str, float]
    """The share of empty cells, by field."""
    prices: list[float]
    """The lowest and the highest."""
    fingerprint: str
    """Of all its items and prices, in any order."""
    items: Items
    by_id: bool
    """Whether items are told apart by their ids, or else by their characteristics."""
    files: dict[str, str] = field(default_factory=dict)
    """Their names, by their numbers as text."""
    lost: dict[str, list[Place]] = field(default_factory=dict)
    """The first rows that were left out, by reason."""
    spread: float = 0.0
    """The robust standard deviation of the residuals. Without one, the rest is empty."""
    noise: float = 0.0
    """The standard error that the period's value would have with its far residuals clipped."""
    shapes: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The residuals' histogram by "rows" and by "weight": its `shares`, and the `size` of sample that it is worth."""
    slope: list[float] = field(default_factory=list)
    """Of the residuals on the log unit; its standard error; and the standard deviation of the log unit."""
    far: dict[str, list[Place]] = field(default_factory=dict)
    """The rows furthest "below" and "above" the model."""
    pulls: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The few rows that pull most on each side: their `move`, its `variance`, and their `places`."""
    sellers: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    """By field and value: its `share` of the weight, its `gap` to the other rows, that gap's `error`, and `places`."""

    @property
    def read(self) -> int:
        return self.used + sum(self.left_out.values())

    def lines(self, places: list[Place]) -> dict[str, list[int]]:
        """As a `Finding` names rows."""
        named: dict[str, list[int]] = {}
        for file, line, _ in sorted(places):
            named.setdefault(self.files[str(file)], []).append(line)
        return named

    def text(self) -> str:
        plain = json.dumps({**vars(self), "items": None}, separators=(",", ":")).encode()
        packed = base64.b64encode(zlib.compress(plain + b"\0" + self.items.tobytes(), 1)).decode()
        return f"{FORMAT} {packed}"

    @classmethod
    def from_text(cls, text: str) -> "Digest | None":
        """None for a later release's, which costs only the comparison with that period."""
        version, packed = text.split(" ", 1)
        if version != str(FORMAT):
            return None
        plain, items = zlib.decompress(base64.b64decode(packed)).split(b"\0", 1)
        return cls(**{**json.loads(plain), "items": np.frombuffer(items, ITEM)})
