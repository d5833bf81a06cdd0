"""What a regression compared each price with, as the review needs to know it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.methods.regression.least_squares import Codes, Floats


@dataclass(frozen=True, eq=False)
class Comparisons:
    """The arrays run along the dataset's rows."""

    groups: Codes
    """The set, item or category within which a price is compared."""
    residuals: Floats
    """Log price less what the other prices imply. NaN where they imply nothing."""
    weights: Floats
    """How much the row counts in its period."""

    @classmethod
    def of(cls, groups: Codes, residuals: Floats, periods: Codes, weights: Floats | None = None) -> "Comparisons":
        """From residuals that may still hold their group's effect.

        A price is set against its group's prices in other periods, since only those say anything of the index. In a
        pair, the fit's own residual would show just half of an error.

        >>> found = Comparisons.of(np.array([0, 0, 1]), np.array([1.0, 3.0, 5.0]), np.array([0, 1, 0]))
        >>> found.residuals, found.weights
        (array([-2.,  2., nan]), array([0.5, 0.5, 0. ]))
        """
        known = np.isfinite(residuals)
        weights = known * (1.0 if weights is None else weights)
        cells = pd.factorize(groups.astype(np.int64) * (int(periods.max()) + 1) + periods)[0]
        (whole, own), (total, own_total) = (
            (np.bincount(groups, values)[groups], np.bincount(cells, values)[cells])
            for values in (weights, weights * np.nan_to_num(residuals))
        )
        others = np.where(whole - own > 1e-12 * whole, whole - own, np.nan)
        return cls(groups, residuals - (total - own_total) / others, np.nan_to_num(weights * others / whole))

    @classmethod
    def to_index(cls, data: Dataset, groups: Codes, rows: pd.DataFrame) -> "Comparisons":
        """Where the index's own `rows` are all the model there is."""
        index = rows.set_index("period")["index"].reindex(data.labels).to_numpy(float)
        with np.errstate(divide="ignore"):
            return cls.of(groups, np.log(data.rows["price"].to_numpy() / index[data.periods]), data.periods)
