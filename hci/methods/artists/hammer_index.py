"""`hammer`: the chained index of each segment's best-scoring artists."""

from collections import deque
from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least
from hci.files.locating import Input
from hci.findings import note
from hci.methods.artists.basket import Basket
from hci.methods.artists.factors import FACTORS
from hci.methods.artists.hammer_scores import score_table
from hci.methods.artists.keywords import SalesKeywords
from hci.methods.artists.panel import Floats, Panel, Positions
from hci.methods.artists.parts import WINDOW
from hci.methods.artists.sales import BASE_VALUE, LEADING, month_label
from hci.methods.artists.scoring import HIGH_VALUE, REFIT, Scorer, Scores, closes
from hci.methods.artists.sums import highest
from hci.methods.artists.weights import Weights
from hci.review.sales import reviewed_sales
from hci.series.index_series import IndexSeries

CAVEAT = (
    "This is an open version of a proprietary method, and does not reproduce the commercial index. It has no "
    "interval: its error builds up through selection and chaining, which no simple formula covers."
)


def hammer(
    sources: Sources,
    *,
    facts: Input | Sequence[Input] | None = None,
    weights: Weights = "calibrated",
    top: int = 500,
    heritage: Sequence[str] = (),
    high_value: float = HIGH_VALUE,
    **reading: Unpack[SalesKeywords],
) -> IndexSeries:
    """The monthly index of each segment's `top` artists, weighted by score and rebalanced each June and December.

    `facts` are dated tables about artists. `weights` is "calibrated", "equal", or a weight for each factor.
    `heritage` names segments with a higher floor on the institutional weight, and days to sale count lots from
    `high_value`. Segments are the field `sector`, and come back as `groups`; `n` counts artists. Besides the options
    for reading a file, it takes `houses`, `prices_are`, `premiums` and `flat_premium`.
    """
    check_at_least("--top", top, 1)
    scorer = Scorer(sources, facts, weights, heritage, high_value, **reading)
    sales, book = scorer.sales, _Book(scorer.panel, top)
    for month in range(sales.first, scorer.first):
        book.record(month)
    for scores in scorer.months(sales.last):
        book.advance(scores)
    if not book.constituents:
        raise InputError(
            f"{sales.name}: no artist has a score in any June or December (the sales run from {sales.span}), so the "
            "index cannot start. Add later sales, or give --weights to factors that `hci hammer --month` shows."
        )
    tables = book.tables()
    if scorer.facts.findings:
        tables["matches"] = scorer.facts.matches
    groups = [
        pd.DataFrame(basket.rows).assign(group=name)
        for name, basket in zip(scorer.panel.segments, book.segments, strict=True)
    ]
    base = tables["constituents"]["period"].iloc[0]
    start = f"{base} = {BASE_VALUE}; n counts artists."
    series = IndexSeries(
        pd.DataFrame(book.whole.rows),
        "hammer",
        groups=pd.concat(groups, ignore_index=True) if "sector" in sales.lots else None,
        settings={"top": top, **scorer.settings},
        sources=sales.data.sources(),
        tables=tables,
        definition=sales.data.definition(base),
        findings=(*sales.data.findings, *scorer.findings(scores), note("base", start), note("open-version", CAVEAT)),
    )
    return reviewed_sales(series, sales.data, fields=())


class _Book:
    """The baskets of the segments and of the whole, and the tables that build up beside them."""

    def __init__(self, panel: Panel, top: int) -> None:
        self.panel, self.top = panel, top
        self.whole, self.segments = Basket(), [Basket() for _ in panel.segments]
        self.past_year: deque[tuple[Positions, Floats]] = deque(maxlen=12)
        self.constituents: list[pd.DataFrame] = []
        self.histories: list[pd.DataFrame] = []
        self.weights: list[pd.DataFrame] = []

    def advance(self, scores: Scores) -> None:
        month = scores.month
        for basket in (self.whole, *self.segments):
            basket.revalue(scores.levels, month)
            if closes(month, REFIT):
                basket.link(month)
        self.past_year.append((scores.members, scores.score))
        if closes(month, 3) or month == self.panel.sales.last:
            self.histories.append(_dated(month, score_table(self.panel, scores).set_index(scores.members)))
        if closes(month, 3):
            weights = pd.DataFrame(scores.weights, self.panel.segments.rename("segment"), FACTORS)
            self.weights.append(_dated(month, weights.assign(pairs=scores.pairs).dropna().reset_index()))
        if closes(month, 6):
            self._rebalance(month, self.histories[-1].dropna(subset="score"))
        self.record(month)

    def record(self, month: int) -> None:
        active = self.panel.sold(month, WINDOW)
        sales = np.bincount(self.panel.segment_of, self.panel.sold(month, 1))
        for basket, own in zip((self.whole, *self.segments), (sales.sum(), *sales), strict=True):
            basket.record(month, active, int(own))

    def _rebalance(self, month: int, scored: pd.DataFrame) -> None:
        if scored.empty:
            return
        everyone, members = len(self.panel.artist_of), scored.index.to_numpy()
        past, scores = (np.concatenate(arrays) for arrays in zip(*self.past_year, strict=True))
        known = ~np.isnan(scores)
        total, months = (np.bincount(past[known], own, everyone)[members] for own in (scores[known], None))
        trailing, segment = total / months, self.panel.segment_of[members]
        # Rounded, so that artists whose records are alike tie, and tie the same way on every machine.
        picks = [highest(trailing.round(9), segment == own, self.top) for own in range(len(self.segments))]
        for basket, picked in zip(self.segments, picks, strict=True):
            basket.rebalance(month, members[picked], trailing[picked])
        chosen = np.concatenate(picks)
        self.whole.rebalance(month, members[chosen], trailing[chosen])
        table = scored.iloc[chosen].drop(columns="rests_on")
        table.insert(3, "weight", trailing[chosen] / np.bincount(segment[chosen], trailing[chosen])[segment[chosen]])
        table.insert(4, "trailing_score", trailing[chosen])
        self.constituents.append(table.iloc[np.lexsort((-trailing[chosen].round(9), segment[chosen]))])

    def tables(self) -> dict[str, pd.DataFrame]:
        leaders = self.constituents[-1].nlargest(LEADING, "trailing_score").index
        histories = [table[table.index.isin(leaders)] for table in self.histories]
        parts = {"constituents": self.constituents, "artists": histories, "weights": self.weights}
        return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _dated(month: int, table: pd.DataFrame) -> pd.DataFrame:
    table.insert(0, "period", month_label(month))
    return table
