"""The measurements behind the five factors, each from what was known at a month's end."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.methods.artists.facts import Facts
from hci.methods.artists.kalman import changes_since
from hci.methods.artists.levels import Levels
from hci.methods.artists.panel import Floats, Panel, Positions

WINDOW = 24
TREND_DOUBT = 4.0
"""Twelve lots spread over the window keep half their trend."""
BETA_DOUBT = 0.05
"""After two years in which the market moved 16%, a beta is half way from 1 to its estimate."""
BETA_YEARS = 5
HALF_LIFE = 120
START_DOUBT = 100.0
"""With no trust at all in a year's starting level, an artist who sells once a year would have no return."""


class Recent:
    """The lots of the window that ends with `month`."""

    def __init__(self, panel: Panel, month: int) -> None:
        self.panel, self.month, self.lots = panel, month, panel.window(month, WINDOW)
        self.price = panel.price[self.lots]

    def mean(self, values: Floats) -> Floats:
        return self.panel.mean(self.lots, values)

    def field(self, name: str) -> pd.Series:
        lots = self.panel.sales.lots
        return lots[name].iloc[self.lots] if name in lots else pd.Series(np.full(len(self.price), np.nan))

    def counts(self, name: str) -> Floats:
        """A field of counts, in which records write -1 for not known."""
        values = self.field(name).to_numpy(np.float64)
        return np.where(values >= 0, values, np.nan)


@dataclass(frozen=True, eq=False)
class Gauge:
    panel: Panel
    facts: Facts
    high_value: float

    def measure(self, levels: Levels, members: Positions, month: int) -> dict[str, Floats]:
        """Each part's value for `members`; NaN where it is not at hand."""
        recent = Recent(self.panel, month)
        parts = {
            "trend": trend(recent, levels),
            **self._rarity(month),
            **self._liquidity(recent),
            **self._institutional(recent),
        }
        return {
            **{name: values[members] for name, values in parts.items()},
            "excess_return": excess_return(levels, members, month),
        }

    def _fact(self, kind: str, month: int) -> Floats:
        return self.facts.latest(kind, month)[self.panel.artist_of]

    def _rarity(self, month: int) -> dict[str, Floats]:
        artist_of, known = self.panel.artist_of, self._fact("known_works", month)
        held = _first(self._fact("institutional_works", month), self.facts.total("acquisitions", month)[artist_of])
        catalogued = self._fact("catalogued_works", month)
        # Works circulate whatever the segment. Records shorter than five years are scaled up, or all would look rare.
        covered = min(60, month - self.panel.sales.first + 1)
        lots = np.bincount(artist_of, self.panel.sold(month, covered))[artist_of] * 60 / covered
        return {
            "catalogue": _first(self._fact("catalogue_completeness", month), np.minimum(catalogued / known, 1)),
            "held": _first(self._fact("institutional_share", month), np.minimum(held / known, 1)),
            "circulation": lots / known,
        }

    def _liquidity(self, recent: Recent) -> dict[str, Floats]:
        panel, month, unsold = self.panel, recent.month, np.isnan(recent.price)
        days = np.where(recent.price >= self.high_value, recent.counts("days_to_sale"), np.nan)
        # Records that list no unsold lot say nothing of sell-through.
        lists_unsold = np.isin(panel.segment_of, panel.segment_of[panel.member[recent.lots][unsold]])
        return {
            "lots_a_year": panel.sold(month, 12).astype(np.float64),
            "bidders": _first(recent.mean(recent.counts("bidders")), self._fact("bidders", month)),
            "days_to_sale": _first(recent.mean(days), self._fact("days_to_sale", month)),
            "sell_through": np.where(lists_unsold, recent.mean(1.0 - unsold), np.nan),
        }

    def _institutional(self, recent: Recent) -> dict[str, Floats]:
        month, artist_of, guarantee = recent.month, self.panel.artist_of, recent.field("guarantee")
        guaranteed = np.select([guarantee == "yes", guarantee == "no"], [1.0, 0.0], np.nan)
        return {
            "acquisitions": self.facts.total("acquisitions", month, HALF_LIFE)[artist_of],
            "retrospectives": self.facts.total("retrospectives", month, HALF_LIFE)[artist_of],
            "guarantees": _first(recent.mean(guaranteed), self._fact("guarantee_share", month)),
            "gallery_tier": self._fact("gallery_tier", month),
        }


def trend(recent: Recent, levels: Levels) -> Floats:
    """The yearly slope of each member's residuals, shrunk toward none. It takes sales in two different months."""
    panel, lots, residual = recent.panel, recent.lots, levels.residual[recent.lots]
    months = np.where(np.isnan(residual), np.nan, panel.month[lots] - recent.month)
    years = (months - recent.mean(months)[panel.member[lots]]) / 12
    spread = panel.tally(lots, years**2)[0]
    return np.where(spread > 0, panel.tally(lots, years * residual)[0] / (spread + TREND_DOUBT), np.nan)


def excess_return(levels: Levels, members: Positions, month: int) -> Floats:
    """The last 12 months' log return, less beta times the market's. Beta comes from the five years before."""
    returns = np.array([levels.year_return(members, month - 12 * years) for years in range(BETA_YEARS + 1)])
    seen = ~np.isnan(returns)
    market = np.nansum(returns, axis=1, keepdims=True) / np.maximum(seen.sum(axis=1, keepdims=True), 1)
    beta = (np.nansum((returns * market)[1:], axis=0) + BETA_DOUBT) / ((seen * market**2)[1:].sum(axis=0) + BETA_DOUBT)
    return np.asarray(returns[0] - beta * market[0])


def following_return(panel: Panel, levels: Levels, members: Positions, month: int) -> Floats:
    """How far each member's level rose against the segment in the 12 months after `month`.

    It leans little on the level known at `month`. That level lags behind a trend, and catching up is no return.
    """
    lots, everyone = panel.window(month + 12, 12), np.arange(len(panel.artist_of))
    start, doubt = levels.own_at(everyone, month), START_DOUBT * levels.doubt_at(everyone, month)
    later = panel.month[lots], panel.member[lots], levels.residual[lots]
    return changes_since(month, start, doubt, levels.own_drift, *later)[members]


def _first(best: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(best), otherwise, best)
