"""What a lot's medium, size, period and condition add to its log price, learnt from earlier sales alone."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import linalg, sparse

from hci.design import indicators, memberships, number_columns
from hci.files.spelling import key
from hci.markets.market import Market
from hci.methods.regression.least_squares import Design
from hci.methods.regression.set_fit import renumbered

NOT_OF_THE_WORK = ("artist", "sector", "house")
LEAST_LOTS = 3
MOST_LEVELS = 1_000
RIDGE = 1.0


@dataclass(frozen=True, eq=False)
class Characteristics:
    categories: dict[str, sparse.csr_array]
    """A row for each lot, marking its value and each word in it."""
    numbers: dict[str, NDArray[np.float64]]
    stated: dict[str, float]
    """The share of the lots that state each field."""


def characteristics(lots: pd.DataFrame, market: Market) -> Characteristics:
    """The market's features that the lots have. The year in which a work was made counts by its decade."""
    wanted = {*market.features, "created"}.difference(NOT_OF_THE_WORK)
    names = [name for name in market.fields if name in lots and name in wanted]
    categories, numbers = {}, {}
    for name in names:
        if market.fields[name].kind != "number":
            categories[name] = _marks(lots[name])
        elif name == "created":
            categories[name] = _marks(lots[name] // 10)
        else:
            numbers[name] = (np.log(lots[name]) if market.fields[name].log else lots[name]).to_numpy()
    return Characteristics(categories, numbers, {name: lots[name].notna().mean() for name in names})


def lot_effects(
    traits: Characteristics, artist: NDArray[np.int64], year: NDArray[np.int64], log_price: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The effect of every lot's characteristics, fitted to the first `len(log_price)` lots.

    The fit is a ridge regression with an effect for each artist and year, so that neither is mistaken for a medium.
    """
    known = len(log_price)
    columns = [_common(marks, known) for marks in traits.categories.values()]
    columns += [_scaled(values, known) for values in traits.numbers.values()]
    if not columns:
        return np.zeros(len(artist))
    described = sparse.hstack(columns, format="csr")
    years = year[:known] - year[0]
    x = sparse.hstack([described[:known], indicators(years, int(years.max()) + 1)], format="csr")
    design = Design.within(x, renumbered(artist[:known]))
    gram, moment = design.cross_product(np.ones(known), as_in_means=True), design.total(log_price)
    coefficients = linalg.solve(gram + RIDGE * np.eye(len(gram)), moment, assume_a="pos")
    return np.asarray(described @ coefficients[: described.shape[1]])


def _marks(column: pd.Series) -> sparse.csr_array:
    """Catalogues describe media freely. Its words let a new "colour lithograph, signed" be known for a print."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return memberships(codes, [_terms(value) for value in values])[1]


def _terms(value: object) -> list[str]:
    if pd.isna(value):
        return ["not stated"]
    return sorted({key(str(value)), *map(key, re.findall(r"\w{3,}", str(value)))})


def _common(marks: sparse.csr_array, known: int) -> sparse.csr_array:
    """The columns that the known lots hold often enough. The others have no effect."""
    return marks[:, np.flatnonzero(marks[:known].sum(axis=0) >= max(LEAST_LOTS, known / MOST_LEVELS))]


def _scaled(values: NDArray[np.float64], known: int) -> sparse.csr_array:
    """Two columns: the number, standardised over the known lots, and whether it is missing."""
    seen = values[:known][np.isfinite(values[:known])]
    if len(seen) < LEAST_LOTS or np.ptp(seen) == 0:
        return sparse.csr_array((len(values), 0))
    return sparse.csr_array(number_columns(values, seen.mean(), seen.std()))
