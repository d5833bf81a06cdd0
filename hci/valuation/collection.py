"""`hci.value_collection`: each holding's value, and the total, in every period of a series."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.baseline.reach import fall_back_fields
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.display import Shown, Summary
from hci.errors import InputError, check_choice, check_level
from hci.files.cells import Sheet
from hci.files.locating import Input
from hci.findings import Finding, Remarks, note, warning
from hci.ledger.lookup import SeriesInput, read_series
from hci.markets.matching import find
from hci.markets.table import CleanTable
from hci.review.acceptance import still_open
from hci.series.deflating import DEFLATED
from hci.series.deriving import spread
from hci.series.index_series import OK, IndexSeries
from hci.series.marks import status_of
from hci.series.values import HEADLINE
from hci.valuation.items import places_of, price_items
from hci.valuation.movement import Movement, movement_of
from hci.valuation.purchases import Purchases, read_purchases
from hci.valuation.totals import shared_model_variance, total_bounds
from hci.valuation.values import beside_given, spans


@dataclass(frozen=True, eq=False, repr=False)
class Collection(Remarks, Shown):
    """A collection's values through time. Every period values the same items, whenever they were bought."""

    totals: pd.DataFrame
    """For each period: `value`, `lower`, `upper`, the number `n` of items, and the series' `status`."""
    items: pd.DataFrame
    """The holdings' rows, with `value`, `lower` and `upper` in the last period, their `basis`, and any `reason`."""
    history: pd.DataFrame
    """For each `item`, numbered from 1, and each `period`: `value`, `lower` and `upper`."""
    level: float
    baseline: Baseline
    series: IndexSeries
    findings: tuple[Finding, ...]

    def _view(self) -> Summary:
        return Summary("Collection", {"Items": f"{len(self.items):,}"}, self.totals, self.findings)


