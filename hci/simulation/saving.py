"""Writing simulated snapshots as a user would receive them, with the truth beside them."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from hci.simulation.listings import Snapshot
from hci.writing import write_csv

SNAPSHOTS, TRUTH = "snapshots", "truth.csv"


def save_snapshots(
    snapshots: Iterable[Snapshot], folder: Path, written: Callable[[int], None] = lambda done: None
) -> tuple[list[Path], pd.DataFrame]:
    """The files, and the true index."""
    files, truth = [], []
    for snapshot in snapshots:
        files.append(folder / SNAPSHOTS / f"{snapshot.date}.csv")
        write_csv(snapshot.rows, files[-1])
        truth.append((snapshot.date.isoformat(), snapshot.truth))
        written(len(files))
    table = pd.DataFrame(truth, columns=["period", "index"])
    write_csv(table, folder / TRUTH, decimals=8)
    return files, table
