"""Time the comparable-set fit against pyfixest's, and measure a whole run's memory on a file the size of artnet's."""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import hci
from hci.regression.effects import Effects
from hci.regression.least_squares import Floats
from hci.regression.set_fit import fit_sets, sold_once

SALES_A_SET = 5
SETS_AN_ARTIST = 20


def simulate(sales: int, periods: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    sets, months = rng.integers(sales // SALES_A_SET, size=sales), rng.integers(periods, size=sales)
    market = np.cumsum(rng.normal(0, 0.02, periods))
    logs = rng.normal(9, 1.5, sales // SALES_A_SET)[sets] + market[months] + rng.normal(0, 0.3, sales)
    return pd.DataFrame({"set": sets, "period": months, "price": np.exp(logs).round(2)})


def ours(sales: pd.DataFrame) -> tuple[Floats, Floats]:
    """Period effects and their standard errors, from the same table that pyfixest is given."""
    sets = pd.factorize(sales["set"])[0]
    kept = ~sold_once(sets)
    periods = sales["period"].to_numpy()[kept]
    counts = np.bincount(periods)
    fit = fit_sets(sales["price"].to_numpy()[kept], sets[kept], periods, len(counts))
    effects = Effects.of(fit, counts, "classical")
    return effects.values[1:], effects.error(0, np.arange(1, len(counts)))


def pyfixest(sales: pd.DataFrame) -> tuple[Floats, Floats]:
    from pyfixest import feols

    fit = feols("y ~ C(period) | set", sales.assign(y=np.log(sales["price"])), vcov="iid", lean=True, copy_data=False)
    return fit.coef().to_numpy(), fit.se().to_numpy()


def timed(fit: Callable[[pd.DataFrame], tuple[Floats, Floats]], size: int, periods: int) -> tuple[float, Floats]:
    fit(simulate(5_000, 5))  # so that imports and compiling are not counted
    sales = simulate(size, periods)
    start = time.perf_counter()
    estimates = fit(sales)
    return time.perf_counter() - start, np.concatenate(estimates)


def write_sales(path: Path, size: int, periods: int) -> None:
    sales = simulate(size, periods)
    days = (np.datetime64("2010-01") + np.arange(periods)).astype("datetime64[D]").astype(str)
    artists = [f"Artist {number}" for number in range(sales["set"].max() // SETS_AN_ARTIST + 1)]
    sales["artist"] = pd.Categorical.from_codes(sales["set"] // SETS_AN_ARTIST, artists)
    sales["date"] = pd.Categorical.from_codes(sales.pop("period"), days)
    sales.to_csv(path, index=False)


def whole_run(path: Path, weights: str) -> dict[str, float]:
    start = time.perf_counter()
    hci.sets(path, period="month", weights=weights)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {f"{weights}_run_seconds": time.perf_counter() - start, f"{weights}_run_peak_gb": peak / 1e9}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sales", type=int, default=2_000_000, help="in the timed fits; 0 skips them")
    parser.add_argument("--file-sales", type=int, default=7_000_000, help="in the whole runs; 0 skips them")
    parser.add_argument("--periods", type=int, default=120)
    parser.add_argument("--no-track", action="store_true", help="do not log the benchmark to MLflow")
    arguments = parser.parse_args()

    metrics: dict[str, float] = {}
    fresh = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with tempfile.TemporaryDirectory() as scratch, fresh:
        if arguments.sales:
            (own_time, own), (peer_time, peer) = (
                fresh.submit(timed, fit, arguments.sales, arguments.periods).result() for fit in (ours, pyfixest)
            )
            metrics |= {"fit_seconds": own_time, "pyfixest_seconds": peer_time, "times_as_fast": peer_time / own_time}
            metrics["largest_difference"] = float(np.abs(own - peer).max())
        if arguments.file_sales:
            path = Path(scratch, "sales.csv")
            fresh.submit(write_sales, path, arguments.file_sales, arguments.periods).result()
            for weights in ("equal", "cap"):
                metrics |= fresh.submit(whole_run, path, weights).result()
    for name, value in metrics.items():
        print(f"{name:22}{value:.3g}")
    if not arguments.no_track:
        from hci.tracking.runs import track_study

        track_study("sets_speed", vars(arguments), metrics, {})


if __name__ == "__main__":
    main()
