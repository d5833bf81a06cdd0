"""Each member's log price for a work of constant quality, as it could be known at each month's end."""

from dataclasses import dataclass

import numpy as np

from hci.methods.artists.hedonic import Characteristics, characteristics, lot_effects
from hci.methods.artists.kalman import Cells, Filtered, filter_levels, likeliest_drifts, own_changes
from hci.methods.artists.panel import Floats, Panel, Positions


@dataclass(frozen=True, eq=False)
class Levels:
    """Two months are comparable only within one `Levels`, since each has its own hedonic coefficients."""

    model: "LevelModel"
    found: Filtered
    own_drift: float
    residual: Floats
    """For each lot, its log price less its characteristics' effects and its segment's level. NaN if unsold."""

    def own_at(self, members: Positions, month: int) -> Floats:
        """The level above the segment's. NaN before a member's first sale."""
        cell = self.model.latest_cell(members, month)
        return np.where(cell >= 0, self.found.own[cell], np.nan)

    def doubt_at(self, members: Positions, month: int) -> Floats:
        """The variance of `own_at`, in units of one lot's."""
        cell = self.model.latest_cell(members, month)
        silent = month - self.model.panel.sales.first - self.model.cell_month[cell]
        return np.where(cell >= 0, self.found.own_doubt[cell] + self.own_drift * silent, np.nan)

    def at(self, members: Positions, month: int) -> Floats:
        return self._segment_at(members, month) + self.own_at(members, month)

    def year_return(self, members: Positions, end: int) -> Floats:
        """The log return in the 12 months to `end`, as known then. NaN without a sale both in and before them."""
        model, since = self.model, end - 12
        latest, start = model.latest_cell(members, end), since - model.panel.sales.first
        own = own_changes(self.found, self.own_drift, model.cell_month, model.previous, latest, start)
        return own + self._segment_at(members, end) - self._segment_at(members, since)

    def _segment_at(self, members: Positions, month: int) -> Floats:
        panel = self.model.panel
        return self.found.segment[max(month - panel.sales.first, 0), panel.segment_of[members]]


class LevelModel:
    """What every refit shares: the sold lots' characteristics, and their grouping into cells."""

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.sold = np.flatnonzero(~np.isnan(panel.price))
        self.traits: Characteristics = characteristics(panel.sales.lots.iloc[self.sold], panel.sales.data.market)
        self.months = panel.sales.last - panel.sales.first + 1
        self.month, self.member = panel.month[self.sold] - panel.sales.first, panel.member[self.sold]
        members = len(panel.artist_of)
        cells, self.cell = np.unique(self.month * members + self.member, return_inverse=True)
        self.cell_month, self.cell_member = np.divmod(cells, members)
        self.by_member = np.argsort(self.cell_member, kind="stable")
        self.keys = (self.cell_member * self.months + self.cell_month)[self.by_member]
        follows = np.diff(self.cell_member[self.by_member]) == 0
        self.previous = np.full(len(cells), -1)
        self.previous[self.by_member[1:][follows]] = self.by_member[:-1][follows]

    def fit(self, month: int) -> Levels:
        """Learn from the sales up to `month`, then filter every month with what was learnt."""
        panel, learnt = self.panel, month - self.panel.sales.first + 1
        known = np.searchsorted(self.month, learnt)
        log_price = np.log(panel.price[self.sold])
        adjusted = log_price - lot_effects(self.traits, self.member, panel.month[self.sold] // 12, log_price[:known])
        lots = np.bincount(self.cell)
        cells = Cells(self.cell_month, self.cell_member, lots, np.bincount(self.cell, adjusted) / lots)
        scatter = float(((adjusted - cells.mean[self.cell])[:known] ** 2).sum())
        drifts = likeliest_drifts(cells, panel.segment_of, learnt, scatter)
        found = filter_levels(cells, panel.segment_of, self.months, *drifts)
        residual = np.full(len(panel.price), np.nan)
        residual[self.sold] = adjusted - found.segment[self.month, panel.segment_of[self.member]]
        return Levels(self, found, drifts[1], residual)

    def latest_cell(self, members: Positions, month: int) -> Positions:
        """Each member's last cell up to `month`, or -1."""
        place = np.searchsorted(self.keys, members * self.months + max(month - self.panel.sales.first, -1), "right") - 1
        cell = self.by_member[place]
        return np.where((place >= 0) & (self.cell_member[cell] == members), cell, -1)
