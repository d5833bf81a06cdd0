"""What the review adds to scoring a million simulated stones, in processor time.

The baseline has few trees, so the rest of the work is less than by default and the review's share is larger.
"""

import tempfile
import time
from pathlib import Path
from statistics import median
from unittest import mock

import pandas as pd

import hci
from experiments import reporting
from hci.baseline.recipe import Boosting, Recipe
from hci.methods.ratio import measuring
from hci.simulation.saving import SNAPSHOTS, save_snapshots


def seconds(folder: Path, file: Path) -> float:
    start = time.process_time()
    hci.score(folder / "baseline", file, jobs=1)
    return time.process_time() - start


def in_turn(folder: Path, file: Path) -> tuple[float, float]:
    """With the review, and without: a snapshot that has no digest is not reviewed."""
    with mock.patch.object(measuring, "period_digest", return_value=None):
        without = seconds(folder, file)
    return seconds(folder, file), without


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--folder", type=Path, help="keep the files and the baseline here between runs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.folder or Path(scratch)
        if not (folder / "baseline").exists():
            files, _ = save_snapshots(hci.simulate(rows=options.rows, snapshots=2), folder)
            hci.train(files[0], recipe=Recipe(boosting=Boosting(max_rounds=30))).save(folder / "baseline")
        runs = [in_turn(folder, max((folder / SNAPSHOTS).iterdir())) for _ in range(options.repeats + 1)][1:]
    reviewed, without = map(median, zip(*runs, strict=True))
    figures = {"with, s": reviewed, "without, s": without, "added, %": 100 * (reviewed / without - 1)}
    reporting.report("review speed", options, {"The review's cost": pd.DataFrame([figures])}, figures)


if __name__ == "__main__":
    main()
