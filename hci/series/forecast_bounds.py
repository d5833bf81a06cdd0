"""Forecast bounds that hold on short series.

statsmodels takes the fitted smoothing weights as known. On a few dozen values they are anything but: a random walk is
often fitted as a straight line, and the 80% bounds then hold a third to a half of the outcomes. Here every plausible
pair of weights has its say, in proportion to its likelihood.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import solve_triangular, toeplitz
from scipy.optimize import brentq
from scipy.special import softmax, stdtr

Floats = NDArray[np.float64]
LEVEL_WEIGHTS = np.linspace(0.1, 1, 10)
TREND_SHARES = (0.0, 0.01, 0.03, 0.1, 0.3)
"""The trend's smoothing weight, as a share of the level's."""


def margins(
    values: Floats, centres: Floats, level: float, trend_shares: Sequence[float], regressors: Floats | None = None
) -> Floats:
    """How far either side of each forecast in `centres` holds `level` of the outcome's probability."""
    steps = np.arange(len(values) + len(centres))
    design = np.column_stack([steps, *([] if regressors is None else [regressors[: len(steps)]])])
    spread = design.std(axis=0)
    design = np.column_stack([np.ones(len(steps)), (design - design.mean(axis=0)) / np.where(spread, spread, 1)])
    rows = np.r_[np.flatnonzero(np.isfinite(values)), steps[len(values) :]]
    observed = values[np.isfinite(values)]
    freedom = len(observed) - np.linalg.matrix_rank(design[rows[: len(observed)]])
    fits = []
    for alpha in LEVEL_WEIGHTS:
        for share in trend_shares:
            # How much of a shock is still in the series so many steps later.
            effects = np.tril(toeplitz(np.r_[1, alpha * (1 + share * steps[1:])]))[rows]
            fits.append(_predictive(observed, design[rows], np.linalg.cholesky(effects @ effects.T), freedom))
    evidence, means, scales = (np.array(part) for part in zip(*fits, strict=True))
    weights = softmax(evidence)
    return np.array(
        [_margin(weights, means[:, h] - centre, scales[:, h], freedom, level) for h, centre in enumerate(centres)]
    )


def _predictive(observed: Floats, design: Floats, root: Floats, freedom: int) -> tuple[float, Floats, Floats]:
    """Generalised least squares: the log marginal likelihood, and the centre and scale of each future value's t."""
    n = len(observed)
    past, carried, fresh = root[:n, :n], root[n:, :n], root[n:, n:]
    x, y = solve_triangular(past, design[:n], lower=True), solve_triangular(past, observed, lower=True)
    precision = x.T @ x + 1e-10 * np.eye(x.shape[1])  # two regressors may be one
    coefficients = np.linalg.solve(precision, x.T @ y)
    residuals = y - x @ coefficients
    variance = max(float(residuals @ residuals) / freedom, 1e-300)
    evidence = -np.log(np.diag(past)).sum() - np.linalg.slogdet(precision)[1] / 2 - freedom * np.log(variance) / 2
    exposure = design[n:] - carried @ x
    spread = (fresh**2).sum(axis=1) + (exposure * np.linalg.solve(precision, exposure.T).T).sum(axis=1)
    return float(evidence), design[n:] @ coefficients + carried @ residuals, np.sqrt(variance * spread)


def _margin(weights: Floats, offsets: Floats, scales: Floats, freedom: int, level: float) -> float:
    def surplus(margin: float) -> float:
        held = stdtr(freedom, (margin - offsets) / scales) - stdtr(freedom, (-margin - offsets) / scales)
        return float(weights @ held - level)

    return float(brentq(surplus, 0, np.abs(offsets).max() + 1e6 * scales.max(), maxiter=500))
