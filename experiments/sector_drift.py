"""How far the sector index drifts in a simulated market whose prices never move, by each ranking."""

from typing import Literal

import numpy as np
import pandas as pd

import hci
from experiments import reporting
from hci.methods.regression.set_model import METHODS


def flat_market(seed: int, noise: float, artists: int = 150, years: int = 16, lots_a_year: int = 3) -> pd.DataFrame:
    """Each artist has two comparable sets. `noise` is the spread of log prices within one."""
    rng = np.random.default_rng(seed)
    lots = artists * years * lots_a_year
    sets = rng.integers(2 * artists, size=lots)
    worth = rng.normal(9, 0.8, artists).repeat(2) + rng.normal(0, 0.5, 2 * artists)
    return pd.DataFrame(
        {
            "artist": [f"Artist {number}" for number in sets // 2],
            "set": sets,
            "date": (2000 + rng.integers(years, size=lots)).astype(str),
            "price": np.exp(worth[sets] + rng.normal(0, noise, lots)),
        }
    )


def outcome(sales: pd.DataFrame, method: Literal["corrected", "paper"], top: int = 20) -> dict[str, float]:
    rows = hci.sector(sales, top=top, method=method).rows
    last = rows.iloc[-1]
    return {"drift": np.log(last["index"] / 100) / (len(rows) - 1), "covered": last["lower"] <= 100 <= last["upper"]}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=200)
    parser.add_argument("--noise", type=float, default=0.6)
    arguments = parser.parse_args()
    markets = (flat_market(seed, arguments.noise) for seed in range(arguments.draws))
    draws = pd.DataFrame({"method": method, **outcome(sales, method)} for sales in markets for method in METHODS)
    table = draws.groupby("method").agg(
        drift_a_year=("drift", "mean"), its_error=("drift", "sem"), coverage=("covered", "mean")
    )
    metrics = {f"{method}_{name}": value for (method, name), value in table.stack().items()}
    reporting.report("sector_drift", arguments, {"Drift": table.reset_index()}, metrics, decimals=4)


if __name__ == "__main__":
    main()
