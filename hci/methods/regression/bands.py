"""Numbers in bands, so that things of nearly one size count as alike."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hci.bands import band_name
from hci.methods.regression.least_squares import Floats

# Trades price by thresholds such as 0.30, 0.90 and 1.50, so a band never straddles a round number.
_ROUND_STEPS = np.concatenate([np.arange(1, 2, 0.1), np.arange(2, 3, 0.25), np.arange(3, 10, 0.5)])


def banded(values: Floats, edges: Sequence[float] | Floats) -> pd.Categorical:
    """Each band holds its lower edge.

    >>> list(banded(np.array([0.3, 0.5, 7.0, np.nan]), [0.5, 1]))
    ['under 0.5', '0.5 to under 1', '1 and over', nan]
    """
    shown = [np.format_float_positional(edge, 6, fractional=False, trim="-") for edge in edges]
    names = list(map(band_name, [None, *shown], [*shown, None]))
    codes = np.where(np.isnan(values), -1, np.searchsorted(edges, values, side="right"))
    return pd.Categorical.from_codes(codes, names)


def round_edges(also: Sequence[float] = ()) -> Floats:
    """Round numbers from 0.001 to a billion, 5% to 17% apart."""
    return np.unique(np.round([*np.outer(10.0 ** np.arange(-3, 9), _ROUND_STEPS).ravel(), *also], 6))


def geometric_edges(ratio: float) -> Floats:
    """Powers of `ratio` from 0.001 to a billion, to three figures."""
    powers = np.arange(np.floor(np.log(1e-3) / np.log(ratio)), np.log(1e9) / np.log(ratio))
    return np.unique([float(f"{edge:.3g}") for edge in ratio**powers])
