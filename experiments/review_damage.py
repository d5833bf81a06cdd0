"""Damage a sound second snapshot of real diamonds, and find the smallest damage of each kind that the review catches.

The thresholds were set on the Blue Nile pair and on simulations. The other lists had no part in that.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting
from hci.simulation.damage import DAMAGES

SIZES: dict[str, list[float]] = {
    "salted": [20, 10, 5, 3, 2, 1],
    "cut_short": [0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001],
    "unreadable": [0.4, 0.2, 0.1, 0.06, 0.04],
    "lab_grown": [0.3, 0.05, 0.02, 0.01, 0.005, 0.002],
    "per_carat": [0.25, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002],
    "other_currency": [0.08, 0.06, 0.05, 0.04, 0.03, 0.02],
    "dearer_arrivals": [0.2, 0.1, 0.05, 0.03, 0.02, 0.01],
}
"""Largest first. The search stops at the first that passes."""
LISTS = ("blue-nile", "gn", "brilliant-earth", "james-allen")
Pair = tuple[dict[str, pd.DataFrame], str, pd.DataFrame]


def pair_of(name: str) -> Pair:
    """The first snapshot by its date; and the second's date and rows."""
    folder = real_data.folder() / "diamonds"
    if name == "blue-nile":
        return _real(folder, "bluenile", "2020-04-02", "2020-04-03")
    if name == "gn":
        return _real(folder, "gn", "2014-06-09", "2014-07-02", price_is="per-unit")
    file = "brilliantearth_2026-04-08.csv" if name == "brilliant-earth" else "jamesallen_2026-02.csv"
    return _dealt(_rows(folder / file))


def _rows(path: Path, **reading: Any) -> pd.DataFrame:
    return hci.read(path, **reading).rows.drop(columns=["date", "currency"], errors="ignore").reset_index(drop=True)


def _real(folder: Path, stem: str, first: str, second: str, **reading: Any) -> Pair:
    before, after = (_rows(folder / f"{stem}_{day}.csv", **reading) for day in (first, second))
    return {first: before}, second, after


def _dealt(rows: pd.DataFrame) -> Pair:
    """A fifth of the stock is replaced, and a fifth of the prices change by about 3%."""
    random = np.random.default_rng(0)
    luck = random.random(len(rows))
    later = rows[luck > 1 / 6]
    repriced = np.where(random.random(len(later)) < 0.2, random.lognormal(0, 0.03, len(later)), 1)
    return {"2026-04-08": rows[luck < 5 / 6]}, "2026-04-15", later.assign(price=(later["price"] * repriced).round())


def scored(
    baseline: hci.Baseline,
    day: str,
    rows: pd.DataFrame,
    centre: Literal["mean", "median", "geometric", "robust"] = "mean",
) -> tuple[pd.Series, str]:
    series = hci.score(baseline, {day: rows}, centre=centre, price_is="total", jobs=1)
    return series.rows.iloc[0], ", ".join(dict.fromkeys(f.code for f in series.findings if f.severity == "review"))


def trials(baseline: hci.Baseline, pair: Pair) -> Iterator[dict[str, Any]]:
    first, day, rows = pair
    sound, found = scored(baseline, day, rows)

    def trial(damage: str, size: float, row: pd.Series, found: str) -> dict[str, Any]:
        error = 100 * (row["index"] / sound["index"] - 1)
        return {"damage": damage, "size": size, "index": row["index"], "error %": error, "found": found}

    yield trial("none", 0, sound, found)
    yield trial("stale", 1, *scored(baseline, day, *first.values()))
    for damage, sizes in SIZES.items():
        for size in sizes:
            yield (result := trial(damage, size, *scored(baseline, day, DAMAGES[damage](rows, size))))
            if not result["found"]:
                break


def centres(baseline: hci.Baseline, pair: Pair) -> Iterator[dict[str, Any]]:
    _, day, rows = pair
    for centre in ("mean", "robust"):
        sound, salted = (scored(baseline, day, own, centre)[0] for own in (rows, DAMAGES["salted"](rows, 20)))
        width, moved = (sound["upper"] - sound["lower"]) / 2, 100 * (salted["index"] / sound["index"] - 1)
        yield {"centre": centre, "index": sound["index"], "half-width": width, "20 stones move it by %": moved}


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=LISTS, default=list(LISTS))
    parser.add_argument("--folder", type=Path, help="keep the baselines here between runs")
    options = parser.parse_args()
    tables, metrics = {}, {}
    for name in options.only:
        pair, kept = pair_of(name), options.folder and options.folder / name
        baseline = hci.load(kept) if kept and kept.exists() else hci.train(pair[0], price_is="total", jobs=1)
        if kept and not kept.exists():
            baseline.save(kept)
        tables[name] = pd.DataFrame(trials(baseline, pair))
        tables[f"{name} centres"] = pd.DataFrame(centres(baseline, pair))
        passed = tables[name][tables[name]["found"] == ""]
        metrics[f"{name} largest error passed"] = passed["error %"].abs().max()
    reporting.report("review damage", options, tables, metrics, 3)


if __name__ == "__main__":
    main()
