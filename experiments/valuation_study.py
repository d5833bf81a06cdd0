"""Whether valuations keep their promises: the page's agreement with `hci value`, and the coverage of the intervals.

`page` needs Playwright and Chromium. Every item that is valued here is one that the baseline did not see.
"""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from hci.baseline.recipe import Boosting, Recipe
from hci.valuation.collection import value_collection
from hci.valuation.page.writer import write_calculator

HOMES = Path(__file__).parent.parent / "models/homes.toml"
ITEMS, HELD = 200, 50
Row = dict[str, Any]
_ASK = """async (hash) => {
    const changed = new Promise((done) => addEventListener("hashchange", done, {once: true}));
    location.hash = hash;
    await changed;
    return +document.querySelector("[data-value]").dataset.value;
}"""


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    baseline: hci.Baseline
    unseen: pd.DataFrame

    @property
    def optional(self) -> list[str]:
        return [f.name for f in self.baseline.encoder.features if not self.baseline.market.requires(f.name)]


def real_cases(stored: str | None) -> list[Case]:
    first, second = (real_data.folder() / f"diamonds/bluenile_2020-04-0{day}.csv" for day in (2, 3))
    stones, later = hci.load(stored) if stored else hci.train(first), hci.read(second).rows
    sales = real_data.folder() / "collectables/seattle_sales.csv"
    homes = hci.read(sales, market=HOMES, since="2015", until="2015").rows.drop_duplicates("id")
    held = np.random.default_rng(0).random(len(homes)) < 0.3
    return [
        Case("Blue Nile", stones, later[~later["id"].isin(stones.items("id")["id"])].reset_index(drop=True)),
        Case("Seattle homes", hci.train(homes[~held], market=HOMES, jobs=1), homes[held].reset_index(drop=True)),
    ]


def page_gaps(cases: list[Case]) -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for case in cases:
            path = write_calculator(case.baseline, Path(folder, f"{case.name}.html"))
            page = browser.new_context(offline=True, viewport={"width": 390, "height": 844}).new_page()
            page.goto(path.as_uri())
            items = case.unseen[[f.name for f in case.baseline.encoder.features]].dropna().drop_duplicates()
            items = items[hci.value(case.baseline, items)["value"].notna()].sample(ITEMS, random_state=0)
            for given in (items, items.drop(columns=case.optional[-1]).drop_duplicates()[:HELD]):
                shown = [page.evaluate(_ASK, urlencode(item)) for item in given.to_dict("records")]
                gaps = 100 * np.abs(shown / hci.value(case.baseline, given)["value"] - 1)
                yield {
                    **{"data": case.name, "MB": path.stat().st_size / 1e6, "items": len(given)},
                    "not known": "" if given is items else case.optional[-1],
                    **{"median gap %": gaps.median(), "largest gap %": gaps.max(skipna=False)},
                }


def withheld_coverage(case: Case) -> Iterator[Row]:
    items = case.unseen[hci.value(case.baseline, case.unseen)["value"].notna()]
    items = items.sample(min(len(items), 2_000), random_state=0)
    for name, fields in {"nothing": [], **{name: [name] for name in case.optional}, "all": case.optional}.items():
        valued = hci.value(case.baseline, items.drop(columns=fields), jobs=1)
        yield {
            **{"data": case.name, "withheld": name, "items": len(items)},
            "coverage": 100 * valued["price"].between(valued["lower"], valued["upper"]).mean(),
            "width %": 100 * ((valued["upper"] - valued["lower"]) / valued["value"]).median(),
        }


def collections(seed: int, count: int) -> Iterator[Row]:
    """In one simulated market, whether the total's interval holds the sum of the stones' prices in the last week."""
    weeks = {str(week.date): week.rows for week in hci.simulate(rows=6_000, snapshots=3, turnover=0.5, seed=seed)}
    (first, base), *_, (_, last) = weeks.items()
    baseline = hci.train({first: base}, recipe=Recipe(boosting=Boosting(max_rounds=60)), jobs=1)
    series, random = hci.score(baseline, weeks, interval="normal", jobs=1), np.random.default_rng(seed)
    new = last[~last["id"].isin(base["id"])]
    for _ in range(count):
        one = new.iloc[random.integers(len(new))]
        apart = np.abs(np.log(new["carat"] / one["carat"])) + sum(
            0.05 * np.abs(new[name].cat.codes - new[name].cat.codes[one.name]) for name in ("colour", "clarity")
        )
        kinds = {
            "random": new.sample(HELD, random_state=random),
            "alike": new.loc[apart.nsmallest(HELD).index],
            "random, without fluorescence": new.sample(HELD, random_state=random).drop(columns="fluorescence"),
        }
        yield from (_covered(f"simulated: {kind}", baseline, held, series) for kind, held in kinds.items())


def _covered(kind: str, baseline: hci.Baseline, held: pd.DataFrame, series: Any) -> Row:
    valued = value_collection(baseline, held, series, jobs=1)
    total, truth = valued.totals.iloc[-1], held["price"][valued.items["value"].notna()].sum()
    width = 100 * (total["upper"] - total["lower"]) / total["value"]
    return {"collections": kind, "coverage": 100.0 * (total["lower"] <= truth <= total["upper"]), "width %": width}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("part", choices=["page", "withheld", "collection"])
    parser.add_argument("--baseline", help="a stored baseline of Blue Nile's 2020-04-02, to save training one")
    parser.add_argument("--markets", type=int, default=20, help="simulated markets")
    parser.add_argument("--collections", type=int, default=15, help="collections of each kind in each market")
    options = parser.parse_args()
    if options.part == "collection":
        rows = pd.DataFrame([row for seed in range(options.markets) for row in collections(seed, options.collections)])
        table = rows.groupby("collections", sort=False, as_index=False).mean()
        metrics = dict(zip(table["collections"], table["coverage"], strict=True))
    elif options.part == "page":
        table = pd.DataFrame(page_gaps(real_cases(options.baseline)))
        metrics = {"largest gap": table["largest gap %"][table["not known"] == ""].max()}
    else:
        table = pd.DataFrame([row for case in real_cases(options.baseline) for row in withheld_coverage(case)])
        metrics = dict(zip(table["data"] + "/" + table["withheld"], table["coverage"], strict=True))
    reporting.report(f"valuation {options.part}", options, {options.part: table}, metrics, decimals=4)


if __name__ == "__main__":
    main()
