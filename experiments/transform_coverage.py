"""Coverage of the 95% confidence intervals after each transform, in a simulation with a known true index.

A simulated market has nine months of 80 sales, but May is thin. Each method measures it, and the result is transformed.
The true value is the same transform of the true index.
"""

import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import hci
from experiments import reporting
from hci import IndexSeries

MONTHS = [f"2020-{month:02}" for month in range(1, 10)]
THIN, LAST = MONTHS[4], MONTHS[-1]
TRUTH = np.exp([0, 0.02, 0.05, 0.03, 0.08, 0.1, 0.07, 0.12, 0.15])
METHODS = ("time_dummy", "sets", "repeat_sales", "score")
USUAL, NOISE, KINDS = 80, 0.15, 4
MARKET = """format = 1
name = "simulated"
rows = "sales"
[classes]
quantiles = 1
[fields]
set = { kind = "category" }
"""
Method = Callable[[pd.DataFrame], IndexSeries]

TRANSFORMS: dict[str, tuple[Callable[[IndexSeries, IndexSeries], IndexSeries], str]] = {
    "none": (lambda a, b: a, THIN),
    "rebase to May": (lambda a, b: hci.rebase(a, base=THIN), LAST),
    "rebase to Q2": (lambda a, b: hci.rebase(a, base="2020-Q2"), LAST),
    "link in May": (lambda a, b: hci.link(a, b, at=THIN), LAST),
    "link in May, same sales": (lambda a, b: hci.link(a, a, at=THIN), LAST),
    "the same, correlation=1": (lambda a, b: hci.link(a, a, at=THIN, correlation=1), LAST),
    "combine from May": (lambda a, b: hci.combine([a, since_thin(b)]), LAST),
    "resample": (lambda a, b: hci.resample(a, period="quarter"), "2020-Q2"),
    "smooth": (lambda a, b: hci.smooth(a), MONTHS[5]),
    "rebase, no covariance": (lambda a, b: hci.rebase(as_from_csv(a), base=THIN), LAST),
    "resample, no covariance": (lambda a, b: hci.resample(as_from_csv(a), period="quarter"), "2020-Q2"),
}
"""Each takes two independent series, and is judged in one period that rests on May."""


def since_thin(series: IndexSeries) -> IndexSeries:
    return replace(series, rows=series.rows[series.rows["period"] >= THIN])


def as_from_csv(series: IndexSeries) -> IndexSeries:
    return IndexSeries(series.to_frame(), "read_series")


def sales(random: np.random.Generator, counts: Sequence[int], paired: bool = False) -> pd.DataFrame:
    """With `paired`, each item sells twice."""
    month = random.permutation(np.repeat(np.arange(len(counts)), counts))
    item = np.arange(len(month)) // (2 if paired else 1)
    kind = item % KINDS
    price = 1000 * TRUTH[month] * np.exp(0.3 * kind + random.normal(0, NOISE, len(month)))
    dates = [f"{MONTHS[number]}-{day:02}" for number, day in zip(month, 10 + np.arange(len(month)) % 2, strict=True)]
    return pd.DataFrame({"id": item, "date": dates, "set": [f"kind {k}" for k in kind], "price": price.round(2)})


def method_named(name: str, market: Path, random: np.random.Generator) -> Method:
    if name != "score":
        return lambda rows: getattr(hci, name)(rows, market=market, period="month")
    baseline = hci.train(sales(random, [20_000]), market=market, model="glm")
    return lambda rows: hci.score(baseline, rows, period="month", jobs=1)


def trials(name: str, thin: int, draws: int, transforms: Sequence[str] = tuple(TRANSFORMS)) -> Iterator[dict]:
    """Whether each transform's interval holds the truth, in each draw."""
    random = np.random.default_rng([METHODS.index(name), thin])
    counts = [thin if month == THIN else USUAL for month in MONTHS]
    with tempfile.TemporaryDirectory() as folder:
        market = Path(folder, "market.toml")
        market.write_text(MARKET, encoding="utf-8")
        method = method_named(name, market, random)
        made = [method(sales(random, counts, paired=name == "repeat_sales")) for _ in range(draws)]
    scale = 1000 if made[0].rows["index"].iloc[0] > 500 else 100
    exact = pd.DataFrame({"period": MONTHS, "index": scale * TRUTH, "lower": np.nan, "upper": np.nan, "n": counts})
    truth = IndexSeries(exact, "simulated")
    for transform in transforms:
        apply, period = TRANSFORMS[transform]
        true = apply(truth, truth).rows.set_index("period")["index"][period]
        for series, other in zip(made, [*made[1:], made[0]], strict=True):
            row = apply(series, other).rows.set_index("period").loc[period]
            yield {"method": name, "transform": transform, "covered": row["lower"] <= true <= row["upper"]}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--thin", type=int, default=8, help="the number of sales in May")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    options = parser.parse_args()
    results = pd.DataFrame(trial for name in options.methods for trial in trials(name, options.thin, options.draws))
    coverage = 100 * results.pivot_table("covered", "transform", "method", sort=False)
    metrics = {f"lowest_coverage_{name}": float(coverage[name].min()) for name in coverage}
    reporting.report("transform coverage", options, {"Coverage, %": coverage.reset_index()}, metrics, decimals=1)


if __name__ == "__main__":
    main()
