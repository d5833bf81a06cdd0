"""Time the comparable-set fit against pyfixest's, and measure a whole run's memory on a file the size of artnet's."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

import hci
from experiments import reporting
from experiments.timing import in_fresh_process, peak_gigabytes, seconds_of
from hci.methods.regression.effects import Effects
from hci.methods.regression.least_squares import Floats
from hci.methods.regression.set_fit import fit_sets, sold_once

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
    estimates: list[Floats] = []
    return seconds_of(lambda: estimates.extend(fit(sales))), np.concatenate(estimates)


def write_sales(path: Path, size: int, periods: int) -> None:
    sales = simulate(size, periods)
    days = (np.datetime64("2010-01") + np.arange(periods)).astype("datetime64[D]").astype(str)
    artists = [f"Artist {number}" for number in range(sales["set"].max() // SETS_AN_ARTIST + 1)]
    sales["artist"] = pd.Categorical.from_codes(sales["set"] // SETS_AN_ARTIST, artists)
    sales["date"] = pd.Categorical.from_codes(sales.pop("period"), days)
    sales.to_csv(path, index=False)


def whole_run(path: Path, weights: Literal["equal", "cap", "artist"]) -> dict[str, float]:
    seconds = seconds_of(lambda: hci.sets(path, period="month", weights=weights))
    return {f"{weights}_run_seconds": seconds, f"{weights}_run_peak_gb": peak_gigabytes()}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--sales", type=int, default=2_000_000, help="in the timed fits; 0 skips them")
    parser.add_argument("--file-sales", type=int, default=7_000_000, help="in the whole runs; 0 skips them")
    parser.add_argument("--periods", type=int, default=120)
    arguments = parser.parse_args()

    metrics: dict[str, float] = {}
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.sales:
            (own_time, own), (peer_time, peer) = (
                in_fresh_process(timed, fit, arguments.sales, arguments.periods) for fit in (ours, pyfixest)
            )
            metrics |= {"fit_seconds": own_time, "pyfixest_seconds": peer_time, "times_as_fast": peer_time / own_time}
            np.testing.assert_allclose(own, peer, rtol=0, atol=1e-8)
        if arguments.file_sales:
            path = Path(scratch, "sales.csv")
            in_fresh_process(write_sales, path, arguments.file_sales, arguments.periods)
            for weights in ("equal", "cap"):
                metrics |= in_fresh_process(whole_run, path, weights)
    table = pd.DataFrame(metrics.items(), columns=["figure", "value"])
    reporting.report("sets_speed", arguments, {"Comparable sets": table}, metrics)


if __name__ == "__main__":
    main()
