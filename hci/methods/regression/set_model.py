"""The comparable-set regression on a sample: which lots enter, with what weights, and the effects that come out."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.files.spelling import key
from hci.methods.regression.composite import Member, composite
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Codes, Fit, Floats
from hci.methods.regression.sample import Sample
from hci.methods.regression.set_fit import fit_sets, sold_once
from hci.methods.regression.weights import artist_weights, cap_weights, effective_counts

METHODS = ("corrected", "paper")
Rows = Codes | slice


def with_comparables(sample: Sample, needs_artists: bool) -> Sample:
    """Leave out the rows that have nothing to be compared with."""
    if needs_artists:
        sample.require("artist", "an index of artists")
        sample = sample.leave_out(sample.codes("artist") < 0, "by an unknown artist")
    sample = sample.leave_out(sample.codes("set") < 0, "in no set (untitled, or with no artist, id or set)")
    alone = sold_once(sample.codes("set"))
    if alone.all():
        raise InputError(
            f"{sample.name}: no set has more than one price, so no change can be measured. "
            "Make the sets wider with --set-by, or use `hci time-dummy`."
        )
    return sample.leave_out(alone, "with no other price in their set")


@dataclass(frozen=True, eq=False)
class SetModel:
    sample: Sample
    weighting: str
    errors: str
    paper: bool = False
    collection: Mapping[str, float] | None = None
    carry: int | None = None

    @cached_property
    def sets(self) -> Codes:
        return self.sample.codes("set")

    @cached_property
    def artists(self) -> Codes:
        return self.sample.codes("artist")

    @cached_property
    def whole(self) -> Fit:
        return self.fit(slice(None))

    def usable(self, rows: Codes) -> Codes:
        """Those of some rows whose set has another among them."""
        return rows[~sold_once(self.sets[rows])]

    def fit(self, rows: Rows) -> Fit:
        periods, totals = self.sample.periods[rows], self.sample.rows["price"].to_numpy()[rows]
        # Per unit, so that a drift in size within a band is not taken for a change in price.
        unit = self.sample.market.unit
        prices = totals if unit is None else totals / self.sample.rows[unit].to_numpy()[rows]
        weights = None
        if self.weighting == "cap":
            weights = cap_weights(totals, self.sets[rows], periods)
        elif self.weighting == "artist":
            weights = artist_weights(self.artists[rows], periods, self._holdings())
        return fit_sets(prices, self.sets[rows], periods, len(self.sample.labels), weights, self.paper)

    def effects(self) -> Effects:
        if self.carry is None:
            return Effects.of(self.whole, self.sample.counts(), self.errors)
        effects = self._carried(np.arange(len(self.sets)), self.carry)
        if effects is None:
            raise InputError(f"{self.sample.name}: no artist has a set that sold in two periods. Widen --set-by.")
        return effects

    def effects_among(self, rows: Codes) -> Effects | None:
        if self.carry is not None:
            return self._carried(rows, self.carry)
        rows = self.usable(rows)
        return Effects.of(self.fit(rows), self.counts(rows), self.errors) if len(rows) else None

    def independent_prices(self) -> Floats:
        clusters = self.sets if self.errors == "clustered" else None
        return effective_counts(self.whole.weights, self.sample.periods, len(self.sample.labels), clusters)

    def counts(self, rows: Codes) -> Codes:
        return np.bincount(self.sample.periods[rows], minlength=len(self.sample.labels))

    def _holdings(self) -> Floats | None:
        if self.collection is None:
            return None
        held = {key(artist): weight for artist, weight in self.collection.items()}
        return np.array([held.get(key(artist), 0.0) for artist in self.sample.rows["artist"].cat.categories])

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
            members, len(self.sample.labels), carry, squares / freedom if freedom else np.nan, freedom, self.paper
        )
