"""Small auction records for tests."""

import numpy as np
import pandas as pd

PAPER_PRICES = [22000, 20000, 30000, 35000, 35000, 40000, 60000, 50000, 45000, 50000, 53000, 60000]
TEN_AGES = [22, 15, 14, 10, 8, 7, 7, 6, 5, 1]
TWELVE_AGES = [24, 21, 18, 16, 14, 11, 9, 9, 7, 6, 3, 1]


def lots(*rows, columns=("artist", "date", "price")):
    return pd.DataFrame(rows, columns=list(columns))


def months(first, count):
    return [str(np.datetime64(first) + np.timedelta64(step, "M")) for step in range(count)]


def paper_sales(ages):
    """The white paper's example, in a window that ends with 2022-12."""
    days = [f"{np.datetime64('2023-01') - np.timedelta64(age, 'M')}-15" for age in ages]
    return lots(*(("Artist A", day, price) for day, price in zip(days, PAPER_PRICES, strict=False)))


def steady(artists, first, count, price=100.0):
    """Each artist sells one lot a month."""
    return lots(*((artist, f"{month}-15", price) for month in months(first, count) for artist in artists))
