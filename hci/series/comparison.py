"""An index beside other series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci.display import Shown, Summary
from hci.errors import InputError, check_choice, check_level
from hci.findings import Finding, Remarks, distinct, from_sentences, note, sentences
from hci.series.alignment import align
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import IndexSeries

SCALES = ("standardise", "rebase")
FEWEST_RETURNS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Remarks, Shown):
    rows: pd.DataFrame
    """For each other `series` and shared `period`: the `index`, the other's real `value`, and that value `scaled`."""
    summary: pd.DataFrame
    """For each other `series`: the shared `periods` from `first` to `last`, its `change` and the `index_change` over
    them in percent, and the `correlation` of period-to-period returns with its `lower` and `upper` bounds."""
    notes: tuple[str, ...] = ()
    """The text of `findings`. Any other text that is given becomes a finding."""
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "findings", distinct([*self.findings, *from_sentences(self.notes, ())]))
        object.__setattr__(self, "notes", sentences(self.findings, "note"))

    def _view(self) -> Summary:
        return Summary(f"Comparison(with {len(self.summary):,} series)", table=self.summary, findings=self.findings)


def compare(
    series: SeriesLike,
    *others: SeriesLike,
    scale: Literal["standardise", "rebase"] = "standardise",
    level: float = 0.95,
) -> Comparison:
    """Set other series on the index's scale, and correlate their returns with its own.

    scale: gives each the index's mean and spread on their shared dates, or rebases it to meet the index.
    level: of the correlations' confidence intervals.
    """
    series, against = as_series(series), [as_series(other) for other in others]
    check_choice("--scale", scale, SCALES)
    check_level(level)
    if not others:
        raise InputError("There is nothing to compare with. Give a second series.")
    rows, summary, findings = [], [], []
    for name, other in zip(distinct_names([series, *against])[1:], against, strict=True):
        paired = align(series, other)
        shared = paired.dropna()
        if len(shared) < 2:
            raise InputError(
                f"'{name}' ({_reach(other)}) shares {len(shared)} periods with the index ({_reach(series)}), and a "
                "comparison needs two. Check its dates."
            )
        rows.append(shared.assign(series=name, scaled=_scaled(shared["value"], shared["index"], scale, name)))
        moves = pd.DataFrame({column: returns(paired[column]) for column in ("index", "value")}).dropna()
        correlation = _correlation(moves["index"], moves["value"], level)
        if np.isnan(correlation[0]):
            message = f"'{name}' has no correlation: that needs {FEWEST_RETURNS} shared returns that vary."
            findings.append(note("no-correlation", message, figures={"series": name, "returns": len(moves)}))
        if (shared["value"] <= 0).any():
            message = f"'{name}' is not always above zero, so its differences stand in for its returns."
            findings.append(note("differences", message, figures={"series": name}))
        ends = shared["period"].iloc[[0, -1]]
        summary.append([name, len(shared), *ends, _change(shared["value"]), _change(shared["index"]), *correlation])
    columns = ["series", "periods", "first", "last", "change", "index_change", "correlation", "lower", "upper"]
    together = pd.concat(rows, ignore_index=True)[["period", "series", "index", "value", "scaled"]]
    return Comparison(together, pd.DataFrame(summary, columns=columns), findings=tuple(findings))


def distinct_names(series: Sequence[IndexSeries]) -> list[str]:
    names = [member.name or member.method for member in series]
    return [f"{name} ({i + 1})" if name in names[:i] else name for i, name in enumerate(names)]


def returns(levels: pd.Series) -> pd.Series:
    """Log changes, or plain differences for a series that is not always above zero, such as an interest rate."""
    return levels.diff() if (levels <= 0).any() else np.log(levels).diff()


def _scaled(values: pd.Series, index: pd.Series, scale: str, name: str) -> pd.Series:
    if scale == "rebase":
        if (values <= 0).any():
            raise InputError(f"'{name}' is not always above zero, so it cannot be rebased. Use --scale standardise.")
        return values * index.iloc[0] / values.iloc[0]
    return index.mean() + (values - values.mean()) * (index.std() / values.std() if values.nunique() > 1 else 0)


def _correlation(a: pd.Series, b: pd.Series, level: float) -> tuple[float, float, float]:
    """Pearson's, with Fisher's interval."""
    if len(a) < FEWEST_RETURNS or min(a.std(), b.std()) < 1e-12:
        return np.nan, np.nan, np.nan
    r = float(np.corrcoef(a, b)[0, 1])
    centre, reach = np.arctanh(np.clip(r, -1 + 1e-15, 1 - 1e-15)), ndtri((1 + level) / 2) / np.sqrt(len(a) - 3)
    return r, float(np.tanh(centre - reach)), float(np.tanh(centre + reach))


def _change(levels: pd.Series) -> float:
    return float(100 * (levels.iloc[-1] / levels.iloc[0] - 1)) if (levels > 0).all() else np.nan


def _reach(series: IndexSeries) -> str:
    return f"{series.rows['period'].iloc[0]} to {series.rows['period'].iloc[-1]}"
