"""Simulated sales of used cars: a raw file that fits no built-in market, with a known true index."""

import numpy as np
import pandas as pd

_NEW_PRICES = {
    "City": 14_000,
    "Hatchback": 19_000,
    "Saloon": 26_000,
    "Estate": 29_000,
    "Pickup": 34_000,
    "SUV": 41_000,
    "Coupe": 48_000,
    "Roadster": 57_000,
}
_CONDITIONS = {"Fair": -0.15, "Good": 0.0, "Excellent": 0.08}
_TRUE_INDEX = [100.0, 102.0, 105.0, 107.0, 106.0, 103.0, 99.0, 97.0]
_SALES_A_QUARTER = 500


def car_sales(seed: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The sales, and their true index at a constant age. Dearer models sell ever more often, which hides a fall."""
    rng = np.random.default_rng(seed)
    quarters = pd.period_range("2023Q1", periods=len(_TRUE_INDEX), freq="Q")
    quarter = np.repeat(np.arange(len(quarters)), _SALES_A_QUARTER)
    count = len(quarter)
    days = quarters.start_time[quarter] + pd.to_timedelta(rng.integers(90, size=count), unit="D")
    model = rng.binomial(len(_NEW_PRICES) - 1, 0.36 + 0.025 * quarter)
    condition = rng.choice(len(_CONDITIONS), count, p=[0.2, 0.5, 0.3])
    year_made = days.year.to_numpy() - rng.integers(1, 11, size=count)
    age = days.year.to_numpy() + days.dayofyear.to_numpy() / 365 - year_made
    mileage = np.round(9_000 * age * rng.lognormal(0, 0.35, count), -2)
    worth = np.array([*_CONDITIONS.values()])[condition] - 0.08 * age - 0.03 * mileage / 10_000
    price = np.array([*_NEW_PRICES.values()])[model] * np.exp(worth + rng.normal(0, 0.08, count))
    sales = pd.DataFrame(
        {
            "Sale date": days.strftime("%Y-%m-%d"),
            "Model": np.array([*_NEW_PRICES])[model],
            "Year built": year_made,
            "Mileage": mileage.astype(int),
            "Condition": np.array([*_CONDITIONS])[condition],
            "Sold for": [f"${paid:,.0f}" for paid in np.round(price * np.array(_TRUE_INDEX)[quarter] / 100, -1)],
        }
    ).sort_values("Sale date", kind="stable", ignore_index=True)
    sales.insert(0, "Lot no", np.arange(1, count + 1))
    return sales, pd.DataFrame({"period": quarters.strftime("%Y-Q%q"), "index": _TRUE_INDEX})
