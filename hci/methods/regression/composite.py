"""A composite of artists' own indices, in which an artist who did not sell keeps their last effect and lot count."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Codes, Floats, Mask


@dataclass(frozen=True, eq=False)
class Member:
    """One artist, in the periods in which they sold."""

    periods: Codes
    effects: Floats
    """0 in the first of them."""
    counts: Codes
    covariance: Floats
    """Per unit of the errors' variance."""


@dataclass(frozen=True, eq=False)
class _Standing:
    """The first three have a row for each artist, and all have a column for each period."""

    shares: Floats
    latest: Codes
    """Which of the artist's effects is in force."""
    joined: Codes
    """The period in which the artist joined the present chain."""
    links: Codes
    lots: Codes
    """Behind each period's value, carried or not."""
    carried: Mask


def composite(
    members: Sequence[Member], count: int, carry: int, variance: float, freedom: int, paper: bool = False
) -> Effects:
    """The count-weighted mean of the effects, each carried forward for up to `carry` periods.

    An artist joins at the composite's level, so that joining does not move it. In the paper they join at 100.
    """
    standing, periods = _standing(members, count, carry, paper), np.arange(count)
    changes, covariance, inherited = np.zeros(count), np.zeros((count, count)), np.zeros((count, count))
    for member, shares, latest, joined in zip(members, standing.shares, standing.latest, standing.joined, strict=True):
        loadings = np.zeros((count, len(member.periods)))
        loadings[periods, latest] = shares
        if not paper:
            loadings[periods, latest[joined]] -= shares
            inherited[periods, joined] += shares
        changes += loadings @ member.effects
        covariance += loadings @ member.covariance @ loadings.T
    # A level is the artists' changes since they joined, plus the levels at which they did.
    unwind = linalg.inv(np.eye(count) - inherited)
    return Effects(
        unwind @ changes,
        variance * unwind @ covariance @ unwind.T,
        freedom,
        standing.links,
        standing.lots,
        standing.carried,
    )


def _standing(members: Sequence[Member], count: int, carry: int, paper: bool) -> _Standing:
    periods = np.arange(count)
    latest = np.array([np.maximum(np.searchsorted(m.periods, periods, side="right") - 1, 0) for m in members])
    ages = periods - np.array([m.periods[own] for m, own in zip(members, latest, strict=True)])
    lots = np.array([m.counts[own] for m, own in zip(members, latest, strict=True)]) * ((ages >= 0) & (ages <= carry))
    joined, links = np.zeros_like(latest), periods.copy()
    since, chain = np.full(len(members), -1), 0
    shares = np.zeros(lots.shape)
    for period in periods[lots.any(axis=0)]:
        present = lots[:, period] > 0
        counted = present if paper else present & (since >= 0)
        if counted.any():
            shares[:, period] = lots[:, period] * counted / lots[counted, period].sum()
        else:  # nobody connects this period with the past, so a new chain starts
            since[:], chain = -1, int(period)
        since[present & (since < 0)] = period
        joined[:, period], links[period] = np.maximum(since, 0), chain
    carried = shares.any(axis=0) & ~(shares * (ages == 0)).any(axis=0)
    return _Standing(shares, latest, joined, links, lots.sum(axis=0), carried)
