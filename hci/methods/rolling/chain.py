"""From the period effects of overlapping windows to one series, with its covariance. Any regression can use it.

Windows share their sales, so their errors are not independent. Each error is therefore kept as a sketch: its parts,
summed within buckets of items. An item has the same bucket in every window and period. Sketches add as the log values
do, and the product of two is a covariance, clustered by item.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hci.hashing import Hashes, hash_text
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Codes, Fit, Floats
from hci.review.evidence import mixed
from hci.series.splicing import meeting_weights

BUCKETS = 512
_FEW, _EXACT = 5, 1e-9


@dataclass(frozen=True, eq=False)
class Window:
    """One fit's period effects. Only differences mean anything, between periods that share a label in `links`."""

    periods: Sequence[str]
    logs: Floats
    links: Codes
    sketches: Floats
    """A row for each period, and a column for each bucket. The last holds the model's own error."""
    support: Floats
    """How many independent prices each effect rests on. It is 0 where none can be compared."""


@dataclass(frozen=True, eq=False)
class Step:
    """A period's log value is `change`, plus the weighted log values of the earlier periods that it `meets`."""

    period: str
    change: float
    sketch: Floats
    meets: Mapping[str, float]
    """Empty for the period that starts the chain."""
    support: float


def spans(filled: Sequence[str], size: int, first: int | None = None) -> list[list[str]]:
    """The windows over the periods that have prices. After a short `first` window they grow to their full `size`.

    >>> ["".join(span) for span in spans("abcde", 3, first=2)]
    ['ab', 'abc', 'bcd', 'cde']
    """
    return [list(filled[max(0, end - size) : end]) for end in range(min(first or size, len(filled)), len(filled) + 1)]


def window_of(fit: Fit, labels: Sequence[str], periods: Codes, items: Hashes, doubt: Floats | float = 0.0) -> Window:
    """From a fit whose first columns are `labels`. `items` hashes each row's item, in the same way in every window.

    `doubt` is an error of the model in each effect. It is taken to be one and the same error in all windows.
    """
    count, design = len(labels), fit.design
    free = 1 - design.mean_weights  # the share of a row's noise that the absorbed effects leave in its residual
    compared = free > 1e-9
    linking = (np.bincount(design.groups, periods != periods[_firsts(design.groups)]) > 0)[design.groups]
    weights = fit.weights * linking
    sizes, squares = (np.bincount(periods, values, count) for values in (weights, weights**2))
    support = np.minimum(sizes**2 / np.where(squares > 0, squares, 1), fit.freedom + 1)
    if fit.freedom < 1:
        return Window(labels, fit.coefficients[:count], fit.links[:count], np.zeros((count, BUCKETS)), 0 * support)
    noise = fit.residuals * np.sqrt(compared * free.sum() / fit.freedom / np.where(compared, free, 1))
    # A few prices say little of their own noise, and one that is fitted exactly says nothing. They get the window's.
    usual = np.sqrt(np.mean(noise[compared] ** 2))
    unseen = compared & ((support[periods] < _FEW) | (np.abs(fit.residuals) < _EXACT))
    items = np.where(unseen, mixed(items, hash_text(list(labels))[periods]), items)
    noise = np.where(unseen, np.where(items >> np.uint64(63), usual, -usual), noise)
    buckets = (items % np.uint64(BUCKETS - 1)).astype(np.int32)
    totals = design.cluster_totals(fit.weights * noise, buckets)
    sketches = np.zeros((count, BUCKETS))
    sketches[:, -1] = doubt
    sketches[:, : totals.shape[0]] = (totals @ fit.inverse[:, :count]).T
    return Window(labels, fit.coefficients[:count], fit.links[:count], sketches, support)


def _firsts(groups: Codes) -> Codes:
    """For each row, the first row of its group."""
    return np.unique(groups, return_index=True)[1][groups]


def first_steps(window: Window) -> list[Step]:
    """A chain starts with the window's busiest set of linked periods. None may be."""
    effects = Effects(window.logs, np.empty(0), 0, window.links, np.ceil(window.support).astype(int))
    linked: list[int] = np.flatnonzero(effects.busiest_chain()).tolist()
    return [_step(window, at, linked[:1] if at > linked[0] else [], "window") for at in linked]


def next_step(window: Window, valued: Collection[str], splice: str) -> list[Step]:
    """The window's last period meets the series at the periods that are `valued` in both. None may be."""
    last = len(window.periods) - 1
    linked: list[int] = np.flatnonzero((window.links == window.links[last]) & (window.support > 0)).tolist()
    shared = [at for at in linked if at < last and window.periods[at] in valued]
    return [_step(window, last, shared, splice)] if last in linked and shared else []


def _step(window: Window, at: int, shared: list[int], splice: str) -> Step:
    period, support = window.periods[at], float(window.support[at])
    if not shared:
        return Step(period, 0.0, np.zeros(BUCKETS), {}, support)
    weights = meeting_weights(len(shared), splice)
    meets = {window.periods[other]: float(weight) for other, weight in zip(shared, weights, strict=True) if weight}
    change = float(window.logs[at] - weights @ window.logs[shared])
    return Step(period, change, window.sketches[at] - weights @ window.sketches[shared], meets, support)


def steps_of(window: Window, valued: Collection[str], splice: str) -> list[Step]:
    """What a window adds to a chain that has values for these periods so far."""
    return next_step(window, valued, splice) if valued else first_steps(window)


def chained(steps: Iterable[Step], labels: Sequence[str]) -> Effects:
    """The series that steps in time order add up to. `counts` holds each value's support, and 0 where it has none."""
    place = {label: position for position, label in enumerate(labels)}
    logs, sketches, support = np.zeros(len(labels)), np.zeros((len(labels), BUCKETS)), np.zeros(len(labels))
    for step in steps:
        met, weights = [place[period] for period in step.meets], np.array(list(step.meets.values()))
        if (support[met] > 0).all() and (met or not support.any()):
            at = place[step.period]
            logs[at], support[at] = step.change + weights @ logs[met], step.support
            sketches[at] = step.sketch + weights @ sketches[met]
    links = np.where(support > 0, 0, 1 + np.arange(len(labels)))
    return Effects(logs, sketches @ sketches.T, BUCKETS - 1, links, np.ceil(support).astype(int), errors="clustered")
