"""Sales whose price is real, but is not that of the item as the method knows it: bundles, and quick resales."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.baseline.coded import Floats
from hci.baseline.outliers import robust_spread
from hci.dataset.dataset import Codes, Dataset
from hci.dataset.sales_records import occasions
from hci.findings import Finding, note

QUICK = 6
"""Months."""
LEAVE_OUT_QUICK = f"`hci repeat-sales --min-hold {QUICK}` leaves them out."
_LEAST_EXCESS = np.log(1.3)
_LEAST_MOVE = 0.03
_SURE = 3
_BOUND = 1.345


@dataclass(frozen=True, eq=False)
class Excess:
    """How far each row's log price lies above what the method expected, beside the other rows of its period."""

    data: Dataset
    values: Floats
    """0 where the method expected nothing."""
    weights: Floats
    spread: float
    bounded: bool
    """Whether the method limits the pull of a far price, as Huber's weights do."""

    @classmethod
    def of(cls, data: Dataset, residuals: Floats, weights: Floats | None, bounded: bool) -> "Excess":
        weights = np.isfinite(residuals) * (1.0 if weights is None else weights)
        known = pd.Series(residuals).where(weights > 0)
        values = known - known.groupby(data.periods).transform("median")
        spread = robust_spread(values.dropna().to_numpy(), 0) if weights.any() else 0.0
        return cls(data, values.fillna(0).to_numpy(), weights, spread, bounded)

    def moves(self, rows: Codes) -> Iterator[tuple[str, Codes, float]]:
        """The periods that these rows move beyond noise, each with its own rows and the move as a share."""
        rows, limit = rows[self.weights[rows] > 0], _BOUND * self.spread if self.bounded else np.inf
        for position in np.unique(self.data.periods[rows]):
            own, weights = rows[self.data.periods[rows] == position], self.weights[self.data.span(position)]
            move = self.weights[own] @ self.values[own].clip(-limit, limit)
            if abs(move) > max(_SURE * self.spread * np.linalg.norm(weights), _LEAST_MOVE * weights.sum()):
                yield self.data.labels[position], own, float(np.expm1(move / weights.sum()))


def bundles(excess: Excess) -> Iterator[Finding]:
    """Several items with one price on one day, where that price is nearer the worth of all of them than of one.

    Round prices often coincide, so an equal price alone shows nothing.
    """
    data, dear = excess.data, np.flatnonzero(excess.values > max(_SURE * excess.spread, _LEAST_EXCESS))
    deals = pd.Series(excess.values[dear]).groupby([occasions(data)[dear], data.rows["price"].to_numpy()[dear]])
    size = deals.transform("size").to_numpy()
    lesser = found = dear[(size > 1) & (deals.transform("mean").to_numpy() > np.log(size) / 2)]
    for period, own, move in excess.moves(found):
        lesser = np.setdiff1d(lesser, own)
        yield Finding(
            "bundle",
            "review",
            f"{period}: {len(own):,} sales share their day and price with another, and that price is far above what "
            f"each item is worth. If it is the total of one deal, it raises the index by about {move:.1%}.",
            "Divide the total among the items, or remove those rows.",
            "several items have one price",
            period,
            figures={"count": len(own), "could_move": move},
            rows=data.lines_by_file(own),
        )
    if len(lesser):
        seen = f"{len(lesser):,} sales may carry the total price of several items. Their effect is within noise."
        yield note("bundle", seen, figures={"count": len(lesser)}, rows=data.lines_by_file(lesser))


def quick_resales(excess: Excess) -> Iterator[Finding]:
    """An item that is resold within months was often improved in between, which is no change in the market."""
    if "id" not in (data := excess.data).rows or data.period is None:
        return
    ids = data.codes("id")
    again = pd.Series(occasions(data, "month")).groupby(ids).diff().to_numpy() < QUICK
    if (again := again & (ids >= 0)).mean() > 0.5:  # in this market they are the rule
        return
    for period, own, move in excess.moves(np.flatnonzero(again)):
        yield Finding(
            "quick-resales",
            "review",
            f"{period}: {len(own):,} items were resold within {QUICK} months, at prices unlike the others'. They move "
            f"the index by about {move:+.1%}. They may have been improved between their sales.",
            f"Check these sales. {LEAVE_OUT_QUICK}",
            "quick resales",
            period,
            figures={"count": len(own), "could_move": abs(move)},
            rows=data.lines_by_file(own),
        )
