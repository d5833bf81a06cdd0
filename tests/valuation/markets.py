"""A simulated market with every kind of field, and with names that a page or a spreadsheet could take for code."""

from functools import cache

import numpy as np
import pandas as pd

import hci
from tests.stones import QUICK

SCRIPT, FORMULA = "</script><img src=x onerror=alert(1)> & #é", '=HYPERLINK("x")'
MARKET = {
    "name": "<b>clocks</b>",
    "unit": "height",
    "date": ["sold"],
    "id": ["id"],
    "fields": {
        "maker": {"kind": "category"},
        "height": {"kind": "number"},
        "state": {"kind": "grade", "levels": ["Poor", "Good", "Mint"]},
        "extras": {"kind": "traits"},
        "weight": {"kind": "number", "log": True},
        "made": {"kind": "age"},
    },
}


def clocks(count=1_200, seed=0):
    random = np.random.default_rng(seed)
    maker, state, chime = (random.integers(size, size=count) for size in (4, 3, 2))
    height, made = random.uniform(20, 90, count).round(1), random.integers(1850, 1990, count)
    logs = 0.3 * maker + 0.25 * state + 0.2 * chime + 0.2 * (maker == 1) * state + 0.002 * (2000 - made)
    return pd.DataFrame(
        {
            "id": [f"C{seed}-{number}" for number in range(count)],
            "sold": np.datetime64("2024-01-01") + random.integers(360, size=count),
            "maker": np.array([SCRIPT, FORMULA, "Breguet", "Junghans"])[maker],
            "height": height,
            "state": np.array(["Poor", "Good", "Mint"])[state],
            "extras": np.where(chime, "chime / key", np.where(random.random(count) < 0.5, "key", "")),
            "weight": np.where(random.random(count) < 0.2, np.nan, random.uniform(1, 9, count).round(1)),
            "made": made,
            "price": (30 * height * np.exp(logs + random.normal(0, 0.08, count))).round(),
        }
    )


@cache
def clock_baseline(model="boosting", method="calibrated"):
    return hci.train(clocks(), market=hci.load_market(MARKET), recipe=QUICK, model=model, method=method, jobs=1)
