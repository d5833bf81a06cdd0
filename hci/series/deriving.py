"""What every transform shares: new values with their bounds, findings that move with them, and their origins."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from hci.findings import Finding
from hci.series import marks
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import ASSUMED, Floats, Uncertainty, bounds, change_errors, rows_of, uncertainty_of
from hci.series.values import HEADLINE, unstacked

BASE = "base"
"""The code of the note that says which period is 100."""
OF_THE_BASE = frozenset({BASE, marks.OWN_BASE.code, marks.BEFORE_BASE.code})
"""The codes of findings that another base makes untrue."""


@dataclass(frozen=True, eq=False)
class Part:
    """The index itself, or one sub-index."""

    rows: pd.DataFrame
    uncertainty: Uncertainty | None

    @property
    def valued(self) -> pd.DataFrame:
        return self.rows.dropna(subset="index")

    def into(self, rows: pd.DataFrame, weights: Callable[[], Floats], level: float) -> "Part":
        """New rows of `period`, `index` and `n`, with their bounds.

        `weights` gives the derivatives of the new log values by the old, for the periods that have a value. It is
        called only if there are bounds to carry, since a long daily series from outside has none.
        """
        rows = rows.assign(lower=np.nan, upper=np.nan, change_se=np.nan)
        valued = rows["index"].notna()
        if self.uncertainty is None or not valued.any():
            return Part(rows, None)
        with np.errstate(divide="ignore", invalid="ignore"):
            matrix = np.nan_to_num(weights(), nan=1, posinf=1, neginf=1)
        new, values = self.uncertainty.through(matrix, rows["period"][valued]), rows["index"][valued].to_numpy()
        if np.isnan(new.covariance).all():
            return Part(rows, None)
        limits = np.column_stack(bounds(values, new.covariance, level, new.widening))
        # A multiple of one old value keeps that value's bounds, which may be skewed.
        uncertain = matrix * (np.diag(self.uncertainty.covariance) != 0)
        old = self.valued.iloc[uncertain.argmax(axis=1)]
        skewed = old[["lower", "upper"]].div(old["index"], axis=0).to_numpy(float) * values[:, None]
        copied = ((uncertain != 0).sum(axis=1) == 1) & np.isclose(uncertain.max(axis=1), 1, rtol=0, atol=1e-12)
        rows.loc[valued, ["lower", "upper"]] = np.where(copied[:, None] & np.isfinite(skewed), skewed, limits)
        rows.loc[valued, "change_se"] = change_errors(new.covariance)
        return Part(rows, new)


def parts_of(series: IndexSeries) -> dict[str, Part]:
    groups = [HEADLINE, *([] if series.groups is None else series.groups["group"].unique())]
    return {group: Part(rows_of(series, group), uncertainty_of(series, group)) for group in groups}


def side_by_side(parts: Sequence[Part], between: Callable[[int, int], Floats | None]) -> Part:
    """Several parts' values as one. `between` gives the covariance of two parts, or None if they are independent."""
    rows = pd.concat([part.valued for part in parts], ignore_index=True)
    if all(part.uncertainty is None for part in parts):
        return Part(rows, None)
    edges = np.cumsum([0, *(len(part.valued) for part in parts)])
    blocks = [slice(start, end) for start, end in pairwise(edges)]
    covariance, widening = np.zeros((len(rows), len(rows))), np.ones(len(rows))
    for i, part in enumerate(parts):
        covariance[blocks[i], blocks[i]] = np.nan if part.uncertainty is None else part.uncertainty.covariance
        widening[blocks[i]] = 1 if part.uncertainty is None else part.uncertainty.widening
        for j in range(i):
            if part.uncertainty and parts[j].uncertainty and (cross := between(j, i)) is not None:
                covariance[blocks[j], blocks[i]], covariance[blocks[i], blocks[j]] = cross, cross.T
    assumed = any(part.uncertainty and part.uncertainty.assumed for part in parts)
    return Part(rows, Uncertainty(list(rows["period"]), covariance, widening, assumed))


def is_serious(finding: Finding) -> bool:
    return finding.severity != "note"


def moved(finding: Finding, period: str | None, role: str = "") -> Finding:
    """The finding at a period that rests on its own. `role` says how, in the status."""
    if period == finding.period:
        return finding
    status = f"{finding.status or finding.code} (in {finding.period}, {role})" if role else finding.status
    return replace(finding, period=period, status=status, figures={"from": finding.period, **finding.figures})


def spread(
    findings: Iterable[Finding], group: str, sources: Iterable[str], periods: Iterable[str], role: str
) -> list[Finding]:
    """The warnings and reviews of a base or a join, at each period that it scales."""
    chosen, targets = set(sources), list(periods)
    flagged = [f for f in findings if is_serious(f) and (f.group or HEADLINE) == group and f.period in chosen]
    return [moved(finding, period, role) for finding in flagged for period in targets]


def origin(series: IndexSeries) -> dict[str, Any]:
    """What defines a series, as plain JSON."""
    baseline = (series.baseline or {}).get("id")
    return {
        "method": series.method,
        "settings": dict(series.settings),
        "baseline": baseline,
        "definition": dict(series.definition),
    }


def derived(
    origins: Sequence[IndexSeries],
    parts: Mapping[str, Part],
    method: str,
    settings: Mapping[str, Any],
    findings: Iterable[Finding],
) -> IndexSeries:
    rows, groups = unstacked(pd.concat([part.rows.assign(group=g, status=marks.OK) for g, part in parts.items()]))
    known = {group: part.uncertainty for group, part in parts.items() if part.uncertainty is not None}
    covariances = {group: uncertainty.frame() for group, uncertainty in known.items()}
    return IndexSeries(
        rows,
        method,
        origins[0].level,
        " + ".join(filter(None, (member.name for member in origins))),
        groups,
        settings,
        findings=(*findings, *[ASSUMED] * any(uncertainty.assumed for uncertainty in known.values())),
        covariance=covariances.pop(HEADLINE, None),
        group_covariances=covariances,
        definition={"of": [origin(member) for member in origins]},
    )


def names(origins: Iterable[IndexSeries]) -> list[str]:
    return [member.name or member.method for member in origins]


def title(series: IndexSeries) -> str:
    return f"'{series.name}'" if series.name else "The series"


def elasticities(weights: np.ndarray, values: Floats) -> Floats:
    """The derivatives of the logarithms of `weights @ values` by those of the values."""
    terms = weights * values
    return terms / terms.sum(axis=-1, keepdims=True)


def no_value(where: str, period: str, group: str) -> Finding:
    return replace(marks.NO_VALUE, status=f"{marks.NO_VALUE.status} {where}").at(period, group or None)
