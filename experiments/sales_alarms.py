"""How often the regressions ask for review on sound data: simulated sales and listings, and real sales of homes."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from experiments.review_false_alarms import MARKETS, alarms, listings
from hci.simulation.dealing import real_stones

METHODS = ("time_dummy", "sets", "repeat_sales")
MONTHS, DISTRICTS = 24, 60
HOMES = {
    "name": "simulated homes",
    "id": ["home"],
    "fields": {"size": {"kind": "number", "log": True}, "district": {"kind": "category"}},
}


def home_sales(a_month: int, seed: int) -> pd.DataFrame:
    """Prices fall by 10% in one month. Volume and mix follow the seasons, prices are round, and noise has fat tails."""
    random, stock = np.random.default_rng(seed), 12 * a_month
    size, district = random.lognormal(4.5, 0.35, stock), random.integers(0, DISTRICTS, stock)
    worth = 4000 * size * random.lognormal(0, 0.3, DISTRICTS)[district] * random.lognormal(0, 0.1, stock)
    levels = np.exp(random.normal(0.003, 0.01, MONTHS).cumsum()) * np.where(np.arange(MONTHS) < 14, 1, 0.9)
    months = []
    for month, level in enumerate(levels):
        season = np.sin(2 * np.pi * month / 12)
        chances = size**season
        sold = random.choice(stock, round(a_month * (1 + 0.3 * season)), replace=False, p=chances / chances.sum())
        price = (worth[sold] * level * np.exp(0.06 * random.standard_t(4, len(sold)))).round(-3)
        date = (np.datetime64("2020-01") + month).astype("datetime64[D]") + random.integers(0, 28, len(sold))
        fields = {"size": size[sold].round(), "district": [f"district {number}" for number in district[sold]]}
        months.append(pd.DataFrame({"home": sold, "date": date, "price": price, **fields}))
    return pd.concat(months, ignore_index=True)


def simulated(seeds: int) -> Iterator[dict[str, Any]]:
    stones = real_stones()
    for seed in range(seeds):
        for name, rows, market, period in (
            ("40 sales a month", home_sales(40, seed), HOMES, "month"),
            ("400 sales a month", home_sales(400, seed), HOMES, "month"),
            ("2,000 listings a week", listings(stones, 2_000, "all three", seed), "diamonds", None),
        ):
            for method in METHODS:
                series = getattr(hci, method)(rows, market=market, period=period)
                yield {"data": name, "method": method, **alarms(series, "")}


def real() -> Iterator[dict[str, Any]]:
    """Singapore's flats have no ids, so there are no repeat sales, and a set is one type of flat in one town."""
    seattle = real_data.folder() / "collectables/seattle_sales.csv", Path(__file__).parents[1] / "models/homes.toml"
    singapore = real_data.folder() / "homes/singapore_flats.csv.gz", MARKETS / "singapore.toml"
    for name, (file, market), methods in (
        ("Seattle", seattle, {method: {} for method in METHODS}),
        ("Singapore", singapore, {"time_dummy": {}, "sets": {"set_by": ["town", "flat_type"]}}),
    ):
        for period in ("month", "quarter", "year"):
            for method, options in methods.items():
                series = getattr(hci, method)(file, market=market, period=period, **options)
                yield {"data": f"{name}, by {period}", "method": method, **alarms(series, "")}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=["simulated", "real"], default=["simulated", "real"])
    parser.add_argument("--seeds", type=int, default=4)
    options = parser.parse_args()
    tables, metrics = {}, {}
    for name in options.only:
        runs = pd.DataFrame(simulated(options.seeds) if name == "simulated" else real())
        table = runs.groupby(["data", "method"], sort=False, as_index=False).sum()
        table["found"] = [", ".join(f"{code} {own.count(code)}" for code in sorted({*own})) for own in table["found"]]
        tables[name], metrics[f"{name} false alarms"] = table, table["alarms"].sum() / table["periods"].sum()
    reporting.report("sales false alarms", options, tables, metrics)


if __name__ == "__main__":
    main()
