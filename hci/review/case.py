"""A period under review, beside the earlier periods that it is judged against."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hci.baseline.outliers import robust_spread
from hci.findings import Finding
from hci.review.digest import Digest
from hci.review.items import Matches, match

SURE = 4.5
"""Standard errors. Each period has some twenty figures, and all must pass."""
_LEAST_PAST = 4
_LEAST_MOVE, _LEAST_MOVE_OF_SALES = 0.0025, 0.01


@dataclass(frozen=True, eq=False)
class Period:
    digest: Digest
    level: float
    """The logarithm of its value."""
    error: float
    """The standard error of that. Either is NaN where the method gives none."""
    change_error: float = np.nan
    """The same for the change since the period before it."""
    baseline: bool = False

    @property
    def name(self) -> str:
        return "the baseline" if self.baseline else self.digest.period


@dataclass(frozen=True, eq=False)
class Case:
    now: Period
    usual: Sequence[Period]
    """The latest periods that passed, or that a person accepted, oldest first."""
    earlier: Sequence[Period]
    """All of them, in doubt or not."""

    @property
    def digest(self) -> Digest:
        return self.now.digest

    @property
    def last(self) -> Period:
        return self.usual[-1]

    @cached_property
    def matches(self) -> Matches:
        return matches_of(self.now, self.last)

    @property
    def change(self) -> float:
        return self.now.level - self.last.level

    @property
    def change_error(self) -> float:
        if self.last is self.earlier[-1] and np.isfinite(self.now.change_error):
            return self.now.change_error
        return float(np.hypot(self.now.error, np.nan_to_num(self.last.error)))

    @property
    def error(self) -> float:
        """The value's standard error without far rows. Where listings stay on offer, the method's own is less."""
        noise = self.digest.noise
        return float(np.fmin(self.now.error, noise)) if self.digest.listings and self.usual else noise

    def matters(self, move: float) -> bool:
        """Whether a move could take the index out of its interval. However tight that is, a tiny one calls nobody."""
        return abs(move) > max(_LEAST_MOVE if self.digest.listings else _LEAST_MOVE_OF_SALES, 2 * self.error)

    def finding(
        self, code: str, status: str, seen: str, advice: str, move: float, rows: Any = None, **figures: Any
    ) -> Finding:
        """`move` is by how much it could have moved the index, as a share of it. NaN where that cannot be told."""
        size = f" This could move the index by about {abs(move):.1%}." if np.isfinite(move) else ""
        plain = {name: _plain(figure) for name, figure in {"could_move": abs(move), **figures}.items()}
        period = self.digest.period
        return Finding(code, "review", f"{period}: {seen}{size}", advice, status, period, None, plain, rows or {})


def matches_of(now: Period, before: Period) -> Matches:
    comparable = now.digest.by_id == before.digest.by_id
    return match(
        now.digest.items if comparable else now.digest.items[:0],
        now.digest.used,
        before.digest.items,
        before.digest.used,
    )


def typical(figures: Iterable[float]) -> tuple[float, float]:
    """The median of a figure's past, and its standard deviation, which is 0 until there are a few.

    >>> typical([1.0, 3.0])
    (2.0, 0.0)
    """
    known = np.array([figure for figure in figures if np.isfinite(figure)])
    if not len(known):
        return np.nan, 0.0
    middle = float(np.median(known))
    return middle, robust_spread(known, middle) if len(known) >= _LEAST_PAST else 0.0


def share_error(share: float, size: float, usual: float, usual_size: float) -> float:
    """Of the difference between two shares that are in truth the same."""
    pooled = (share * size + usual * usual_size + 1) / (size + usual_size + 2)
    return float(np.sqrt(pooled * (1 - pooled) * (1 / size + 1 / usual_size)))


def _plain(figure: Any) -> Any:
    if isinstance(figure, float | np.floating):
        return float(f"{figure:.6g}") if np.isfinite(figure) else None
    return figure
