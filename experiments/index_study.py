"""How close each method comes to a planted truth on real stones, and how often its 95% interval holds it.

Each method is measured against the quantity that it claims to estimate, which differ only where classes move apart.
Coverage needs hundreds of draws, so a second table has them, from boosting cut short to make that affordable.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import hci
from experiments import reporting
from experiments.planted_markets import PlantedMarket, deal_markets
from hci.baseline.recipe import Boosting, Recipe, load_recipe

Estimate = tuple[Any, ...]
"""The method, its index, lower and upper bounds, and its truth, with the first snapshot at 1."""
MODELS = Path(__file__).parent.parent / "models"
BOUNDS = ["index", "lower", "upper"]
RECIPES = {
    "paper's recipe": load_recipe(MODELS / "paper.toml").model_copy(update={"folds": 2}),
    "hci glm": Recipe(model="glm"),
    "hci forest": Recipe(model="forest"),
    "hci boosting": Recipe(),
}
CUT_SHORT = Recipe(boosting=Boosting(learning_rate=0.3, max_rounds=40))


def averages(market: PlantedMarket) -> Iterator[Estimate]:
    repriced = market.before["price"] * market.factors_of(market.before)
    for name in ("mean", "median"):
        start = market.before["price"].agg(name)
        yield f"{name} price", market.after["price"].agg(name) / start, np.nan, np.nan, repriced.agg(name) / start


def regressions(market: PlantedMarket, weights: np.ndarray) -> Iterator[Estimate]:
    """A regression's own truth is what it gives on prices that hold the planted change and nothing else."""
    snapshots = {"2025-01-06": market.before, "2025-01-13": market.after}
    noiseless = {
        "2025-01-06": market.before.assign(price=1000 * market.before["carat"]),
        "2025-01-13": market.after.assign(price=1000 * market.after["carat"] * market.factors_of(market.after)),
    }
    dummy = hci.time_dummy(snapshots, by="class")
    for name, method, series in (
        ("time dummy", hci.time_dummy, dummy),
        ("comparable sets", hci.sets, hci.sets(snapshots)),
    ):
        truth = method(noiseless).rows["index"].iloc[-1] / 1000 if np.ptp(market.factors) else 1
        yield name, *series.rows[BOUNDS].iloc[-1] / 1000, truth
    assert dummy.groups is not None
    classes = dummy.groups[dummy.groups["period"] == "2025-01-13"].dropna(subset="index")
    index = weights @ classes["index"] / 1000
    reach = np.linalg.norm(weights * (classes["upper"] - classes["lower"]) / 2000)
    yield "time dummy by class", index, index - reach, index + reach, weights @ market.factors


def ratio_index(name: str, baseline: Any, market: PlantedMarket, *, ids: bool = True, **options: Any) -> Estimate:
    after = market.after if ids else market.after.drop(columns="id")
    start = (
        1000
        if baseline.recipe.calibrated
        else hci.score(baseline, market.before, interval="normal", jobs=1).rows["index"][0]
    )
    values = hci.score(baseline, after, jobs=1, **options).rows[BOUNDS].iloc[0] / start
    return name, *values, np.array(baseline.scheme.weights) @ market.factors


def every_method(market: PlantedMarket, baselines: dict[str, Any]) -> Iterator[Estimate]:
    yield from averages(market)
    yield from regressions(market, np.array(baselines["hci boosting"].scheme.weights))
    for name, baseline in baselines.items():
        yield ratio_index(name, baseline, market)


def every_interval(market: PlantedMarket, baselines: dict[str, Any]) -> Iterator[Estimate]:
    yield ratio_index("with ids", baselines["short"], market)
    yield ratio_index("without ids", baselines["short"], market, ids=False)


def one_draw(seed: int, recipes: dict[str, Recipe], estimates: Callable[..., Iterator[Estimate]]) -> list[tuple]:
    trained: dict[int, dict[str, Any]] = {}
    rows = []
    for market in deal_markets(seed):
        if id(market.before) not in trained:
            trained[id(market.before)] = {
                name: hci.train(market.before, recipe=recipe, jobs=1) for name, recipe in recipes.items()
            }
        rows += [(market.name, *estimate) for estimate in estimates(market, trained[id(market.before)])]
    return rows


def summarise(seeds: range, recipes: dict[str, Recipe], estimates: Callable[..., Iterator[Estimate]]) -> pd.DataFrame:
    draws = Parallel(-1)(delayed(one_draw)(seed, recipes, estimates) for seed in seeds)
    rows = pd.DataFrame([row for draw in draws for row in draw], columns=["market", "method", *BOUNDS, "truth"])
    rows["error"] = 100 * (rows["index"] / rows["truth"] - 1)
    rows["held"] = (100.0 * rows["truth"].between(rows["lower"], rows["upper"])).where(rows["lower"].notna())
    groups = rows.groupby(["market", "method"], sort=False)
    columns = {
        "bias %": groups["error"].mean(),
        "rmse %": groups["error"].agg(lambda errors: np.sqrt(np.mean(errors**2))),
    }
    return pd.DataFrame({**columns, "coverage %": groups["held"].mean()}).reset_index()


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=30, help="for the comparison of methods")
    parser.add_argument("--coverage-draws", type=int, default=200)
    options = parser.parse_args()
    plans = {
        "Methods": (range(options.draws), RECIPES, every_method),
        "Coverage": (range(10_000, 10_000 + options.coverage_draws), {"short": CUT_SHORT}, every_interval),
    }
    tables = {title: summarise(*plan) for title, plan in plans.items() if plan[0]}
    metrics = {
        f"{measure.split()[0]}/{row['market']}/{row['method']}": row[measure]
        for table in tables.values()
        for row in table.to_dict("records")
        for measure in ("bias %", "rmse %", "coverage %")
    }
    reporting.report("index_study", options, tables, metrics, decimals=3)


if __name__ == "__main__":
    main()
