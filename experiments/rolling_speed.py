"""The time of `hci index` on Singapore's flats, against one default LightGBM fit, and as the periods grow tenfold.

The first two are whole processes. Where other work shares the machine, read the ratio of CPU times.
"""

import time

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from experiments.timing import run_hci, run_python
from hci.simulation.dealing import real_stones

_ONE_FIT = """
import sys, lightgbm, numpy, pandas
flats = pandas.read_csv(sys.argv[1])
target, inputs = numpy.log(flats.pop("resale_price")), flats.drop(columns="_id")
inputs = inputs.astype({name: "category" for name in inputs.select_dtypes(exclude="number")})
lightgbm.LGBMRegressor(verbosity=-1).fit(inputs, target).predict(inputs)
"""
_PER_PERIOD, _WINDOW = 500, 5


def against_one_fit(repeats: int) -> pd.DataFrame:
    flats = real_data.folder() / "homes/singapore_flats.csv.gz"
    runs = {
        "one LightGBM fit": run_python("-c", _ONE_FIT, flats, repeats=repeats),
        "hci index": run_hci("index", flats, "--period", "quarter", repeats=repeats),
    }
    table = pd.DataFrame([vars(run) for run in runs.values()], list(runs))
    table.loc["ratio"] = table.iloc[1] / table.iloc[0]
    return table.rename_axis("process").reset_index()


def as_periods_grow(fewest: int) -> pd.DataFrame:
    """Real stones with simulated dates. A window costs the same wherever it lies, but the first covers five periods."""
    stones, rows = real_stones(), []
    for count in (_WINDOW, fewest, 10 * fewest):  # the first run only warms up
        sales = stones.sample(count * _PER_PERIOD, replace=True, random_state=0).drop(columns="id")
        sales["date"] = (np.datetime64("1990-01") + np.arange(len(sales)) // _PER_PERIOD).astype("M8[s]")
        start, cpu = time.perf_counter(), time.process_time()
        hci.index(sales, period="month", window=_WINDOW, first_window=_WINDOW, jobs=1)
        rows.append([str(count), count - _WINDOW + 1, time.perf_counter() - start, time.process_time() - cpu])
    table = pd.DataFrame(rows[1:], columns=["periods", "windows", "seconds", "cpu_seconds"])
    return pd.concat([table, pd.DataFrame([{"periods": "ratio", **table.iloc[1, 1:] / table.iloc[0, 1:]}])])


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--periods", type=int, default=31, help="the shorter series' length")
    options = parser.parse_args()
    tables = {"Singapore": against_one_fit(options.repeats), "Ten times the periods": as_periods_grow(options.periods)}
    metrics = {title: table["cpu_seconds"].iloc[-1] for title, table in tables.items()}
    reporting.report("rolling-speed", options, tables, metrics)


if __name__ == "__main__":
    main()
