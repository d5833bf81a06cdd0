"""The repeat-sales index of Bailey, Muth and Nourse, with Case and Shiller's or Huber's weights on request."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.dataset.keywords import FileKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least, check_choice
from hci.files.locating import Input
from hci.methods.regression.arithmetic import arithmetic_effects, by_value
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Codes, Fit
from hci.methods.regression.pair_fit import WEIGHTS, fit_weighted
from hci.methods.regression.quick_drift import quick_drift
from hci.methods.regression.results import (
    Details,
    check_shared,
    choose_base,
    load_prices,
    warn_if_thin,
)
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_fit import renumbered
from hci.methods.regression.sub_indices import sub_indices
from hci.methods.resales import Pairs, chains, pairs_of
from hci.periods import Period
from hci.review.coverage import NOT_RESOLD
from hci.series.filtering import mode_of
from hci.series.index_series import IndexSeries


def repeat_sales(
    sources: Sources,
    *,
    period: Period | None = None,
    base: str | int | None = None,
    artists: str | Sequence[str] | None = None,
    by: str | None = None,
    formula: Literal["geometric", "arithmetic"] = "geometric",
    weights: Literal["equal", "case-shiller", "huber"] = "equal",
    min_hold: int | None = None,
    errors: Literal["classical", "robust", "clustered"] | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    prices_are: Literal["hammer", "with-premium"] | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Unpack[FileKeywords],
) -> IndexSeries:
    """Regress the log change between consecutive prices of each id on the periods. `n` counts the pairs in a period.

    period: splits rows by their date. It is a year for sales by default, and each file of listings is a snapshot.
    base: the period that is 100, or 1000 for listings.
    artists: keep only these.
    by: a field, for a sub-index of each of its values.
    formula: "geometric", or Shiller's "arithmetic" estimator, which counts each item by its value.
    weights: "equal"; "case-shiller", which counts a pair for less the longer it spans; or "huber", which counts it for
        less the further it lies from the index.
    min_hold: leave out the pairs whose sales are fewer calendar months apart than this.
    errors: "classical", "robust" (the default with weights) or "clustered" by id (the default for listings).
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods.
    prices_are: whether auction prices are "hammer" or "with-premium", where the headers do not say.
    premiums: your own schedules of buyer's premiums.
    flat_premium: the premium, in per cent, of lots that no schedule covers.
    level: the confidence level of the intervals.
    The other keywords are those of `hci.read`.
    """
    mode = mode_of(smooth)
    check_shared(period, errors, level)
    check_choice("--weights", weights, WEIGHTS)
    check_choice("--formula", formula, ("geometric", "arithmetic"))
    if (arithmetic := formula == "arithmetic") and (weights == "huber" or errors == "classical"):
        raise InputError("--formula arithmetic has neither Huber weights nor classical errors. Drop that option.")
    if min_hold is not None:
        check_at_least("--min-hold", min_hold, 0)
    if weights == "huber" and errors == "classical":
        raise InputError("Classical errors do not hold for Huber weights. Use --errors robust or clustered.")
    artists = as_list(artists)
    data = only(
        load_prices(sources, period, prices_are, premiums, flat_premium, reading), "artist", artists, "--artist"
    )
    data.require("id", "a repeat-sales index")
    data.require_periods()
    data = _resold(data.leave_out(data.codes("id") < 0, "with no id"))
    unweighted = weights == "equal" and not arithmetic
    errors = errors or ("clustered" if data.listings else "classical" if unweighted else "robust")

    data, items = _held_for(data, min_hold) if min_hold else (data, data.codes("id"))
    model = _PairModel(data, items, weights, errors, arithmetic)
    pairs = model.pairs(slice(None))
    fit = model.fit(pairs)
    effects = model.effects(pairs, fit)
    details = Details(pull="bounded" if weights == "huber" else "log")
    details.note("pairs", f"{len(pairs.items):,} pairs of consecutive prices.")
    if weights == "case-shiller" and np.ptp(fit.weights) == 0:
        details.note(
            "equal-weights", "Pairs that span longer are no noisier here, so the Case-Shiller weights are all equal."
        )
    position = choose_base(data, effects, base, None, details)
    rows = effects.rows(data.labels, position, level, data.scale)
    warn_if_thin(rows, effects.counts, errors, details)
    details.comparisons = Comparisons.to_index(data, items, rows)
    if arithmetic:
        details.comparisons = by_value(details.comparisons, data, rows)
    if min_hold is None:
        geometric = replace(model, arithmetic=False).effects(pairs, fit) if arithmetic else effects
        details.findings += quick_drift(data, pairs, geometric, position, weights)
    settings = {
        "base": None if base is None else str(base),
        "artists": artists,
        "by": by,
        "formula": formula if arithmetic else None,
        "weights": weights,
        "min_hold": min_hold or None,
        "errors": errors,
        "smooth": mode,
        "level": level,
    }
    groups = sub_indices(data, by, model.effects_among, position, level, errors, details)
    return details.series("repeat_sales", data, rows, effects.from_base(data.labels, position), settings, groups)


def _resold(data: Dataset) -> Dataset:
    periods = pd.Series(data.periods).groupby(data.codes("id"))
    once = (periods.transform("min") == periods.transform("max")).to_numpy()
    if once.all():
        raise InputError(
            f"{data.name}: no id has a price in two different periods, so there are no repeat sales. "
            "Choose a shorter --period, or use `hci sets` or `hci time-dummy`."
        )
    return data.leave_out(once, NOT_RESOLD)


def _held_for(data: Dataset, months: int) -> tuple[Dataset, Codes]:
    """The sales that are in a pair held so long. After a quicker resale, an item counts as a new one."""
    ids = data.codes("id")
    if (pairs := pairs_of(data, ids)).held is None:
        raise InputError(
            f"{data.name}: --min-hold needs the sales' dates. Split the rows by their dates with --period."
        )
    if not (long := pairs.held >= months).any():
        raise InputError(f"{data.name}: no item was held for {months} months between its sales. Lower --min-hold.")
    items = chains(ids, data.periods, pairs.take(long))
    return data.leave_out(items < 0, f"resold within {months} months", "id"), items[items >= 0]


@dataclass(frozen=True, eq=False)
class _PairModel:
    data: Dataset
    items: Codes
    weighting: str
    errors: str
    arithmetic: bool

    def pairs(self, rows: Codes | slice) -> Pairs:
        return pairs_of(self.data, self.items, rows)

    def fit(self, pairs: Pairs) -> Fit:
        return fit_weighted(pairs, len(self.data.labels), self.weighting)

    def effects(self, pairs: Pairs, fit: Fit) -> Effects:
        if self.arithmetic:
            return arithmetic_effects(pairs, fit, self.errors)
        return Effects.of(fit, pairs.touching(len(self.data.labels)), self.errors, renumbered(pairs.items))

    def effects_among(self, rows: Codes) -> Effects | None:
        pairs = self.pairs(rows)
        return self.effects(pairs, self.fit(pairs)) if len(pairs.items) else None
