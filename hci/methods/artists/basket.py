"""A chained index of artists who are held from one rebalancing to the next."""

from typing import Any

import numpy as np

from hci.methods.artists.levels import Levels
from hci.methods.artists.panel import Floats, Positions
from hci.methods.artists.parts import WINDOW
from hci.methods.artists.sales import BASE_VALUE, THIN, month_label
from hci.series import marks
from hci.series.index_series import OK

STALE = f"no sale in {WINDOW} months"


class Basket:
    """Works in logs, because the mean of noisy plain returns drifts upward."""

    def __init__(self) -> None:
        self.members: Positions = np.array([], np.int64)
        self.rows: list[dict[str, Any]] = []
        self._holdings: list[tuple[int, Positions, Floats]] = []
        """Since the last link: each one's first month, members and shares."""
        self._linked = self._log_value = 0.0
        self._stale = False

    def revalue(self, levels: Levels, month: int) -> None:
        """Measure afresh from the last link, so that a refit mends the year's errors before they are chained."""
        ends = [*(start for start, _, _ in self._holdings), month][1:]
        self._log_value = self._linked + sum(
            float(shares @ (levels.at(members, end) - levels.at(members, start)))
            for (start, members, shares), end in zip(self._holdings, ends, strict=True)
        )

    def link(self, month: int) -> None:
        """Fix this month's value as the one that later months are measured from."""
        self._linked = self._log_value
        self._holdings = [(month, members, shares) for _, members, shares in self._holdings[-1:]]

    def rebalance(self, month: int, members: Positions, scores: Floats) -> None:
        """With nobody to choose, keep the old artists: their next sale links the index across the gap."""
        if len(members):
            self.members = members
            self._holdings.append((month, members, scores / scores.sum()))

    def record(self, month: int, active: Positions, sales: int) -> None:
        """Add the month's row. `active` is every member's lots in the window, and `sales` the segment's this month."""
        reasons = {
            "before the first rebalancing": not len(self.members),
            STALE: not active[self.members].any(),
            "resumes after a gap": self._stale,
            "no sales: carried forward": not sales,
            f"{marks.THIN.status}: under {THIN} artists": len(self.members) < THIN,
        }
        self._stale = bool(len(self.members)) and reasons[STALE]
        self.rows.append(
            {
                "period": month_label(month),
                "index": np.nan if reasons[STALE] else BASE_VALUE * np.exp(self._log_value),
                "lower": np.nan,
                "upper": np.nan,
                "n": len(self.members),
                "status": next((reason for reason, holds in reasons.items() if holds), OK),
            }
        )
