"""Factor weights that best predicted past returns, within bounds and pulled toward equal."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from hci.methods.artists.factors import FACTORS
from hci.methods.artists.panel import Floats

LOWEST, HIGHEST = 0.05, 0.6
HERITAGE_FLOOR = 0.3
LEAST_PULL, PULL_OF_CHANCE = 0.5, 60.0
"""A correlation of pure chance shrinks as 1 / sqrt(pairs), and so does the pull: chance moves a weight about 0.03."""
LEAST_PAIRS = 40
PAIRS_A_YEAR = 4
"""A year's return is paired with four quarters' scores, so four pairs carry the evidence of one."""


def moments(factors: Floats, returns: Floats) -> Floats:
    """The centred sums of products of one quarter's factors and (last) returns. A missing factor counts as average."""
    columns = np.column_stack([np.nan_to_num(factors), returns])
    centred = columns - columns.mean(axis=0)
    return np.asarray(centred.T @ centred)


def calibrate(products: Floats, pairs: int, at_hand: NDArray[np.bool_], heritage: bool = False) -> Floats:
    """Maximise the correlation of score and return, less the pull. `products` is a sum of `moments`.

    A factor that is not `at_hand` gets no weight.

    >>> calibrate(np.zeros((6, 6)), 0, np.array([True, False, True, True, True]), heritage=True).round(3)
    array([0.233, 0.   , 0.233, 0.233, 0.3  ])
    """
    floors = np.where(heritage & (np.array(FACTORS) == "institutional"), HERITAGE_FLOOR, LOWEST)[at_hand]
    chosen = _nearest_equal(floors)
    among, with_return, of_return = (
        products[:-1, :-1][at_hand][:, at_hand],
        products[:-1, -1][at_hand],
        products[-1, -1],
    )
    if pairs >= LEAST_PAIRS and len(chosen) > 1 and (chosen @ among @ chosen) * of_return > 1e-12:
        pull = LEAST_PULL + PULL_OF_CHANCE / np.sqrt(pairs / PAIRS_A_YEAR)
        chosen = _optimise(among / of_return, with_return / of_return, pull, chosen, floors)
    weights = np.zeros(len(FACTORS))
    weights[at_hand] = chosen
    return weights


def _nearest_equal(floors: Floats) -> Floats:
    raised = floors > 1 / len(floors)
    return np.where(raised, floors, (1 - floors[raised].sum()) / (~raised).sum())


def _optimise(among: Floats, with_return: Floats, pull: float, start: Floats, floors: Floats) -> Floats:
    def loss(weights: Floats) -> tuple[float, Floats]:
        variance, apart = weights @ among @ weights, weights - 1 / len(weights)
        correlation = weights @ with_return / np.sqrt(variance)
        slope = with_return / np.sqrt(variance) - correlation * (among @ weights) / variance
        return float(pull / 2 * apart @ apart - correlation), pull * apart - slope

    best = minimize(
        loss,
        start,
        jac=True,
        method="SLSQP",
        bounds=[(floor, HIGHEST) for floor in floors],
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1, "jac": np.ones_like},
        options={"ftol": 1e-14, "maxiter": 200},
    )
    return np.asarray(best.x)
