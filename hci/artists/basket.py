"""A chained index of artists who are held from one rebalancing to the next."""

from typing import Any

import numpy as np

from hci.artists.panel import Floats, Positions
from hci.artists.parts import WINDOW
from hci.artists.sales import BASE_VALUE, THIN, month_label
from hci.series.index_series import OK

STALE = f"no sale in {WINDOW} months"


class Basket:
    def __init__(self) -> None:
        self.members: Positions = np.array([], np.int64)
        self.shares: Floats = np.array([])
        self.log_value = 0.0
        self.rows: list[dict[str, Any]] = []

    def earn(self, log_returns: Floats) -> None:
        """Take a month's returns of all members. Logs, because the mean of noisy plain returns drifts upward."""
        self.log_value += self.shares @ log_returns[self.members]

    def rebalance(self, members: Positions, scores: Floats) -> None:
        """With nobody to choose, keep the old artists: their next sale links the index across the gap."""
        if len(members):
            self.members, self.shares = members, scores / scores.sum()

    def record(self, month: int, active: Positions, sales: int) -> None:
        """Add the month's row. `active` is every member's lots in the window, and `sales` the segment's this month."""
        reasons = {
            "before the first rebalancing": not len(self.members),
            STALE: not active[self.members].any(),
            "resumes after a gap": bool(self.rows) and self.rows[-1]["status"] == STALE,
            "no sales: carried forward": not sales,
            f"thin: under {THIN} artists": len(self.members) < THIN,
        }
        self.rows.append(
            {
                "period": month_label(month),
                "index": np.nan if reasons[STALE] else BASE_VALUE * np.exp(self.log_value),
                "lower": np.nan,
                "upper": np.nan,
                "n": len(self.members),
                "status": next((reason for reason, holds in reasons.items() if holds), OK),
            }
        )
