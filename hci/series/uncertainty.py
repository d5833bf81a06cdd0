"""The covariance of a series' log values, and the bounds that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from hci.findings import note
from hci.series.index_series import COLUMNS, IndexSeries

Floats = NDArray[np.float64]
ASSUMED = note(
    "assumed-covariance",
    "The series came with bounds but no covariance, so one is assumed. Its values share the error of its base period, "
    "and are otherwise independent, unless the standard errors of its changes say more.",
)
_EXACT = 1e-9
"""A smaller standard error of a logarithm is rounding."""


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Of the periods that have a value, in their order. NaN stands wherever a value has no interval."""

    periods: list[str]
    covariance: Floats
    widening: Floats
    """How much wider each interval is than a normal one, as Student's t makes it."""
    assumed: bool = False

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.covariance, self.periods, self.periods)

    def through(self, weights: Floats, periods: Sequence[str]) -> "Uncertainty":
        """That of `weights @ logs`. The widenings are averaged by their variances, as Cochran and Cox do."""
        unknown = np.isnan(np.diag(self.covariance))
        known = np.nan_to_num(self.covariance)
        covariance = weights @ known @ weights.T
        np.fill_diagonal(covariance, np.maximum(np.diag(covariance), 0))
        lost = (weights[:, unknown] != 0).any(axis=1)
        covariance[lost], covariance[:, lost] = np.nan, np.nan
        shares = weights**2 * np.diag(known)
        total = shares.sum(axis=1)
        widening = np.divide(shares @ self.widening, total, out=np.ones(len(total)), where=total > 0)
        return Uncertainty(list(periods), covariance, widening, self.assumed)


def rows_of(series: IndexSeries, group: str | None = None) -> pd.DataFrame:
    """The rows of the index, or of one sub-index."""
    if not group or series.groups is None:
        return series.rows.reindex(columns=[*COLUMNS, "change_se"]).reset_index(drop=True)
    return series.groups[series.groups["group"] == group].drop(columns="group").reset_index(drop=True)


def uncertainty_of(series: IndexSeries, group: str | None = None) -> Uncertainty | None:
    """The series' own covariance, and the assumed one for periods that it lacks. None where there are no bounds."""
    given = series.group_covariances.get(group) if group else series.covariance
    return uncertainty_from(rows_of(series, group), given, series.level)


def covariance_of(series: IndexSeries, group: str | None = None) -> pd.DataFrame | None:
    uncertainty = uncertainty_of(series, group)
    return None if uncertainty is None else uncertainty.frame()


def uncertainty_from(rows: pd.DataFrame, given: pd.DataFrame | None, level: float) -> Uncertainty | None:
    rows = rows.dropna(subset="index")
    periods, errors = list(rows["period"]), _errors_of_bounds(rows, level)
    if rows.empty or (given is None and np.isnan(errors).all()):
        return None
    stated = pd.DataFrame() if given is None else given
    covariance = np.array(stated.reindex(index=periods, columns=periods), float)
    own = np.sqrt(np.maximum(np.diag(covariance), 0))
    lacking = np.isnan(own) & ~np.isnan(errors)
    unknown = np.isnan(errors) & ~(own > 0)
    covariance = np.nan_to_num(covariance)
    if lacking.any():
        block = np.ix_(lacking, lacking)
        covariance[block] = _assumed(rows, np.nan_to_num(errors), errors < _EXACT)[block]
    covariance[unknown], covariance[:, unknown] = np.nan, np.nan
    widening = np.fmax(np.divide(errors, own, out=np.ones(len(own)), where=own > _EXACT), 1)
    return Uncertainty(periods, covariance, widening, bool((errors[lacking] > _EXACT).any()))


def bounds(values: ArrayLike, covariance: ArrayLike, level: float, widening: ArrayLike = 1.0) -> tuple[Floats, Floats]:
    """Lower and upper bounds, at an equal distance in logarithms.

    >>> np.round(bounds([100.0], [[0.01]], 0.95), 1).ravel()
    array([ 82.2, 121.7])
    """
    errors = np.sqrt(np.maximum(np.diag(np.asarray(covariance, float)), 0))
    with np.errstate(over="ignore"):
        reach = np.exp(ndtri((1 + level) / 2) * np.asarray(widening) * errors)
    return np.asarray(values, float) / reach, np.asarray(values, float) * reach


def change_errors(covariance: ArrayLike) -> Floats:
    """The standard error of each log change since the value before.

    >>> change_errors([[9.0, 0.0], [0.0, 16.0]])
    array([nan,  5.])
    """
    matrix = np.asarray(covariance, float)
    variances = np.diag(matrix)
    return np.r_[np.nan, np.sqrt(np.maximum(variances[1:] + variances[:-1] - 2 * np.diag(matrix, 1), 0))]


def share_of_change(count: ArrayLike, other_count: ArrayLike) -> Floats:
    """A period's share in the variance of its change to another, by their numbers of prices. Half if not known."""
    own, other = np.asarray(count, float), np.asarray(other_count, float)
    known = (own > 0) & (other > 0)
    return np.where(known, other / np.where(known, own + other, 1), 0.5)


def _errors_of_bounds(rows: pd.DataFrame, level: float) -> Floats:
    index, lower, upper = (rows[column].to_numpy(float, na_value=np.nan) for column in ("index", "lower", "upper"))
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.where(lower <= 0, np.log(upper / index), np.log(upper / lower) / 2)
    return np.where((index > 0) & np.isfinite(reach), np.abs(reach), np.nan) / ndtri((1 + level) / 2)


def _assumed(rows: pd.DataFrame, errors: Floats, exact: NDArray[np.bool_]) -> Floats:
    """The base period's error, which all share, plus errors that are correlated from one value to the next."""
    variances, uncertain = errors**2, errors >= _EXACT
    shared = 0.0
    if exact.any() and uncertain.any():
        counts = rows["n"].to_numpy(float, na_value=np.nan)
        shares = variances[uncertain] * share_of_change(counts[exact][0], counts[uncertain])
        shared = min(float(np.median(shares)), float(variances[uncertain].min()))
    own = np.sqrt(np.maximum(variances - shared, 0)) * uncertain
    changes = rows["change_se"].to_numpy(float)[1:] if "change_se" in rows else np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = (own[1:] ** 2 + own[:-1] ** 2 - changes**2) / (2 * own[1:] * own[:-1])
    correlation = np.eye(len(own))
    for row, step in enumerate(np.where(np.isfinite(steps), steps, 0).clip(-1, 1), 1):
        correlation[row, :row] = correlation[:row, row] = step * correlation[row - 1, :row]
    return shared * np.outer(uncertain, uncertain) + correlation * np.outer(own, own)
