"""Joining yearly regressions into one index, each scaled to where the last one closed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci.methods.regression.least_squares import Codes, Fit, Floats

_JOINTS_KEPT = 24
_MOST_FOLDED = 20_000_000


@dataclass(frozen=True, eq=False)
class Link:
    """One year's regression, on its constituents' lots up to the end of that year."""

    periods: Codes
    """The year's own."""
    lots: Codes
    """The positions, in the whole sample, of the fit's rows."""
    fit: Fit
    counts: Codes


class Chain:
    """Log levels since the base, with their robust errors.

    The yearly fits share lots, so their errors are not independent. Each lot's influence on the level is therefore
    carried along the chain, and only then squared.
    """

    def __init__(self, count: int, lots: int, base: int | None) -> None:
        """Without a `base`, the chain starts at the first joint that holds."""
        self.base = base
        self.logs, self.errors, self.change_errors = np.full((3, count), np.nan)
        self.freedom, self.counts = np.zeros((2, count), np.int64)
        self.joints = np.full(count, -1)
        """The earlier period to which each was scaled."""
        self._lots = lots
        # Every period's influences, for the covariance. Where they would not fit, lots share places, which is unbiased.
        self._folded = np.zeros((count, min(lots, _MOST_FOLDED // count)), np.float32)
        self._influences: dict[int, NDArray[np.float32]] = {}

    def extend(self, link: Link) -> None:
        own = link.periods if self.base is None else link.periods[link.periods > self.base]
        self.counts[own] = link.counts[own]
        own = own[link.counts[own] > 0]
        if not self._influences:
            self._start(link, own)
        closes = dict(self._influences)
        for period in own:
            if joints := [close for close in closes if link.fit.links[close] == link.fit.links[period]]:
                self._join(link, period, joints[-1], closes[joints[-1]])
        self._influences = dict(list(self._influences.items())[-_JOINTS_KEPT:])

    def covariance(self, periods: Codes) -> Floats:
        folded = self._folded[periods].astype(float)
        sizes = np.linalg.norm(folded, axis=1)
        folded *= np.where(periods == self.base, 0, self.errors[periods] / np.where(sizes > 0, sizes, 1))[:, None]
        return folded @ folded.T

    def _start(self, link: Link, own: Codes) -> None:
        linked = np.flatnonzero(np.isin(link.fit.links, link.fit.links[own]))
        starts = linked[linked < link.periods[0]] if self.base is None else linked[linked == self.base]
        if len(starts):
            self.base = base = int(starts[-1])
            self.logs[base], self.counts[base] = 0, link.counts[base]
            self._influences[base] = np.zeros(self._lots, np.float32)

    def _join(self, link: Link, period: int, joint: int, inherited: NDArray[np.float32]) -> None:
        contrast = np.zeros(len(self.logs))
        contrast[[period, joint]] = 1, -1
        influence, previous = inherited.copy(), next(reversed(self._influences.values()))
        influence[link.lots] += link.fit.influence(contrast)
        self.logs[period] = self.logs[joint] + contrast @ link.fit.coefficients
        self.errors[period] = np.linalg.norm(influence.astype(float))
        self.change_errors[period] = np.linalg.norm((influence - previous).astype(float))
        self._folded[period] = np.bincount(np.arange(self._lots) % self._folded.shape[1], influence)
        self.freedom[period], self.joints[period], self._influences[period] = link.fit.freedom, joint, influence
