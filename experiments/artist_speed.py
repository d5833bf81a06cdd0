"""The monthly Artist Price index on a large simulated file, beside `pandas.read_csv` of it.

"Call" is the function alone, once its libraries are loaded. "Process" is the whole command, imports included.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import hci
from experiments import reporting
from experiments.simulated_auctions import MEDIA, SECTORS
from experiments.timing import in_fresh_process, run_hci, run_python, seconds_in_turn
from hci.methods.artists.windows import WEIGHTINGS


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


def measure(path: Path, repeats: int) -> pd.DataFrame:
    names = ["pandas.read_csv", *(f"index by {weighting}" for weighting in WEIGHTINGS)]
    calls = [partial(pd.read_csv, path), *(partial(hci.artist_index, path, weighting=way) for way in WEIGHTINGS)]
    commands = [
        partial(run_python, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path),
        *(partial(run_hci, "artist-index", path, "--weighting", way, "--no-track") for way in WEIGHTINGS),
    ]
    seconds_in_turn(calls, 1)
    table = pd.DataFrame({"call, s": seconds_in_turn(calls, repeats)}, index=names)
    runs = pd.DataFrame([command() for _ in range(repeats) for command in commands], index=names * repeats)
    table["process, s"] = runs["seconds"].groupby(level=0).median()
    table["peak, GB"] = runs["gigabytes"].groupby(level=0).max()
    for kind in ("call", "process"):
        table[f"{kind} ratio"] = table[f"{kind}, s"] / table[f"{kind}, s"].iloc[0]
    return table


def main() -> None:
    parser = reporting.parser(__doc__)
    for name, default in {"lots": 5_000_000, "artists": 100_000, "years": 30, "repeats": 7}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--narrow", action="store_true", help="only the four columns that the index uses, not ten")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "sales.csv")
        in_fresh_process(write_sales, path, options.lots, options.artists, options.years, options.narrow)
        table = measure(path, options.repeats)
    metrics = table.loc["index by date"].to_dict()
    reporting.report("artist_speed", options, {"Artist Price index": table.reset_index(names="work")}, metrics)


if __name__ == "__main__":
    main()
