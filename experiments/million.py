"""A large snapshot made from a real one, for the benchmarks."""

from pathlib import Path

import numpy as np
import pandas as pd

from experiments import real_data

_CARATS, _PRICES = 0.08, 0.05


def real_list() -> Path:
    return real_data.folder().resolve() / "diamonds/bluenile_2020-04-02.csv"


def write_resampled(path: Path, count: int) -> None:
    """Blue Nile's rows in its own 17 columns, drawn with replacement, with new ids and jittered weights and prices."""
    random = np.random.default_rng(0)
    stones = pd.read_csv(real_list(), keep_default_na=False).sample(count, replace=True, random_state=0)
    stones["Stock No."] = [f"LD{number:08d}" for number in random.permutation(count)]
    stones["Carat"] = (stones["Carat"] + random.uniform(0, _CARATS, count)).round(2)
    factors = random.uniform(1 - _PRICES, 1 + _PRICES, count)
    for name in ("Price", "Discount Price"):
        stones[name] = (pd.to_numeric(stones[name]) * factors).round().astype("Int64")
    stones["Price/Ct"] = (stones["Discount Price"].fillna(stones["Price"]) / stones["Carat"]).round().astype(int)
    stones.to_csv(path, index=False)
