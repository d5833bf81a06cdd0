"""Forecast bounds that hold on short series.

statsmodels takes the fitted smoothing weights as known. On a few dozen values they are anything but: a random walk is
often fitted as a straight line, and the 80% bounds then hold a third to a half of the outcomes. Here every plausible
pair of weights has its say, in proportion to its likelihood.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import softmax, stdtr

Floats = NDArray[np.float64]
RECENT = 100
"""The bounds rest on this many of the latest values."""
LEVEL_WEIGHTS = np.linspace(0.1, 1.2, 12)
"""How much of a surprise lasts. Prices mostly keep theirs, so a weight is taken as likely in proportion to its size."""
TREND_SHARES = (0.0, 0.01, 0.03, 0.1, 0.3)
"""The trend's smoothing weight, as a share of the level's."""


def margins(values: Floats, centres: Floats, level: float, regressors: Floats | None = None) -> Floats:
    """How far either side of each forecast in `centres` holds `level` of the outcome's probability."""
    start = np.flatnonzero(np.isfinite(values))[-RECENT:][0]
    values, regressors = values[start:], None if regressors is None else regressors[start:]
    steps = np.arange(len(values) + len(centres))
    design = np.column_stack([steps, *([] if regressors is None else [regressors[: len(steps)]])])
    spread = design.std(axis=0)
    design = np.column_stack([np.ones(len(steps)), (design - design.mean(axis=0)) / np.where(spread, spread, 1)])
    rows = np.r_[np.flatnonzero(np.isfinite(values)), steps[len(values) :]]
    observed = values[np.isfinite(values)]
    freedom = len(observed) - np.linalg.matrix_rank(design[rows[: len(observed)]])
    alpha, share = (grid.reshape(-1, 1, 1) for grid in np.meshgrid(LEVEL_WEIGHTS, TREND_SHARES))
    lags = rows[:, None] - steps
    effects = np.where(lags > 0, alpha * (1 + share * lags), lags == 0)  # what is left of a shock so many steps later
    evidence, means, scales = _predictive(observed, design[rows], np.linalg.cholesky(effects @ effects.mT), freedom)
    weights = softmax(evidence + np.log(alpha.ravel()))
    return np.array([_margin(weights, means[:, h] - at, scales[:, h], freedom, level) for h, at in enumerate(centres)])


def _predictive(observed: Floats, design: Floats, roots: Floats, freedom: int) -> tuple[Floats, Floats, Floats]:
    """Generalised least squares under each covariance, given by its root.

    Returns the log marginal likelihoods, and the centre and scale of each future value's t distribution.
    """
    n = len(observed)
    past, carried, fresh = roots[:, :n, :n], roots[:, n:, :n], roots[:, n:, n:]
    x, y = np.split(np.linalg.solve(past, np.column_stack([design[:n], observed])), [-1], axis=2)
    precision = x.mT @ x + 1e-10 * np.eye(design.shape[1])  # two regressors may be one
    coefficients = np.linalg.solve(precision, x.mT @ y)
    residuals = y - x @ coefficients
    variance = np.maximum((residuals**2).sum(axis=(1, 2)) / freedom, 1e-300)
    volume = np.log(np.linalg.diagonal(past)).sum(axis=1) + np.linalg.slogdet(precision)[1] / 2
    exposure = design[n:] - carried @ x
    spread = (fresh**2).sum(axis=2) + (exposure * np.linalg.solve(precision, exposure.mT).mT).sum(axis=2)
    means = (design[n:] @ coefficients + carried @ residuals)[..., 0]
    return -volume - freedom * np.log(variance) / 2, means, np.sqrt(variance[:, None] * spread)


def _margin(weights: Floats, offsets: Floats, scales: Floats, freedom: int, level: float) -> float:
    def surplus(margin: float) -> float:
        held = stdtr(freedom, (margin - offsets) / scales) - stdtr(freedom, (-margin - offsets) / scales)
        return float(weights @ held - level)

    return float(brentq(surplus, 0, np.abs(offsets).max() + 1e6 * scales.max(), maxiter=500))
