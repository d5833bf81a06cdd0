"""From period effects to an IndexSeries: the base, sub-indices, and what the user should be told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from hci import periods
from hci.dataset.dataset import Dataset
from hci.dataset.loading import Needs, Sources, load, options_for
from hci.errors import InputError, check_choice, check_level
from hci.files.locating import Input
from hci.findings import Finding
from hci.markets.market import Field, load_market
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import ERRORS, Codes, Floats
from hci.review.evidence import Pull
from hci.review.sales import reviewed_sales
from hci.review.support import FEW, thin_periods, weak_links, without_empty_intervals
from hci.series.filtering import filtered
from hci.series.index_series import IndexSeries


@dataclass
class Details:
    """What a method gathers as it goes, beside the index itself."""

    findings: list[Finding] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    group_covariances: dict[str, pd.DataFrame] = field(default_factory=dict)
    base: str | None = None
    comparisons: Comparisons | None = None
    pull: Pull = "log"
    fields: Sequence[str] = ()
    """The characteristics that the prices were compared by."""

    def based_at(self, data: Dataset, position: int) -> None:
        self.base = data.labels[position]
        self.note("base", f"{self.base} = {data.scale:g}.")

    def note(self, code: str, message: str, advice: str = "") -> None:
        self.findings.append(Finding(code, "note", message, advice))

    def warn(self, code: str, message: str, advice: str = "") -> None:
        self.findings.append(Finding(code, "warning", message, advice))

    def series(
        self,
        method: str,
        data: Dataset,
        rows: pd.DataFrame,
        covariance: pd.DataFrame | None,
        settings: Mapping[str, Any],
        groups: pd.DataFrame | None = None,
    ) -> IndexSeries:
        """The series, reviewed, and then smoothed if its settings say so."""
        assert self.comparisons is not None
        settings = {"period": data.period, **settings, **data.options.settings()}
        rows, covariance = self.supported(data, rows, covariance, self.comparisons.groups, str(self.base))
        series = IndexSeries(
            rows,
            method,
            settings["level"],
            groups=groups,
            settings={name: value for name, value in settings.items() if value not in (None, [])},
            sources=data.sources(),
            tables=self.tables,
            findings=(*data.findings, *self.findings),
            covariance=covariance,
            group_covariances=self.group_covariances,
            definition=data.definition(self.base),
        )
        residuals, weights = self.comparisons.residuals, self.comparisons.weights
        series = reviewed_sales(series, data, residuals, weights, pull=self.pull, fields=self.fields)
        return filtered(series, settings.get("smooth"))

    def supported(
        self,
        data: Dataset,
        rows: pd.DataFrame,
        covariance: pd.DataFrame | None,
        compared_within: Codes,
        base: str,
        group: str | None = None,
    ) -> tuple[pd.DataFrame, pd.DataFrame | None]:
        """Mark the values of the index, or of a sub-index, that few sales link. Take away bounds of no width."""
        rows, covariance, found = without_empty_intervals(rows, covariance, base)
        found += weak_links(data, rows, compared_within, base)
        if group is not None:
            found += thin_periods(rows)
        self.findings += [finding.at(finding.period, group) for finding in found]
        return rows, covariance


def load_prices(
    sources: Sources,
    period: str | None,
    prices_are: str | None,
    premiums: Input | None,
    flat_premium: float | None,
    reading: Mapping[str, Any],
    market: str | None = None,
) -> Dataset:
    """Prices with the buyer's premium. Any market's rows may name their comparable set."""
    keywords = {**reading, "prices_are": prices_are, "premiums": premiums, "flat_premium": flat_premium}
    options = with_sets = options_for(sources, keywords, market)
    if options.market is not None and "set" not in (own := load_market(options.market)).fields:
        with_sets = replace(
            options, market=own.model_copy(update={"fields": {**own.fields, "set": Field(kind="text")}})
        )
    data = load(sources, with_sets, period, Needs())
    return replace(data, options=replace(data.options, market=options.market))


def check_shared(period: str | None, errors: str | None, level: float) -> None:
    check_level(level)
    if period is not None:
        check_choice("--period", period, periods.PERIODS)
    if errors is not None:
        check_choice("--errors", errors, ERRORS)


def listed(names: Sequence[str], most: int = 6) -> str:
    """
    >>> listed(["a", "b", "c"], most=2)
    'a, b and 1 more'
    """
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def choose_base(
    data: Dataset, effects: Effects, asked: str | int | None, preferred: int | None, details: Details
) -> int:
    """The user's base; or the method's preferred one; or the first period that can be compared with another."""
    busiest = effects.busiest_chain()
    if not busiest.any():
        raise InputError(
            f"{data.name}: nothing comparable has a price in two different periods, so no change can be measured. "
            "Add data, or compare more widely."
        )
    better = f"--base {data.labels[busiest.argmax()]}"
    if asked is not None:
        base = data.position(asked)
        if not effects.compares(base):
            raise InputError(
                f"{data.name}: no other period is linked to {asked}, so it cannot be the base. Try {better}."
            )
    elif preferred is not None and effects.compares(preferred):
        base = preferred
    else:
        base = first_comparable(effects)
    if not busiest[base]:
        details.warn(
            "unlinked", "more prices lie in periods that are not linked to the base.", f"See those with {better}."
        )
    details.based_at(data, base)
    return base


def first_comparable(effects: Effects) -> int:
    return next(period for period in range(len(effects.counts)) if effects.compares(period))


def warn_if_thin(rows: pd.DataFrame, effective: Floats | Codes, errors: str, details: Details) -> None:
    """Robust and clustered errors learn a period's noise from its own residuals, which a few prices understate."""
    thin = rows["period"][rows["index"].notna() & (effective < FEW)].tolist()
    if thin and errors != "classical":
        details.warn(
            "thin",
            f"{listed(thin)}: in effect fewer than {FEW} independent prices, so {errors} intervals may be too narrow.",
        )
