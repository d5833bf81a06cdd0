"""From period effects to an IndexSeries: the base, sub-indices, and what the user should be told."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.options import file_setting
from hci.errors import InputError, check_choice, check_level
from hci.methods.regression.bands import banded
from hci.methods.regression.effects import Effects
from hci.methods.regression.grouping import comparable
from hci.methods.regression.least_squares import ERRORS, Codes, Floats
from hci.methods.regression.sample import Sample
from hci.series.index_series import COLUMNS, OK, IndexSeries

MAX_GROUPS = 1_000
FEW = 5


@dataclass
class Findings:
    """Gathered as a method goes."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def series(
        self,
        method: str,
        sample: Sample,
        rows: pd.DataFrame,
        settings: Mapping[str, Any],
        groups: pd.DataFrame | None = None,
    ) -> IndexSeries:
        return IndexSeries(
            rows,
            method,
            settings["level"],
            groups=groups,
            settings={name: value for name, value in settings.items() if value not in (None, [])},
            sources=sample.sources(),
            tables=self.tables,
            notes=(*sample.notes(), *self.notes),
            warnings=(*sample.warnings(), *self.warnings),
        )


def premium_settings(options: Mapping[str, Any]) -> dict[str, Any]:
    return {**options, "premiums": file_setting(options["premiums"])}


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
    sample: Sample, effects: Effects, asked: str | int | None, preferred: int | None, findings: Findings
) -> int:
    """The user's base; or the method's preferred one; or the first period that can be compared with another."""
    busiest = effects.busiest_chain()
    if not busiest.any():
        raise InputError(
            f"{sample.name}: nothing comparable has a price in two different periods, so no change can be measured. "
            "Add data, or compare more widely."
        )
    better = f"--base {sample.labels[busiest.argmax()]}"
    if asked is not None:
        base = sample.position(asked)
        if not effects.compares(base):
            raise InputError(
                f"{sample.name}: no other period is linked to {asked}, so it cannot be the base. Try {better}."
            )
    elif preferred is not None and effects.compares(preferred):
        base = preferred
    else:
        base = first_comparable(effects)
    if not busiest[base]:
        findings.warnings.append(
            f"more prices lie in periods that are not linked to the base. See those with {better}."
        )
    findings.notes.append(f"{sample.labels[base]} = {sample.scale:g}.")
    return base


def first_comparable(effects: Effects) -> int:
    return next(period for period in range(len(effects.counts)) if effects.compares(period))


def warn_if_thin(rows: pd.DataFrame, effective: Floats | Codes, errors: str, findings: Findings) -> None:
    """Robust and clustered errors learn a period's noise from its own residuals, which a few prices understate."""
    thin = rows["period"][rows["index"].notna() & (effective < FEW)].tolist()
    if thin and errors != "classical":
        findings.warnings.append(
            f"{listed(thin)}: in effect fewer than {FEW} independent prices, so {errors} intervals may be too narrow."
        )


def sub_indices(
    sample: Sample,
    by: str | None,
    estimate: Callable[[Codes], Effects | None],
    base: int,
    level: float,
    errors: str,
    findings: Findings,
) -> pd.DataFrame | None:
    """A regression of its own for each value of `by`. `estimate` takes the positions of the group's rows."""
    if by is None:
        return None
    members = pd.Series(np.arange(len(sample.rows))).groupby(_groups(sample, by), observed=True)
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
        rows = effects.rows(sample.labels, own_base, level, sample.scale)[COLUMNS]
        if own_base != base:
            remark = f"based at {sample.labels[own_base]}"
            rows["status"] = rows["status"].mask(
                rows["index"].notna(), remark + ("; " + rows["status"]).replace(f"; {OK}", "")
            )
        frames.append(rows.assign(group=str(name)))
    if unmeasured:
        findings.notes.append(f"No sub-index for {listed(unmeasured)}: nothing comparable has a price in two periods.")
    if not frames:
        return None
    groups = pd.concat(frames, ignore_index=True)[["group", *COLUMNS]]
    warn_if_thin(
        groups.assign(period=groups["group"] + " in " + groups["period"]), groups["n"].to_numpy(), errors, findings
    )
    return groups


def _groups(sample: Sample, by: str) -> pd.Categorical:
    classes = sample.market.classes
    if by == "class" and by not in sample.market.fields:
        if classes.field is None:
            raise InputError(f"The {sample.market.name} market's classes need a baseline. Use --by with a field.")
        if classes.edges:
            return banded(sample.rows[classes.field].to_numpy(), classes.edges)
        by = classes.field
    if by not in sample.rows:
        sample.require(by, "--by")
    return comparable(sample, by)
