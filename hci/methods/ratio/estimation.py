"""The options of scoring, checked before any work is done."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from hci.errors import check_at_least, check_choice, check_level
from hci.methods.ratio.intervals import INTERVALS
from hci.methods.ratio.levels import CENTRES


@dataclass(frozen=True)
class Scoring:
    interval: str = "bootstrap"
    centre: str = "mean"
    by: str | None = None
    level: float = 0.95
    draws: int = 1000
    seed: int = 0
    fall_back: Sequence[str] = ()

    def __post_init__(self) -> None:
        check_choice("--interval", self.interval, INTERVALS)
        check_choice("--centre", self.centre, CENTRES)
        check_level(self.level)
        check_at_least("--draws", self.draws, 100)

    def settings(self) -> dict[str, Any]:
        """`fall_back` is there only if it is used, so that a series from before it keeps its definition."""
        return {name: value for name, value in asdict(self).items() if name != "fall_back" or value}
