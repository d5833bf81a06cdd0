"""The main job from end to end, on data that comes with the install."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

import hci
from hci.baseline.frozen import Baseline
from hci.errors import InputError
from hci.series.index_series import IndexSeries
from hci.simulation.cars import car_sales
from hci.simulation.dealing import START, demo_weeks
from hci.simulation.saving import SNAPSHOTS, TRUTH, save_snapshots
from hci.writing import write_csv, write_file

ABOUT = """\
The stones and their relative prices are real. They are ggplot2's diamonds, as plotnine ships them.
The weeks, the ids and the true index are simulated. The stones on offer become larger and clearer each week.
The demo also writes cars.csv, a file of simulated sales on which to try `hci index`.
"""
_COMMANDS = "commands.txt"


@dataclass(frozen=True, eq=False)
class Demo:
    baseline: Baseline
    index: IndexSeries
    sets: IndexSeries
    comparison: pd.DataFrame
    commands: list[list[str]]
    report: Path

    @property
    def verdict(self) -> str:
        later = self.comparison.iloc[1:]
        index, sets, mean = (
            np.sqrt(np.mean((later[name] / later["truth"] - 1) ** 2)) for name in ("index", "sets", "mean_price")
        )
        return (
            f"Root mean square error against the true index: index {index:.2%}, "
            f"comparable sets {sets:.2%}, mean price {mean:.2%}."
        )


def run_demo(folder: Path, *, seed: int, jobs: int | None, announce: Callable[[str], None]) -> Demo:
    if folder.exists() and not (folder / _COMMANDS).is_file() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: holds files that are not the demo's. Choose another --out.")
    commands = _commands(folder, seed)
    write_file(folder / _COMMANDS, "".join(f"{shlex.join(command)}\n" for command in commands))
    files, truth = save_snapshots(demo_weeks(seed), folder)
    for name, table in zip(("cars.csv", "cars-truth.csv"), car_sales(seed), strict=True):
        write_csv(table, folder / name, decimals=1)
    announce(f"Training on {files[0]}")
    baseline = hci.train(files[0], seed=seed, jobs=jobs)
    baseline.save(folder / "baseline", overwrite=True)
    announce(f"The held-out MAPE is {baseline.manifest['mape']:.1f}%. Scoring {len(files)} weeks")
    index, sets = hci.score(baseline, files, by="class", seed=seed, jobs=jobs), hci.sets(files)
    write_csv(index.to_frame(), folder / "index.csv", decimals=8)
    prices = index.tables["mix"]["mean_price"]
    mean_price = truth.assign(index=1000 * prices / prices.iloc[0])
    comparison = index.rows[["period", "index", "lower", "upper"]].assign(
        truth=truth["index"], sets=sets.rows["index"], mean_price=mean_price["index"]
    )
    against = {"True index": truth, "Comparable sets": sets}
    report = hci.write_report(
        replace(index, name="Demo diamond index (simulated prices)"), folder / "report.html", against=against
    )
    return Demo(baseline, index, sets, comparison, commands, report)


def _commands(folder: Path, seed: int) -> list[list[str]]:
    weeks, mine, table = str(folder / SNAPSHOTS), str(folder / "my-baseline"), str(folder / "my-index.csv")
    seeded = ["--seed", str(seed)] if seed else []
    return [
        ["hci", "train", str(folder / SNAPSHOTS / f"{START}.csv"), "--out", mine, *seeded],
        ["hci", "score", mine, weeks, "--out", table, *seeded],
        ["hci", "sets", weeks],
        ["hci", "report", table, str(folder / TRUTH), "--out", str(folder / "my-report.html")],
    ]
