"""Period effects on log price, and the rows of the index that they give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from hci.methods.regression.least_squares import Codes, Fit, Floats, Mask
from hci.series import marks
from hci.series.index_series import OK

NO_DATA, UNLINKED, CARRIED, BEFORE_BASE, NO_INTERVAL = (
    mark.status for mark in (marks.NO_PRICES, marks.UNLINKED, marks.CARRIED, marks.BEFORE_BASE, marks.NO_INTERVAL)
)
_ENOUGH = 30
_DECIMALS = 9  # the solver's rounding must not turn prices that did not move into 99.99999999999999


@dataclass(frozen=True, eq=False)
class Effects:
    """Only differences mean anything, and only between periods that share a label in `links`."""

    values: Floats
    covariance: Floats
    freedom: int
    links: Codes
    counts: Codes
    carried: Mask | None = None
    """The periods whose value rests on earlier prices alone."""
    errors: str = "classical"

    @classmethod
    def of(cls, fit: Fit, counts: Codes, errors: str, clusters: Codes | None = None) -> "Effects":
        """From a fit whose first columns are the periods."""
        covariance, freedom = fit.covariance(errors, clusters)
        size = len(counts)
        return cls(fit.coefficients[:size], covariance[:size, :size], freedom, fit.links, counts, errors=errors)

    def linked_to(self, base: int) -> Mask:
        return (self.links == self.links[base]) & (self.counts > 0)

    def compares(self, base: int) -> bool:
        return bool(self.linked_to(base).sum() > 1)

    def busiest_chain(self) -> Mask:
        """The linked periods, two or more, that hold the most prices. None may be."""
        several = np.bincount(self.links, self.counts > 0) > 1
        best = np.argmax(np.bincount(self.links, self.counts) * several)
        return (self.links == best) & (self.counts > 0) & several[best]

    def error(self, first: Codes | int, second: Codes) -> Floats:
        """The standard error of the change from one period to another."""
        covariance = self.covariance
        return np.sqrt(
            np.maximum(covariance[first, first] + covariance[second, second] - 2 * covariance[first, second], 0)
        )

    def freedom_against(self, base: int) -> Floats:
        """Robust errors learn each period's noise from its own prices. Where those are few, Welch's rule applies."""
        n = np.maximum(self.counts, 2)
        share = n / (n + n[base])
        welch = 1 / (share**2 / (n[base] - 1) + (1 - share) ** 2 / (n - 1))
        few = (np.minimum(n, n[base]) < _ENOUGH) & (self.errors != "classical")
        return np.where(few, np.minimum(self.freedom, welch), self.freedom)

    def from_base(self, labels: Sequence[str], base: int) -> pd.DataFrame | None:
        """The covariance of the log index, for the periods that have a value."""
        own, whole = np.flatnonzero(self.linked_to(base)), self.covariance
        shared = whole[own, base]
        return labelled(whole[np.ix_(own, own)] - shared - shared[:, None] + whole[base, base], labels, own)

    def rows(self, labels: Sequence[str], base: int, level: float, scale: float) -> pd.DataFrame:
        periods, linked = np.arange(len(labels)), self.linked_to(base)
        valued, change_errors = periods[linked], np.full(len(labels), np.nan)
        change_errors[valued[1:]] = self.error(valued[:-1], valued[1:])
        logs = np.where(linked, self.values - self.values[base], np.nan)
        margins = margin(self.error(base, periods), self.freedom_against(base), level)
        rows = index_rows(labels, base, scale, logs, margins, change_errors, self.counts)
        if self.carried is not None:
            rows.loc[self.carried & linked, "status"] = CARRIED
        return rows


def labelled(covariance: Floats, labels: Sequence[str], periods: Codes) -> pd.DataFrame | None:
    names = [labels[period] for period in periods]
    return None if np.isnan(covariance).any() else pd.DataFrame(covariance, names, names)


def margin(errors: Floats, freedom: Codes | Floats, level: float) -> Floats:
    return stdtrit(freedom, (1 + level) / 2) * errors


def index_rows(
    labels: Sequence[str], base: int, scale: float, logs: Floats, margins: Floats, change_errors: Floats, counts: Codes
) -> pd.DataFrame:
    """The rows of an IndexSeries, from log changes since the base, which are NaN where a period has no value."""
    periods = np.arange(len(labels))
    margins = np.where(periods == base, 0, margins)
    status = np.select(
        [
            np.isnan(logs) & (counts == 0),
            np.isnan(logs),
            np.isnan(margins) & (periods < base),
            np.isnan(margins),
            periods < base,
        ],
        [NO_DATA, UNLINKED, f"{BEFORE_BASE}; {NO_INTERVAL}", NO_INTERVAL, BEFORE_BASE],
        OK,
    )
    with np.errstate(over="ignore"):
        index, lower, upper = np.round(scale * np.exp([logs, logs - margins, logs + margins]), _DECIMALS)
    columns = {"index": index, "lower": lower, "upper": upper, "n": counts, "status": status}
    return pd.DataFrame({"period": labels, **columns, "change_se": change_errors})
