"""The index on real listings and sales, beside what the same items did, matched one to one."""

from typing import Literal

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from experiments.index_study import MODELS

PAIRS = [
    ("bluenile_2020-04-02", "bluenile_2020-04-03"),
    ("bluenile_2017-09-26", "bluenile_2017-10-29"),
    ("gn_2014-06-09", "gn_2014-07-02"),
    ("gn_2014-06-09", "gn_2016-03-26"),
]


def diamonds() -> pd.DataFrame:
    """`stayed, before` is the index of the stones that would stay, on the baseline's day: over 1000, they were dear."""
    rows, baselines = [], {}
    for names in PAIRS:
        price_is: Literal["per-unit"] | None = "per-unit" if names[0].startswith("gn") else None
        files = [real_data.folder() / f"diamonds/{name}.csv" for name in names]
        if names[0] not in baselines:
            baselines[names[0]] = hci.train(files[0], price_is=price_is)
        baseline = baselines[names[0]]
        before, after = (hci.read(file, price_is=price_is).rows for file in files)
        both = before.merge(after, on="id")
        changes = np.log(both["price_y"] / both["price_x"])
        classes = baseline.scheme.classes(np.searchsorted(baseline.scheme.edges or (), both["carat_x"], side="right"))
        stayed = [table[table["id"].isin(both["id"])] for table in (before, after)]
        parts = {"stayed, before": stayed[0], "stayed, after": stayed[1], "new": after.drop(stayed[1].index)}
        rows.append(
            {
                "snapshot": names[1],
                **hci.score(baseline, files[1]).rows.loc[0, ["index", "lower", "upper"]],
                "matched": 1000 * np.exp(changes.mean()),
                "matched, by class": 1000 * np.exp(changes.groupby(classes).mean()) @ baseline.scheme.weights,
                "stayed %": 100 * len(both) / len(after),
                **{
                    name: hci.score(baseline, part, columns={"price": "price"}, price_is="total").rows["index"][0]
                    for name, part in parts.items()
                },
            }
        )
    return pd.DataFrame(rows)


def homes() -> pd.DataFrame:
    """December 2016, on two bases."""
    sales, market = real_data.folder() / "collectables/seattle_sales.csv", MODELS / "homes.toml"
    series = {
        "hci, trained on 2010": hci.score(hci.train(sales, market=market, until="2010"), sales, period="month"),
        "repeat sales": hci.repeat_sales(sales, market=market, period="month"),
        "time dummy": hci.time_dummy(sales, market=market, period="month"),
    }
    levels = pd.DataFrame({name: one.rows["index"] for name, one in series.items()})
    bases = {"January 2010 = 100": levels.iloc[0], "mean of 2010 = 100": levels[:12].mean()}
    return pd.DataFrame({name: 100 * levels.iloc[-1] / base for name, base in bases.items()}).reset_index(
        names="method"
    )


def main() -> None:
    options = reporting.parser(__doc__).parse_args()
    tables = {"Diamonds": diamonds(), "Seattle": homes()}
    metrics = dict(zip(tables["Diamonds"]["snapshot"], tables["Diamonds"]["index"], strict=True))
    reporting.report("real_series", options, tables, metrics)


if __name__ == "__main__":
    main()
