"""Small tables of sales whose right answers are known."""

from io import StringIO

import numpy as np
import pandas as pd

ARTNET_EXAMPLE = pd.DataFrame(
    {
        "price": [2000, 5000, 5050, 6000, 3000, 4000],
        "date": ["2000", "2001", "2001", "2001", "2002", "2002"],
        "set": [1, 1, 1, 2, 1, 2],
    }
)


def table(text):
    return pd.read_csv(StringIO(text.replace("; ", "\n")), dtype=str)


def quarterly(text, name="set"):
    """From "A Q1 100; A Q3 121"."""
    rows = [row.split() for row in text.split(";")]
    return pd.DataFrame(
        [(item, f"2020-{quarter}", price) for item, quarter, price in rows], columns=[name, "date", "price"]
    )


def values(series):
    return series.rows["index"].tolist()


def planted(seed=0, *, lots=600, sets=60, artists=5, levels=(0, 0.1, -0.2, 0.3), noise=0.2):
    """Sales in the years from 2000, whose true log index is `levels`."""
    rng = np.random.default_rng(seed)
    group, year = rng.integers(sets, size=lots), rng.integers(len(levels), size=lots)
    logs = rng.normal(8, 1, sets)[group] + np.array(levels)[year] + rng.normal(0, noise, lots)
    names = [f"Artist {number}" for number in group % artists]
    return pd.DataFrame({"artist": names, "set": group, "date": (2000 + year).astype(str), "price": np.exp(logs)})


def stones(seed, *, level=1.0, heavy=0.3, count=1500):
    """A simulated snapshot, in which price per carat jumps at 1 ct and a `heavy` share of the stones lies above it."""
    rng = np.random.default_rng(seed)
    carat = np.where(rng.random(count) < heavy, rng.uniform(1, 1.19, count), rng.uniform(0.8, 0.99, count)).round(2)
    colour, clarity = rng.integers(3, size=count), rng.integers(2, size=count)
    per_carat = 5000 * np.where(carat >= 1, 1.3, 1) * 0.9**colour * 0.8**clarity * level
    grades = {"colour": np.array(list("DEF"))[colour], "clarity": np.array(["VS1", "SI1"])[clarity]}
    return pd.DataFrame({"carat": carat, **grades, "price": carat * per_carat})
