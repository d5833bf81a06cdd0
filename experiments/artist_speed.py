"""The time and memory of the monthly Artist Price index on a large simulated file, beside `pandas.read_csv`.

Each contender runs in a fresh process. Its time leaves out imports, and its memory is the whole process's peak.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.simulated_auctions import MEDIA, SECTORS
from hci.artists.index import artist_index
from hci.artists.sales import SalesOptions, read_sales

CONTENDERS = {
    "pandas.read_csv": pd.read_csv,
    "reading alone": partial(read_sales, options=SalesOptions.of()),
    "index by date": artist_index,
    "index by order": partial(artist_index, weighting="order"),
}


def write_sales(path: Path, lots: int, artists: int, years: int, narrow: bool) -> None:
    """Lots in no order, with a few artists selling far more than the rest."""
    rng = np.random.default_rng(0)
    activity = rng.lognormal(0, 1.2, artists)
    artist = rng.permutation(
        np.r_[np.arange(artists), rng.choice(artists, lots - artists, p=activity / activity.sum())]
    )
    days = np.arange(np.datetime64("1995-01-01"), np.datetime64(f"{1995 + years}-01-01")).astype(str)
    sales = {
        "artist": pd.Categorical.from_codes(artist, [f"Artist {number:06}" for number in range(artists)]),
        "date": pd.Categorical.from_codes(rng.integers(len(days), size=lots), days),
        "price": np.ceil(np.exp(rng.normal(8, 1.5, artists)[artist] + rng.normal(0, 0.8, lots))).astype(int),
        "house": pd.Categorical.from_codes(rng.integers(30, size=lots), [f"House {number}" for number in range(30)]),
    }
    if not narrow:
        sales["title"] = "Work " + pd.Series(rng.integers(lots, size=lots)).astype("str")
        sales["medium"] = pd.Categorical.from_codes(rng.integers(len(MEDIA), size=lots), list(MEDIA))
        sales["sector"] = pd.Categorical.from_codes(artist % len(SECTORS), SECTORS)
        sales["area"] = rng.lognormal(8, 0.7, lots).round(1)
        sales["currency"] = "GBP"
        sales["id"] = "W" + pd.Series(np.arange(lots)).astype("str")
    pd.DataFrame(sales).to_csv(path, index=False)


def measure(contender: str, path: Path) -> dict[str, object]:
    start, cpu_start = time.perf_counter(), time.process_time()
    CONTENDERS[contender](path)
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {"contender": contender, "seconds": seconds, "cpu_seconds": cpu_seconds, "peak_gb": peak / 1e9}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"lots": 5_000_000, "artists": 100_000, "years": 30, "repeats": 3}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--narrow", action="store_true", help="only the four columns that the index uses, not ten")
    parser.add_argument("--no-track", action="store_true", help="do not log the benchmark to MLflow")
    arguments = parser.parse_args()

    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as scratch, fresh:
        path = Path(scratch, "sales.csv")
        fresh.submit(write_sales, path, arguments.lots, arguments.artists, arguments.years, arguments.narrow).result()
        runs = [fresh.submit(measure, name, path).result() for _ in range(arguments.repeats) for name in CONTENDERS]
    table = (
        pd.DataFrame(runs)
        .groupby("contender", sort=False)
        .agg({"seconds": "median", "cpu_seconds": "median", "peak_gb": "max"})
    )
    table["ratio"] = table["seconds"] / table["seconds"]["pandas.read_csv"]
    print(table.round(2).to_string())
    if not arguments.no_track:
        from hci.tracking.runs import track_study

        track_study("artist_speed", vars(arguments), table.loc["index by date"].to_dict(), {"runs": pd.DataFrame(runs)})


if __name__ == "__main__":
    main()
