"""The repeat-sales index of Bailey, Muth and Nourse, with Case and Shiller's weights on request."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import nnls

from hci.dataset.options import ReadOptions
from hci.errors import InputError, check_choice
from hci.files.locating import Input, Inputs
from hci.methods.regression.effects import Effects
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import Codes, Fit, Floats, indicators, least_squares
from hci.methods.regression.results import (
    Findings,
    check_shared,
    choose_base,
    premium_settings,
    sub_indices,
    warn_if_thin,
)
from hci.methods.regression.sample import Sample, read_sample
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_fit import renumbered
from hci.methods.resales import Pairs, consecutive_pairs
from hci.series.index_series import IndexSeries

WEIGHTS = ("equal", "case-shiller")


def repeat_sales(
    sources: Inputs,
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
    options, artists = ReadOptions(**reading), as_list(artists)
    premium_options = {"prices_are": prices_are, "premiums": premiums, "flat_premium": flat_premium}
    sample = only(read_sample(sources, options, period, premium_options), "artist", artists, "--artist")
    sample.require("id", "a repeat-sales index")
    sample.require_periods()
    sample = _resold(sample.leave_out(sample.codes("id") < 0, "with no id"))
    errors = errors or ("clustered" if sample.listings else "classical" if weights == "equal" else "robust")

    model = _PairModel(sample, sample.codes("id"), weights == "case-shiller", errors)
    pairs = model.pairs(slice(None))
    fit = model.fit(pairs)
    effects = model.effects(pairs, fit)
    findings = Findings([f"{len(pairs.items):,} pairs of consecutive prices."])
    if model.by_holding and np.ptp(fit.weights) == 0:
        findings.notes.append("Pairs that span longer are no noisier here, so the Case-Shiller weights are all equal.")
    position = choose_base(sample, effects, base, None, findings)
    rows = effects.rows(sample.labels, position, level, sample.scale)
    warn_if_thin(rows, effects.counts, errors, findings)
    settings = {
        "period": sample.period,
        "base": None if base is None else str(base),
        "artists": artists,
        "by": by,
        "weights": weights,
        "errors": errors,
        "level": level,
        **premium_settings(premium_options),
        **options.settings(),
    }
    groups = sub_indices(sample, by, model.effects_among, position, level, errors, findings)
    return findings.series("repeat_sales", sample, rows, settings, groups)


def _resold(sample: Sample) -> Sample:
    periods = pd.Series(sample.periods).groupby(sample.codes("id"))
    once = (periods.transform("min") == periods.transform("max")).to_numpy()
    if once.all():
        raise InputError(
            f"{sample.name}: no id has a price in two different periods, so there are no repeat sales. "
            "Choose a shorter --period, or use `hci sets` or `hci time-dummy`."
        )
    return sample.leave_out(once, "with no price of the same id in another period")


@dataclass(frozen=True, eq=False)
class _PairModel:
    sample: Sample
    items: Codes
    by_holding: bool
    errors: str

    def pairs(self, rows: Codes | slice) -> Pairs:
        return consecutive_pairs(
            self.items[rows], self.sample.periods[rows], self.sample.rows["price"].to_numpy()[rows]
        )

    def fit(self, pairs: Pairs) -> Fit:
        count = len(self.sample.labels)
        fit = fit_pairs(pairs, count)
        if self.by_holding:
            return fit_pairs(pairs, count, holding_weights(fit.residuals, pairs.second - pairs.first))
        return fit

    def effects(self, pairs: Pairs, fit: Fit) -> Effects:
        touching = np.bincount(np.concatenate([pairs.first, pairs.second]), minlength=len(self.sample.labels))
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
