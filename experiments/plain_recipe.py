"""What an analyst would write without hci, as the yardstick for `experiments.speed`.

Usage: python plain_recipe.py BASELINE_FOLDER BOOSTER.txt SNAPSHOT.csv...
"""

import json
import sys
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd

EDGES = [0.5, 1, 2, 3, 4, 5]
DRAWS = 1_000


def model_inputs(stones: pd.DataFrame, about: dict) -> np.ndarray:
    columns = {}
    for feature in about["features"]:
        column = stones[feature["name"]]
        if feature["levels"]:  # pandas reads an empty cell, and the word None, as a gap
            gap = "None" if "None" in feature["levels"] else "Ungraded"
            column = column.fillna(gap).map({level: rank for rank, level in enumerate(feature["levels"])})
        columns[feature["name"]] = column.to_numpy(float)
    blends = [sum(weight * columns[name] for name, weight in blend.items()) for blend in about["market"]["blends"]]
    return np.column_stack([*columns.values(), *blends])


def main(folder: str, booster_file: str, *snapshots: str) -> None:
    about = json.loads(Path(folder, "baseline.json").read_text())
    booster, random = lightgbm.Booster(model_file=booster_file), np.random.default_rng(0)
    weights = np.array(about["scheme"]["weights"])
    for snapshot in snapshots:
        stones = pd.read_csv(snapshot)
        ratios = stones["price"] / (np.exp(booster.predict(model_inputs(stones, about))) * stones["carat"])
        by_class = ratios.groupby(np.searchsorted(EDGES, stones["carat"], side="right"))
        samples = [own.to_numpy() for _, own in by_class]
        draws = [weights @ [random.choice(own, len(own)).mean() for own in samples] for _ in range(DRAWS)]
        print(snapshot, weights @ by_class.mean(), *np.quantile(draws, [0.025, 0.975]))


if __name__ == "__main__":
    main(*sys.argv[1:])
