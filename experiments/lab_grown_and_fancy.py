"""The discount of lab-grown to natural diamonds of the same grades, and how well both new markets are modelled.

The discount is measured twice on James Allen's list: by a baseline of its natural stones, and with no model, from the
stones that have a natural twin. Each feed is then split at random, so that the true index of its second half is 1000.
"""

from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting

JAMES_ALLEN = "diamonds/jamesallen_2026-02.csv"
FEEDS = [
    ("lab-grown", JAMES_ALLEN),
    ("lab-grown", "trade/usa_stock_list_2025.xlsx"),
    ("lab-grown", "trade/puregrown_lab_2016.csv"),
    ("lab-grown", "trade/nivoda_lab_2025.csv"),
    ("fancy", "trade/mid_2015.csv"),
]
TWINS = ["tenths", "colour", "clarity", "shape"]


def discounts(path: Path) -> pd.DataFrame:
    """In per cent, by class."""
    natural, grown = hci.read(path), hci.read(path, market="lab-grown").rows
    classes = hci.score(hci.train(natural, jobs=1), grown, by="class", jobs=1).to_frame().query("group != 'all'")
    table = pd.DataFrame({"class": classes["group"], "stones": classes["n"]})
    for name, column in {"discount": "index", "lower": "upper", "upper": "lower"}.items():
        table[name] = 100 - classes[column] / 10
    mined, made = (
        rows.assign(tenths=(rows["carat"] * 100).round() // 10, per_carat=rows["price"] / rows["carat"])
        for rows in (natural.rows, grown)
    )
    pairs = made.merge(mined.groupby(TWINS, observed=True)["per_carat"].mean().rename("natural").reset_index())
    # The last class takes in the larger ones, which are too thin to stand alone.
    edges = natural.market.classes.edges[: len(table) - 1]
    ratios = (pairs["per_carat"] / pairs["natural"]).groupby(np.digitize(pairs["carat"], edges))
    return table.reset_index(drop=True).assign(twins=ratios.size(), twins_discount=100 - 100 * ratios.mean())


def halves(market: str, path: Path, model: Literal["boosting", "forest", "glm"]) -> dict[str, Any]:
    stones = hci.read(path, market=market).rows
    first = stones.sample(frac=0.5, random_state=0)
    second = stones.drop(first.index)
    frozen = hci.train(first, market=market, model=model, jobs=1)
    scored = hci.score(frozen, second, jobs=1).to_frame().iloc[-1]
    errors = (hci.value(frozen, second.drop(columns="price"))["value"].to_numpy() / second["price"] - 1).abs()
    about = {"market": market, "file": path.stem, "stones": len(stones), "model": model}
    return about | dict(scored[["index", "lower", "upper", "n"]]) | {"mdape": 100 * errors.median()}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--model", default="boosting")
    arguments, folder = parser.parse_args(), real_data.folder()
    by_class = discounts(folder / JAMES_ALLEN)
    feeds = pd.DataFrame(halves(market, folder / name, arguments.model) for market, name in FEEDS)
    metrics = {f"discount_class_{at}": value for at, value in enumerate(by_class["discount"])}
    reporting.report("lab_grown_and_fancy", arguments, {"Discount": by_class, "Halves": feeds}, metrics, decimals=1)


if __name__ == "__main__":
    main()
