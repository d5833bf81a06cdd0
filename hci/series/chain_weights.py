"""A weighted sum of series whose weights change each year, chained at the last value of the year before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci import periods
from hci.errors import InputError
from hci.findings import Finding, note
from hci.series import timeline
from hci.series.uncertainty import Floats

Weights: TypeAlias = Sequence[float] | Mapping[int, Sequence[float]] | Mapping[str, Sequence[float]]
Shares: TypeAlias = Floats | dict[int, Floats]


@dataclass(frozen=True, eq=False)
class Chain:
    values: pd.Series
    links: NDArray[np.int64]
    """The position of the period that each value is measured from."""
    portions: Floats
    """Each member's share of each value."""
    findings: list[Finding]

    def derivatives(self) -> Floats:
        """Of the log values, by the members' log values side by side."""
        count, members = self.portions.shape
        matrix = np.zeros((count, members, count))
        matrix[0, :, 0] = self.portions[0]
        for at, link in enumerate(self.links[1:], 1):
            matrix[at] = matrix[link]
            matrix[at, :, at] += self.portions[at]
            matrix[at, :, link] -= self.portions[at]
        return matrix.reshape(count, -1)


def checked_shares(weights: Weights | None, count: int) -> Shares:
    if not isinstance(weights, Mapping):
        shares = _shares([1.0] * count if weights is None else weights, count)
        if not shares.all():
            raise InputError("Every weight must be above zero. Leave out a series that has none.")
        return shares
    by_year = {_year(str(year)): _shares(own, count) for year, own in weights.items()}
    if not by_year:
        raise InputError("--weights names no year. Give the weights of at least the first.")
    return dict(sorted(by_year.items()))


def chained(levels: pd.DataFrame, shares: Shares) -> Chain:
    """`levels` has a column for each member, and a row for each period in which all have a value."""
    links, findings = np.zeros(len(levels), np.int64), []
    if isinstance(shares, dict):
        labels = list(levels.index)
        years = np.array(timeline.fiscal_years(labels) or 1970 + timeline.containing(labels, "year"))
        # A year whose only value is the base needs no weights.
        if len(years) > 1 and years[1] < min(shares):
            raise InputError(f"The weights start in {min(shares)}, and the series in {years[0]}. Add the years before.")
        given = np.array(list(shares))
        used = given[np.maximum(np.searchsorted(given, years, side="right") - 1, 0)]
        weights = np.array([shares[year] for year in used])
        links = np.maximum(np.searchsorted(used, used) - 1, 0)
        findings = _findings(sorted(set(years[1:].tolist()) - set(shares)))
    else:
        weights = np.tile(shares, (len(levels), 1))
    prices = levels.to_numpy(float)
    worths = weights * prices / prices[links]
    values = np.full(len(levels), 100.0)
    for at, link in enumerate(links[1:], 1):
        values[at] = values[link] * worths[at].sum()
    return Chain(pd.Series(values, levels.index), links, worths / worths.sum(axis=1, keepdims=True), findings)


def _shares(weights: Sequence[float], count: int) -> Floats:
    shares = np.array(weights, float).reshape(-1)
    if count < 2 or len(shares) != count:
        raise InputError(f"Give two or more series and one weight for each, not {count} and {len(shares)}.")
    if not (np.isfinite(shares).all() and (shares >= 0).all() and shares.any()):
        raise InputError("Every weight must be above zero. Among weights by year, some may be zero.")
    return shares / shares.sum()


def _year(text: str) -> int:
    year = int(text) if text.strip().isdecimal() else periods.fiscal_year(text)
    if year is None:
        raise InputError(f"--weights names the year '{text}'. Write a year as 2024, or a fiscal year as 2024-25.")
    return year


def _findings(lacking: list[int]) -> list[Finding]:
    message = "The weights change by year, and each year is chained to the last value of the year before."
    if lacking:
        message += f" There are no weights for {', '.join(map(str, lacking))}, so the earlier holdings are kept."
    return [note("chained-weights", message, figures={"years_without_weights": lacking})]