def value_collection(
    baseline: Baseline | str | os.PathLike[str],
    holdings: Input | CleanTable,
    series: SeriesInput,
    *,
    basis: Literal["purchase", "model"] = "purchase",
    level: float = 0.95,
    fall_back: str | Sequence[str] = (),
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> Collection:
    """Value each holding, and their total, in every period of a series.

    Args:
        baseline: A baseline, or its folder or address.
        holdings: A file or DataFrame with a row for each item, and optionally `purchase price` and `purchase date`.
        series: A published series' name, a series, or an index file. If it was scored with this baseline, each item
            moves with its own class, and otherwise with the whole index.
        basis: With "purchase", an item with a purchase price and date starts from them. With "model", none does.
        level: The confidence level of the intervals.
        fall_back: The fields, or "all", in which a level that the baseline never saw is averaged over similar items.
        jobs: The number of cores to use.
        **reading: The keywords of `hci.read`, for the holdings.
    """
    check_level(level)
    check_choice("--basis", basis, ("purchase", "model"))
    frozen, options, index = load(baseline), ReadOptions(**reading), read_series(series)
    _check_same_market(frozen, index)
    movement = movement_of(frozen, index)
    priced, sheet = price_items(frozen, holdings, options, jobs, fall_back_fields(frozen, fall_back))
    table, places = priced.data.tables[0], places_of(priced)
    count = len(table.rows) + len(table.rejected)
    if not len(places):
        causes = "; ".join(map(str, priced.data.sources()[0].left_out))
        raise InputError(f"{sheet.name}: no item can be valued: {causes}. `hci value` gives each row's reason.")
    purchases = Purchases.none(count)
    if basis == "purchase":
        purchases = read_purchases(sheet, count, options, movement, frozen.manifest["currency"])
    bought, classes = purchases.periods[places], priced.classes
    by_model = bought < 0
    start = np.where(by_model, priced.expected, purchases.prices[places] / np.exp(movement.logs[classes, bought]))
    values = start[:, None] * np.exp(movement.logs[classes])
    variances = np.array(
        [
            movement.variances[own] if at < 0 else movement.change_variances(own, at)
            for own, at in zip(classes, bought, strict=True)
        ]
    )
    extra = by_model * (0.0 if priced.variance is None else priced.variance)

    # The items of a class share its level's error. Where all move with the whole index, all share that.
    sharing = classes * movement.own.any()
    common = sum((values * np.sqrt(variances))[sharing == own].sum(axis=0) ** 2 for own in np.unique(sharing))
    common += shared_model_variance(frozen, priced, values * by_model[:, None])
    lower, upper = total_bounds(frozen, values, classes, extra, common, level)
    starts = {*movement.anchors * bool(by_model.any()), *(movement.periods[at] for at in bought[~by_model])}
    marked = _marks(index, movement.periods, starts)
    statuses = [status_of(f for f in marked if f.period == period) for period in movement.periods]
    totals = {"value": values.sum(axis=0), "lower": lower, "upper": upper, "n": len(values), "status": statuses}

    length = len(movement.periods)
    bounds = values.reshape(-1, 1) * spans(frozen, classes.repeat(length), level, (variances + extra[:, None]).ravel())
    history = pd.DataFrame(
        {"item": (places + 1).repeat(length), "period": movement.periods * len(values), "value": values.ravel()}
    ).assign(lower=bounds[:, 0], upper=bounds[:, 1])
    latest = history.iloc[length - 1 :: length, 2:].assign(basis=np.where(by_model, "model", "purchase"))
    money = frozen.manifest["currency"] or "the currency of the baseline"
    said = f"Values are in {money}, with {100 * level:g}% intervals."
    return Collection(
        pd.DataFrame({"period": movement.periods, **totals}),
        beside_given(holdings, sheet, priced, latest),
        history,
        level,
        frozen,
        index,
        (
            *priced.data.findings,
            note("basis", said),
            *purchases.findings,
            *_cautions(sheet, count, len(values), index, movement),
            *_about_the_last(marked, movement.periods[-1], statuses[-1]),
        ),
    )


def _check_same_market(baseline: Baseline, series: IndexSeries) -> None:
    theirs, ours = series.definition.get("currency"), baseline.manifest["currency"]
    if theirs and ours and theirs != ours:
        raise InputError(
            f"The series is in {theirs}, and the baseline in {ours}. Make the series with --currency {ours}."
        )


def _marks(series: IndexSeries, periods: list[str], starts: set[str]) -> list[Finding]:
    """Each period's own findings, and the doubts about the periods that the values start from."""
    own = [f for f in series.findings if f.group is None and f.period in periods]
    return [*own, *spread(own, HEADLINE, starts, periods, "where values start")]


def _about_the_last(marked: list[Finding], last: str, status: str) -> list[Finding]:
    if status == OK:
        return []
    doubted = any(review.period == last for review in still_open(marked))
    return [Finding("series-status", "review" if doubted else "warning", f"The status for {last} is: {status}.")]


def _cautions(sheet: Sheet, count: int, valued: int, series: IndexSeries, movement: Movement) -> list[Finding]:
    codes = {finding.code for finding in series.findings}
    said = {
        "not-valued": (
            valued < count,
            f"The total covers {valued:,} of {count:,} items. The others have no value, and each has its reason.",
        ),
        "quantities": (
            find(sheet.headers, ["quantity", "qty"]),
            "Each row counts as one item, and the column of quantities is not used.",
        ),
        "no-interval": (
            series.rows["lower"].isna().all(),
            "The series has no intervals, so those of the values leave out its error.",
        ),
        "no-classes": (
            not movement.own.any(),
            "The series has no levels for this baseline's classes, so every item moves with the whole index. "
            "The intervals do not allow for classes that moved apart.",
        ),
        "real-terms": (
            DEFLATED in codes,
            "The series is in real terms, so the values leave out inflation. They are not current prices.",
        ),
    }
    return [warning(code, sentence) for code, (applies, sentence) in said.items() if applies]
