"""The currencies that the euro replaced, at the rates of Council Regulation (EC) No 2866/98 as amended."""

from typing import NamedTuple

import numpy as np


class Fixed(NamedTuple):
    per_euro: float
    since: np.datetime64


_BY_YEAR = {
    1999: {
        "ATS": 13.7603, "BEF": 40.3399, "DEM": 1.95583, "ESP": 166.386, "FIM": 5.94573, "FRF": 6.55957,
        "IEP": 0.787564, "ITL": 1936.27, "LUF": 40.3399, "NLG": 2.20371, "PTE": 200.482,
    },
    2001: {"GRD": 340.75},
    2007: {"SIT": 239.64},
    2008: {"CYP": 0.585274, "MTL": 0.4293},
    2009: {"SKK": 30.126},
    2011: {"EEK": 15.6466},
    2014: {"LVL": 0.702804},
    2015: {"LTL": 3.4528},
    2023: {"HRK": 7.5345},
    2026: {"BGN": 1.95583},
}  # fmt: skip
REPLACED = {
    code: Fixed(rate, np.datetime64(f"{year}-01-01")) for year, own in _BY_YEAR.items() for code, rate in own.items()
}


def in_euros(code: str) -> tuple[str, float]:
    """What one unit is today.

    >>> in_euros("USD"), in_euros("DEM")[0]
    (('USD', 1.0), 'EUR')
    """
    return ("EUR", 1 / REPLACED[code].per_euro) if code in REPLACED else (code, 1.0)
