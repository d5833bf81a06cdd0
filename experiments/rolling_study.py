"""The error and coverage of `hci index` beside the time dummy's, on real sales dealt into periods with a known index.

Both methods see the same draws and the same fields. The mix shifts towards large or new items in half of the draws, and
towards valuable ones in the others. `--flat` deals 40 periods in which no price moves.
"""

import argparse
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

import hci
from experiments import reporting
from experiments.dealt_sales import POOLS, SHIFT, Pool, deal
from hci.baseline.coded import Floats

PERIODS, FLAT_PERIODS = 16, 40
_FLAT_ROWS = 800
_RESAMPLES = 2_000


def one_draw(pool: Pool, draw: int, flat: bool, centre: Literal["robust", "geometric"], shift: float) -> pd.DataFrame:
    """Each period's errors in per cent, and whether the intervals covered the true index."""
    random, towards = np.random.default_rng([draw, flat]), list(pool.appeals)[draw % len(pool.appeals)]
    truth = np.zeros(FLAT_PERIODS) if flat else np.cumsum([0, *random.normal(0.005, 0.02, PERIODS - 1)])
    sales = deal(pool, truth, _FLAT_ROWS if flat else pool.per_period, towards, random, shift)
    results = {"draw": draw, "towards": towards, "period": np.arange(len(truth))}
    for name, series in {
        "dummy": hci.time_dummy(sales, market=pool.market, period="month"),
        "ours": hci.index(sales, market=pool.market, period="month", centre=centre, jobs=1),
    }.items():
        errors = 100 * (np.log(series.rows[["index", "lower", "upper"]] / 100).sub(truth, axis=0))
        results |= {name: errors["index"], f"{name}_covers": (errors["lower"] <= 0) & (errors["upper"] >= 0)}
    return pd.DataFrame(results).iloc[1:]


def _gains(own: pd.DataFrame, random: np.random.Generator) -> tuple[float, Floats]:
    """How far our root mean square error is below the time dummy's, in per cent, and the same in resampled draws."""
    squares = (own[["ours", "dummy"]] ** 2).groupby(own["draw"]).mean().to_numpy()
    again = squares[random.integers(len(squares), size=(_RESAMPLES, len(squares)))].mean(axis=1)
    ours, dummy = squares.mean(axis=0)
    return 100 * (1 - np.sqrt(ours / dummy)), 100 * (1 - np.sqrt(again[:, 0] / again[:, 1]))


def _with_error(name: str, own: pd.DataFrame, column: str, scale: float = 1) -> dict[str, float]:
    """Periods of one draw share their base, so the standard error is taken over draws."""
    means = scale * own.groupby(["data", "draw"])[column].mean().astype(float)
    return {name: means.mean(), f"{name} se": means.sem()}


def summary(results: pd.DataFrame) -> pd.DataFrame:
    random = np.random.default_rng(0)
    parts = dict(list(results.groupby("data", sort=False)))
    gains = {name: _gains(own, random) for name, own in parts.items()}
    gains["All"] = tuple(np.mean(column, axis=0) for column in zip(*gains.values(), strict=True))
    rows = []
    for name, own in {**parts, "All": results}.items():
        end, pooled = own[own["period"] == own["period"].max()], name == "All"
        rows.append(
            {"data": name, "draws": len(end)}
            | {f"{who} rmse": np.nan if pooled else np.sqrt(np.mean(own[who] ** 2)) for who in ("dummy", "ours")}
            | {"gain": gains[name][0], "gain se": gains[name][1].std()}
            | _with_error("cover", own, "ours_covers", 100)
            | _with_error("end cover", end, "ours_covers", 100)
            | {"dummy end cover": 100 * end["dummy_covers"].mean()}
            | _with_error("end error", end, "ours")
            | {"dummy end error": end["dummy"].mean()}
        )
    return pd.DataFrame(rows)


def run(options: argparse.Namespace) -> pd.DataFrame:
    kept = options.keep
    results = pd.read_csv(kept) if kept and kept.exists() else pd.DataFrame()
    if (done := results["draw"].nunique() if len(results) else 0) < options.draws:
        pools = {name: make() for name, make in POOLS.items()}
        for draw in range(done, options.draws):
            new = [
                one_draw(pool, draw, options.flat, options.centre, options.shift).assign(data=name)
                for name, pool in pools.items()
            ]
            results = pd.concat([results, *new], ignore_index=True)
            if kept:
                results.to_csv(kept, index=False)
    return results[results["draw"] < options.draws]


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=60)
    parser.add_argument("--flat", action="store_true", help="40 periods in which no price moves")
    parser.add_argument("--shift", type=float, default=SHIFT, help="how strongly the mix shifts; 0 for not at all")
    parser.add_argument("--centre", choices=["robust", "geometric"], default="robust")
    parser.add_argument("--keep", type=Path, help="a CSV file for the draws, from which a stopped study resumes")
    options = parser.parse_args()
    results = run(options)
    tables = {"All draws, in per cent": summary(results)}
    tables |= {f"The mix shifts towards {towards}": summary(own) for towards, own in results.groupby("towards")}
    whole = tables["All draws, in per cent"].iloc[-1]
    reporting.report("rolling", options, tables, {name: whole[name] for name in ("gain", "cover", "end cover")})


if __name__ == "__main__":
    main()
