"""The repeat-sales index of Bailey, Muth and Nourse, with Case and Shiller's weights on request."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from hci.dataset.dataset import Dataset
from hci.dataset.loading import Sources
from hci.design import indicators
from hci.errors import InputError, check_choice
from hci.files.locating import Input
from hci.methods.regression.effects import Effects
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import Codes, Fit, Floats, least_squares
from hci.methods.regression.results import (
    Details,
    check_shared,
    choose_base,
    load_prices,
    sub_indices,
    warn_if_thin,
)
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_fit import renumbered
from hci.methods.resales import Pairs, consecutive_pairs
from hci.series.index_series import IndexSeries

WEIGHTS = ("equal", "case-shiller")


def repeat_sales(
    sources: Sources,
    *,
    period: str | None = None,
    base: str | int | None = None,
    artists: str | Sequence[str] | None = None,
    by: str | None = None,
    weights: str = "equal",
    errors: str | None = None,
    prices_are: str | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Any,
) -> IndexSeries:
    """Regress the log change between consecutive prices of each id on the periods. `n` counts the pairs in a period.

    weights: "equal", or "case-shiller", which counts a pair for less the longer it spans.
    errors: "classical", "robust" (the default with weights) or "clustered" by id (the default for listings).
    The other options are those of `hci.sets`.
    """
    check_shared(period, errors, level)
    check_choice("--weights", weights, WEIGHTS)
    artists = as_list(artists)
    data = only(
        load_prices(sources, period, prices_are, premiums, flat_premium, reading), "artist", artists, "--artist"
    )
    data.require("id", "a repeat-sales index")
    data.require_periods()
    data = _resold(data.leave_out(data.codes("id") < 0, "with no id"))
    errors = errors or ("clustered" if data.listings else "classical" if weights == "equal" else "robust")

    model = _PairModel(data, data.codes("id"), weights == "case-shiller", errors)
    pairs = model.pairs(slice(None))
    fit = model.fit(pairs)
    effects = model.effects(pairs, fit)
    details = Details()
    details.note("pairs", f"{len(pairs.items):,} pairs of consecutive prices.")
    if model.by_holding and np.ptp(fit.weights) == 0:
        details.note(
            "equal-weights", "Pairs that span longer are no noisier here, so the Case-Shiller weights are all equal."
        )
    position = choose_base(data, effects, base, None, details)
    rows = effects.rows(data.labels, position, level, data.scale)
    warn_if_thin(rows, effects.counts, errors, details)
    settings = {
        "base": None if base is None else str(base),
        "artists": artists,
        "by": by,
        "weights": weights,
        "errors": errors,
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
    return data.leave_out(once, "with no price of the same id in another period")


@dataclass(frozen=True, eq=False)
class _PairModel:
    data: Dataset
    items: Codes
    by_holding: bool
    errors: str

    def pairs(self, rows: Codes | slice) -> Pairs:
        return consecutive_pairs(self.items[rows], self.data.periods[rows], self.data.rows["price"].to_numpy()[rows])

    def fit(self, pairs: Pairs) -> Fit:
        count = len(self.data.labels)
        fit = fit_pairs(pairs, count)
        if self.by_holding:
            return fit_pairs(pairs, count, holding_weights(fit.residuals, pairs.second - pairs.first))
        return fit

    def effects(self, pairs: Pairs, fit: Fit) -> Effects:
        touching = np.bincount(np.concatenate([pairs.first, pairs.second]), minlength=len(self.data.labels))
        return Effects.of(fit, touching, self.errors, renumbered(pairs.items))

    def effects_among(self, rows: Codes) -> Effects | None:
        pairs = self.pairs(rows)
        return self.effects(pairs, self.fit(pairs)) if len(pairs.items) else None


def fit_pairs(pairs: Pairs, count: int, weights: Floats | None = None) -> Fit:
    design = indicators(pairs.second, count) - indicators(pairs.first, count)
    return least_squares(design, pairs.changes, by_chains, weights=weights)


def holding_weights(residuals: Floats, gaps: Codes) -> Floats:
    """One over the variance, modelled as a + b x the periods between the sales.

    Neither can be negative, or some pairs would get no weight at all. Where quick resales are the noisier, b is 0
    and the weights are equal.
    """
    terms = np.column_stack([np.ones(len(gaps)), gaps])
    variances = terms @ nnls(terms, residuals**2)[0]
    return variances.mean() / variances if variances.all() else np.ones(len(gaps))
