"""The comparable-set regression on a dataset: which lots enter, with what weights, and the effects that come out."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.files.spelling import key
from hci.markets.auctions.names import spelt_as
from hci.methods.regression.composite import Member, composite
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Codes, Fit, Floats
from hci.methods.regression.set_fit import fit_sets, sold_once
from hci.methods.regression.weights import artist_weights, cap_weights, effective_counts
from hci.review.coverage import ALONE_IN_SET

METHODS: tuple[Literal["corrected", "paper"], ...] = ("corrected", "paper")
Rows = Codes | slice


def with_comparables(data: Dataset, needs_artists: bool) -> Dataset:
    """Leave out the rows that have nothing to be compared with."""
    if needs_artists:
        data.require("artist", "an index of artists")
        data = data.with_known_artists()
    data = data.leave_out(data.codes("set") < 0, "in no set (untitled, or with no artist, id or set)")
    alone = sold_once(data.codes("set"))
    if alone.all():
        raise InputError(
            f"{data.name}: no set has more than one price, so no change can be measured. "
            "Make the sets wider with --set-by, or use `hci time-dummy`."
        )
    return data.leave_out(alone, ALONE_IN_SET)


@dataclass(frozen=True, eq=False)
class SetModel:
    data: Dataset
    weighting: str
    errors: str
    paper: bool = False
    collection: Mapping[str, float] | None = None
    carry: int | None = None

    @cached_property
    def sets(self) -> Codes:
        return self.data.codes("set")

    @cached_property
    def artists(self) -> Codes:
        return self.data.codes("artist")

    @cached_property
    def whole(self) -> Fit:
        return self.fit(slice(None))

    def usable(self, rows: Codes) -> Codes:
        """Those of some rows whose set has another among them."""
        return rows[~sold_once(self.sets[rows])]

    def fit(self, rows: Rows) -> Fit:
        periods, totals = self.data.periods[rows], self.data.rows["price"].to_numpy()[rows]
        # Per unit, so that a drift in size within a band is not taken for a change in price.
        unit = self.data.market.unit
        prices = totals if unit is None else totals / self.data.rows[unit].to_numpy()[rows]
        weights = None
        if self.weighting == "cap":
            weights = cap_weights(totals, self.sets[rows], periods)
        elif self.weighting == "artist":
            weights = artist_weights(self.artists[rows], periods, self._holdings())
        return fit_sets(prices, self.sets[rows], periods, len(self.data.labels), weights, self.paper)

    def effects(self) -> Effects:
        if self.carry is None:
            return Effects.of(self.whole, self.data.counts(), self.errors)
        effects = self._carried(np.arange(len(self.sets)), self.carry)
        if effects is None:
            raise InputError(f"{self.data.name}: no artist has a set that sold in two periods. Widen --set-by.")
        return effects

    def effects_among(self, rows: Codes) -> Effects | None:
        if self.carry is not None:
            return self._carried(rows, self.carry)
        rows = self.usable(rows)
        return Effects.of(self.fit(rows), self.counts(rows), self.errors) if len(rows) else None

    def independent_prices(self) -> Floats:
        clusters = self.sets if self.errors == "clustered" else None
        return effective_counts(self.whole.weights, self.data.periods, len(self.data.labels), clusters)

    def counts(self, rows: Codes) -> Codes:
        return np.bincount(self.data.periods[rows], minlength=len(self.data.labels))

    def _holdings(self) -> Floats | None:
        if self.collection is None:
            return None
        artists = self.data.rows["artist"]
        names = spelt_as(pd.Index(list(self.collection), dtype="str"), artists.dropna().unique().tolist())
        held = dict(zip(map(key, names), self.collection.values(), strict=True))
        return np.array([held.get(key(artist), 0.0) for artist in artists.cat.categories])

    def _carried(self, rows: Codes, carry: int) -> Effects | None:
        """Artists' errors share one variance, since many an artist has too few sales to show their own."""
        members, squares, freedom = [], 0.0, 0
        for _, positions in pd.Series(rows).groupby(self.artists[rows]):
            if not len(own := self.usable(positions.to_numpy())):
                continue
            fit, counts = self.fit(own), self.counts(own)
            chain = np.flatnonzero(
                Effects(fit.coefficients, fit.inverse, fit.freedom, fit.links, counts).busiest_chain()
            )
            if len(chain):
                members.append(Member(chain, fit.coefficients[chain], counts[chain], fit.inverse[np.ix_(chain, chain)]))
                squares, freedom = squares + fit.squares, freedom + fit.freedom
        if not members:
            return None
        return composite(
            members, len(self.data.labels), carry, squares / freedom if freedom else np.nan, freedom, self.paper
        )
