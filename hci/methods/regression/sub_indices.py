"""A regression of its own for each value of a field."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.methods.regression.bands import banded
from hci.methods.regression.effects import Effects
from hci.methods.regression.grouping import comparable
from hci.methods.regression.least_squares import Codes
from hci.methods.regression.results import Details, listed, warn_if_thin
from hci.series.index_series import COLUMNS
from hci.series.marks import OWN_BASE

MAX_GROUPS = 1_000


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
    members = pd.Series(np.arange(len(data.rows))).groupby(groups_by(data, by), observed=True)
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
        assert details.comparisons is not None
        own, within = data.take(positions.to_numpy()), details.comparisons.groups[positions.to_numpy()]
        covariance = effects.from_base(data.labels, own_base)
        rows, covariance = details.supported(own, rows, covariance, within, data.labels[own_base], str(name))
        if covariance is not None:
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


def groups_by(data: Dataset, by: str) -> pd.Categorical:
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
