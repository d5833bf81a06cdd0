"""What an analyst would write without hci for Blue Nile's lists, as the yardstick for `experiments.speed`.

Usage: python plain_recipe.py BOOSTER.txt SNAPSHOT.csv...
"""

import sys
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd

CATEGORIES = ["Shape", "Cut", "Color", "Clarity", "Polish", "Symmetry", "Fluorescence"]
EDGES = [0.5, 1, 2, 3, 4, 5]
DRAWS = 1_000
TREES, SETTINGS = 500, {"num_leaves": 63, "verbosity": -1}


def read(snapshot: str | Path) -> tuple[pd.DataFrame, pd.Series]:
    stones = pd.read_csv(snapshot, dtype=dict.fromkeys(CATEGORIES, "category"))
    return stones[["Carat", *CATEGORIES]], stones["Discount Price"].fillna(stones["Price"])


def train(snapshot: Path, booster_file: Path) -> None:
    fields, prices = read(snapshot)
    lightgbm.train(SETTINGS, lightgbm.Dataset(fields, np.log(prices / fields["Carat"])), TREES).save_model(booster_file)


def main(booster_file: str, *snapshots: str) -> None:
    booster, random = lightgbm.Booster(model_file=booster_file), np.random.default_rng(0)
    for snapshot in snapshots:
        fields, prices = read(snapshot)
        ratios = prices / (np.exp(booster.predict(fields)) * fields["Carat"])
        classes = np.searchsorted(EDGES, fields["Carat"], side="right")
        weights = (prices.groupby(classes).sum() / prices.sum()).to_numpy()
        samples = [own.to_numpy() for _, own in ratios.groupby(classes)]
        draws = [weights @ [random.choice(own, len(own)).mean() for own in samples] for _ in range(DRAWS)]
        print(snapshot, weights @ [own.mean() for own in samples], *np.quantile(draws, [0.025, 0.975]))


if __name__ == "__main__":
    main(*sys.argv[1:])
