"""How often the review calls for a person on sound data: simulated listings, and real sales of homes."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from hci.baseline.recipe import Boosting, Recipe
from hci.simulation.dealing import START, draw, real_stones

SHORT = Recipe(boosting=Boosting(max_rounds=100))
MARKETS = Path(__file__).parent / "markets"
WEEKS = 13
COURSES = ("steady", "30% turnover", "fall of 10%", "seasonal mix", "all three")
Weeks = dict[str, pd.DataFrame]


def listings(pool: pd.DataFrame, size: int, course: str, seed: int) -> Weeks:
    """Each week a third of the prices are set anew, and in a fall all of them are, with a scatter of 2%."""
    random, wild = np.random.default_rng([seed, COURSES.index(course)]), course == "all three"
    turnover = 0.1 if course in ("steady", "fall of 10%") else 0.3
    stock, level, weeks = draw(pool, size, 0, np.random.default_rng(seed)), 1.0, {}
    for week in range(WEEKS):
        if week:
            falls = week == 6 and (wild or course == "fall of 10%")
            move = (0.9 if falls else 1) * random.lognormal(0, 0.003)
            tilt = 0.5 * np.sin(2 * np.pi * week / 12) if wild or course == "seasonal mix" else 0
            stock, level = stock[random.random(size) >= turnover], level * move
            anew = random.random(len(stock)) < (1 if falls else 1 / 3)
            stock = stock.assign(price=stock["price"] * move * np.where(anew, random.lognormal(0, 0.02, len(stock)), 1))
            new = draw(pool.drop(stock.index), size - len(stock), tilt, random)
            stock = pd.concat([stock, new.assign(id=f"{week} " + new["id"], price=new["price"] * level)])
        weeks[str(START + timedelta(weeks=week))] = stock.assign(price=stock["price"].round())
    return weeks


def alarms(series: hci.IndexSeries, after: str) -> dict[str, Any]:
    rows = series.rows[series.rows["index"].notna() & (series.rows["period"] > after)]
    found = [f for f in series.findings if f.severity == "review" and f.period in set(rows["period"])]
    return {"periods": len(rows), "alarms": len({f.period for f in found}), "found": [f.code for f in found]}


def simulated(seeds: int) -> Iterator[dict[str, Any]]:
    """The stones are made up, or are plotnine's real ones. Their coming, going and repricing is simulated."""
    made_up = next(hci.simulate(rows=60_000, snapshots=1)).rows
    made_up["clarity"] = made_up["clarity"].cat.reorder_categories(made_up["clarity"].cat.categories[::-1])
    for stones, pool in (("made up", made_up), ("real", real_stones())):
        for size in (1_000, 8_000):
            for seed in range(seeds):
                first = {str(START): listings(pool, size, COURSES[0], seed)[str(START)]}
                baseline = hci.train(first, recipe=SHORT, model=("boosting", "glm")[seed % 2], jobs=1)
                for course in COURSES:
                    series = hci.score(baseline, listings(pool, size, course, seed), draws=200, jobs=1)
                    yield {"data": f"{stones}, {size:,} stones", "course": course, **alarms(series, str(START))}


def sales() -> Iterator[dict[str, Any]]:
    """A baseline on the first year, and every later period scored against it."""
    folder = real_data.folder()
    for name, file, market, year in (
        ("Seattle", "collectables/seattle_sales.csv", Path(__file__).parents[1] / "models/homes.toml", 2010),
        ("Singapore", "homes/singapore_flats.csv.gz", MARKETS / "singapore.toml", 2017),
    ):
        baseline = hci.train(folder / file, market=market, until=f"{year}-12-31", recipe=SHORT, jobs=1)
        for period in ("month", "quarter"):
            series = hci.score(baseline, folder / file, period=period, draws=200, jobs=1)
            yield {"data": name, "course": period, **alarms(series, f"{year}-Z")}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=["simulated", "sales"], default=["simulated", "sales"])
    parser.add_argument("--seeds", type=int, default=4)
    options = parser.parse_args()
    tables, metrics = {}, {}
    for name in options.only:
        runs = pd.DataFrame(simulated(options.seeds) if name == "simulated" else sales())
        table = runs.groupby(["data", "course"], sort=False, as_index=False).sum()
        table["found"] = [
            ", ".join(f"{code} {codes.count(code)}" for code in sorted({*codes})) for codes in table["found"]
        ]
        tables[name], metrics[f"{name} false alarms"] = table, table["alarms"].sum() / table["periods"].sum()
    reporting.report("review false alarms", options, tables, metrics)


if __name__ == "__main__":
    main()
