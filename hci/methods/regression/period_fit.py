"""One period's own regression, and the mean log price that it imputes to any period's items."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from hci.methods.regression.identification import by_rank
from hci.methods.regression.least_squares import Codes, Fit, Floats, Mask, least_squares

_BLOCK, _EXACT, _UNDETERMINED = 4_096, 1e-7, 1e-6


@dataclass(frozen=True, eq=False)
class Basket:
    """Items, in columns and absorbed groups that are the same in every period."""

    x: sparse.csr_array
    groups: Codes

    def take(self, which: Codes) -> "Basket":
        return Basket(self.x[which], self.groups[which])


@dataclass(frozen=True, eq=False)
class PeriodFit:
    basket: Basket
    logs: Floats
    fit: Fit
    levels: Codes
    """The absorbed groups that the period has, in order."""
    slack: Floats
    """A direction in which the coefficients can move without changing the fit. It mixes all such directions."""
    noise: Floats
    """Each residual, scaled for its leverage as in HC2 errors. It is NaN where the row is fitted exactly."""

    @classmethod
    def of(cls, basket: Basket, logs: Floats) -> "PeriodFit | None":
        """None where the prices are no more than the terms, so that the fit is exact and says nothing of its error."""
        (levels, groups), sizes = np.unique(basket.groups, return_inverse=True), basket.x.power(2).sum(axis=0)
        fit = least_squares(basket.x, logs, partial(by_rank, sizes=sizes, periods=0), groups=groups)
        if fit.freedom < 1:
            return None
        design, leverage = fit.design, fit.design.mean_weights.copy()
        for start in range(0, len(logs), _BLOCK):
            rows = slice(start, start + _BLOCK)
            centred = design.x[rows] - design.means[groups[rows]]
            leverage[rows] += centred.multiply(centred @ fit.inverse).sum(axis=1)
        probe = np.random.default_rng(0).normal(size=len(sizes)) / np.sqrt(np.where(sizes > 0, sizes / len(logs), 1))
        slack = probe - fit.inverse @ design.total(design.times(probe))
        noise = fit.residuals / np.sqrt(np.where(leverage < 1 - _EXACT, 1 - leverage, np.nan))
        return cls(basket, logs, fit, levels, slack, noise)

    def can_price(self, basket: Basket) -> Mask:
        """The items to which every solution of the regression gives the same price."""
        groups = np.searchsorted(self.levels, basket.groups).clip(max=len(self.levels) - 1)
        doubt = basket.x @ self.slack - (self.fit.design.means @ self.slack)[groups]
        return np.asarray((self.levels[groups] == basket.groups) & (np.abs(doubt) < _UNDETERMINED))

    def weights_for(self, basket: Basket) -> Floats:
        """The basket's mean imputed log price is `weights @ logs`."""
        design, size = self.fit.design, len(basket.groups)
        shares = np.bincount(np.searchsorted(self.levels, basket.groups), minlength=len(self.levels)) / size
        centre = basket.x.sum(axis=0) / size - design.means.T @ shares
        return np.asarray(shares[design.groups] * design.mean_weights + design.times(self.fit.inverse @ centre))
