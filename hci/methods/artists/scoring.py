"""Scoring month after month. Nothing here reads past the month that it is scoring."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hci.dataset.loading import Sources
from hci.dataset.options import file_setting
from hci.errors import InputError, check_at_least, did_you_mean
from hci.files.locating import Input
from hci.files.spelling import key
from hci.findings import Finding, note, warning
from hci.methods.artists.factors import FACTORS, factors_of, score_of, standardise_parts
from hci.methods.artists.facts import match_facts, read_facts
from hci.methods.artists.levels import LevelModel, Levels
from hci.methods.artists.panel import Floats, Positions, arrange
from hci.methods.artists.parts import WINDOW, Gauge, following_return
from hci.methods.artists.sales import CURRENCY, load_sales, month_label, several
from hci.methods.artists.weights import SegmentWeights, Weights, fixed_weights

HIGH_VALUE = 500_000
REFIT = 12
FIRST_SCORE = 12
"""Months of records before anything is scored."""


@dataclass(frozen=True, eq=False)
class Scores:
    """The members with a sale in the 24 months to `month`."""

    month: int
    members: Positions
    lots: Positions
    parts: dict[str, Floats]
    standardised: dict[str, Floats]
    factors: Floats
    score: Floats
    weights: Floats
    pairs: Positions
    """These two have a row for each segment."""
    levels: Levels


class Scorer:
    """Reads the sales and the facts, having first checked the options that every Hammer function shares."""

    def __init__(
        self,
        sources: Sources,
        facts: Input | Sequence[Input] | None = None,
        weights: Weights = "calibrated",
        heritage: Sequence[str] = (),
        high_value: float = HIGH_VALUE,
        **reading: Any,
    ) -> None:
        self._fixed, self._heritage = fixed_weights(weights), several(heritage)
        check_at_least("--high-value", high_value, 0)
        fact_rows, accounts = read_facts(several(facts), reading.get("dates"))
        self.sales = sales = load_sales(sources, with_unsold=True, **reading)
        self.first = sales.first + FIRST_SCORE - 1
        if self.first > sales.last:
            raise InputError(f"{sales.name}: the sales run from {sales.span}. A score needs {FIRST_SCORE} months.")
        self.panel = arrange(sales)
        self.model = LevelModel(self.panel)
        selling = np.unique(self.panel.artist_of[self.model.member])
        self.facts = match_facts(fact_rows, accounts, sales.artists, selling)
        self._gauge = Gauge(self.panel, self.facts, high_value)
        self.settings = {
            "facts": [file_setting(source) for source in several(facts)],
            "weights": weights if isinstance(weights, str) else {name: float(w) for name, w in weights.items()},
            "heritage": list(self._heritage),
            "high_value": high_value,
            **sales.settings,
        }

    def months(self, last: int) -> Iterator[Scores]:
        panel = self.panel
        weights = SegmentWeights(panel.segments.tolist(), self._fixed, self._heritage)
        awaiting: dict[int, tuple[Positions, Floats]] = {}
        for month in range(self.first, last + 1):
            if month == self.first or closes(month, REFIT):
                levels = self.model.fit(month)
            sold = panel.sold(month, WINDOW)
            members = np.flatnonzero(sold)
            segment = panel.segment_of[members]
            parts = self._gauge.measure(levels, members, month)
            standardised = standardise_parts(parts, segment)
            factors = factors_of(standardised, parts["circulation"])
            if month - 12 in awaiting:
                then, factors_then = awaiting.pop(month - 12)
                weights.learn(panel.segment_of[then], factors_then, following_return(panel, levels, then, month - 12))
            if closes(month, 3):
                awaiting[month] = members, factors
            weights.update(segment, factors, closes(month, 3))
            score = score_of(factors, weights.weights[segment])
            yield Scores(
                month,
                members,
                sold[members],
                parts,
                standardised,
                factors,
                score,
                weights.weights,
                weights.pairs,
                levels,
            )

    def month(self, wanted: int | None) -> Scores:
        """One month's scores; by default the last."""
        month = self.sales.last if wanted is None else wanted
        if not self.first <= month <= self.sales.last:
            raise InputError(
                f"{self.sales.name}: has scores from {month_label(self.first)} to {month_label(self.sales.last)}, "
                f"so none in {month_label(month)}. Choose another --month."
            )
        return next(scores for scores in self.months(month) if scores.month == month)

    def findings(self, latest: Scores) -> list[Finding]:
        """Of any result that ends with these scores."""
        stated = self.model.traits.stated.items()
        traits = ", ".join(name + (f" ({share:.0%} of lots)" if share < 0.9 else "") for name, share in stated if share)
        unadjusted = "the lots have no medium or size, so a change in what is sold counts as a change in price."
        found = [
            *self.facts.findings,
            note("fields", f"Prices are adjusted for {traits}.") if traits else warning("no-fields", unadjusted),
        ]
        if absent := [name for name, own in zip(FACTORS, latest.factors.T, strict=True) if np.isnan(own).all()]:
            seen = f"No artist has {' or '.join(absent)} in {month_label(latest.month)}."
            found.append(note("absent-factors", seen, "See --facts."))
        peers = np.bincount(self.panel.segment_of[latest.members])
        if alone := int((peers == 1).sum()):
            seen = (
                f"{alone} of {(peers > 0).sum()} segments have a single artist, who has no peers and so counts as "
                "average."
            )
            found.append(warning("no-peers", seen, "To score all artists against each other, add --without sector."))
        currency = self.sales.data.currency
        if "days_to_sale" in self.sales.lots and currency not in (None, CURRENCY):
            seen = f"Days to sale count lots from {currency} {self._gauge.high_value:,.0f}."
            found.append(note("high-value", seen, "See --high-value."))
        segments = {key(name): name for name in self.panel.segments}
        return found + [
            warning("absent-segment", f"--heritage {name!r} is no segment here.{did_you_mean(name, segments.values())}")
            for name in self._heritage
            if key(name) not in segments
        ]


def closes(month: int, months: int) -> bool:
    """Whether a month ends a quarter (3), a half-year (6) or a year (12)."""
    return (month + 1) % months == 0
