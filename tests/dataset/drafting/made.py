"""Simulated sales with a known true index, to which each test adds one trap."""

import numpy as np
import pandas as pd

import hci
from hci.dataset.drafting import draft

TRUTH = [100, 110, 121]


def sales(count=900, seed=0):
    """Four models and a size. Prices rise by a tenth each year, and the mix moves toward large sizes."""
    rng = np.random.default_rng(seed)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.integers(1096, size=count)), "D")
    year, model = days.year.to_numpy() - 2020, rng.integers(4, size=count)
    size = (rng.uniform(40, 120, count) + 8 * year).round(1)
    price = (3000 * size * 1.3**model * 1.1**year * np.exp(rng.normal(0, 0.04, count))).round(-2)
    names = np.array(["Ash", "Elm", "Fir", "Oak"])[model]
    return pd.DataFrame({"sale_date": days, "model": names, "size": size, "price": price})


def years(frame):
    return frame["sale_date"].dt.year + (frame["sale_date"].dt.day_of_year - 1) / 365.25


def index(frame, **reading):
    """From an unedited draft."""
    return hci.time_dummy(frame, market=draft(frame, **reading).market, **reading).rows["index"].tolist()


def features(frame, **reading):
    return draft(frame, **reading).market.features
