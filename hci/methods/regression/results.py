"""From period effects to an IndexSeries: the base, sub-indices, and what the user should be told."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.dataset import Dataset
from hci.dataset.loading import Needs, Sources, load, options_for
from hci.errors import InputError, check_choice, check_level
from hci.files.locating import Input
from hci.findings import Finding
from hci.markets.market import Field, load_market
from hci.methods.regression.bands import banded
from hci.methods.regression.effects import Effects
from hci.methods.regression.grouping import comparable
from hci.methods.regression.least_squares import ERRORS, Codes, Floats
from hci.series.index_series import COLUMNS, IndexSeries
from hci.series.marks import OWN_BASE

MAX_GROUPS = 1_000
FEW = 5


@dataclass
class Details:
    """What a method gathers as it goes, beside the index itself."""

    findings: list[Finding] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    group_covariances: dict[str, pd.DataFrame] = field(default_factory=dict)
    base: str | None = None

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
        settings = {"period": data.period, **settings, **data.options.settings()}
        return IndexSeries(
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


def sub_indices(
    data: Dataset,
    by: str | None,
    estimate: Callable[[Codes], Effects | None],
    base: int,
    level: float,
    errors: str,
    details: Details,
) -> pd.DataFrame | None:
    """A regression of its own for each value of `by`. `estimate` takes the positions of the group's rows."""
    if by is None:
        return None
    members = pd.Series(np.arange(len(data.rows))).groupby(_groups(data, by), observed=True)
    if members.ngroups > MAX_GROUPS:
        raise InputError(
            f"--by {by} gives {members.ngroups:,} groups, and the limit is {MAX_GROUPS:,}. Narrow the data first."
        )
    frames, unmeasured = [], []
    for name, positions in members:
        effects = estimate(positions.to_numpy())
        if effects is None or not effects.busiest_chain().any():
            unmeasured.append(str(name))
            continue
        own_base = base if effects.compares(base) else int(effects.busiest_chain().argmax())
        rows = effects.rows(data.labels, own_base, level, data.scale)[COLUMNS]
        if own_base != base:
            mark = replace(OWN_BASE, status=f"{OWN_BASE.status} {data.labels[own_base]}")
            details.findings += [mark.at(period, str(name)) for period in rows["period"][rows["index"].notna()]]
        if (covariance := effects.from_base(data.labels, own_base)) is not None:
            details.group_covariances[str(name)] = covariance
        frames.append(rows.assign(group=str(name)))
    if unmeasured:
        details.note(
            "no-sub-index", f"No sub-index for {listed(unmeasured)}: nothing comparable has a price in two periods."
        )
    if not frames:
        return None
    groups = pd.concat(frames, ignore_index=True)[["group", *COLUMNS]]
    warn_if_thin(
        groups.assign(period=groups["group"] + " in " + groups["period"]), groups["n"].to_numpy(), errors, details
    )
    return groups


def _groups(data: Dataset, by: str) -> pd.Categorical:
    classes = data.market.classes
    if by == "class" and by not in data.market.fields:
        if classes.field is None:
            raise InputError(f"The {data.market.name} market's classes need a baseline. Use --by with a field.")
        if classes.edges:
            return banded(data.rows[classes.field].to_numpy(), classes.edges)
        by = classes.field
    if by not in data.rows:
        data.require(by, "--by")
    return comparable(data, by)
