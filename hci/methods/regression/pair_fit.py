"""The repeat-sales regression on arrays, with its three kinds of weights."""

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls
from scipy.special import ndtri

from hci.design import indicators
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import Codes, Fit, Floats, least_squares
from hci.methods.resales import Pairs

WEIGHTS = ("equal", "case-shiller", "huber")
HUBER_CUT = 1.345
_MOST_ROUNDS = 200
_SETTLED = 1e-9


def fit_weighted(pairs: Pairs, count: int, weighting: str) -> Fit:
    fit = fit_pairs(pairs, count)
    if weighting == "case-shiller":
        return fit_pairs(pairs, count, holding_weights(fit.residuals, pairs.second - pairs.first))
    return _huber(pairs, count, fit) if weighting == "huber" else fit


def fit_pairs(pairs: Pairs, count: int, weights: Floats | None = None) -> Fit:
    design = indicators(pairs.second, count) - indicators(pairs.first, count)
    return least_squares(design, pairs.changes, by_chains, weights=weights)


def holding_weights(residuals: Floats, gaps: Codes) -> Floats:
    """One over the variance, modelled as a + b x the periods between the sales.

    Neither can be negative, or some pairs would get no weight at all. Where quick resales are the noisier, b is 0
    and the weights are equal.
    """
    terms = np.column_stack([np.ones(len(gaps)), gaps])
    variances = terms @ nnls(terms, residuals**2)[0]
    return variances.mean() / variances if variances.all() else np.ones(len(gaps))


def _huber(pairs: Pairs, count: int, fit: Fit) -> Fit:
    """Huber's M-estimate by reweighting, as statsmodels' RLM has it. That needs a dense design, and ours is sparse."""
    for _ in range(_MOST_ROUNDS):
        cut = HUBER_CUT * np.median(np.abs(fit.residuals)) / ndtri(0.75)
        if cut < _SETTLED:  # most pairs fit exactly
            break
        earlier, fit = fit, fit_pairs(pairs, count, cut / np.maximum(np.abs(fit.residuals), cut))
        if np.abs(fit.coefficients - earlier.coefficients).max() < _SETTLED:
            break
    # A pair beyond the cut has a weight, but does not steady the estimate. The errors must not count it.
    return replace(fit, inverse=fit.inverse * fit.weights.sum() / max((fit.weights == 1).sum(), 1))
