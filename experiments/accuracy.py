"""The default trainer against scikit-learn's default forest and default LightGBM, on stones that none of them saw.

All three get the same fields and the same log price per carat, and are scored in two ways:
  folds    on hci's own folds, which is the error that `hci train` prints;
  holdout  on a random fifth of the stones, valued by `hci.value` after training on the rest.
The holdout also shows how often a valuation's interval holds the price.
"""

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from sklearn.ensemble import RandomForestRegressor

import hci
from experiments import real_data, reporting
from hci.baseline.assessment import percentage_errors
from hci.baseline.cross_fitting import deal_folds
from hci.simulation.dealing import real_stones

FILES = {
    "Blue Nile": "bluenile_2020-04-02.csv",
    "Brilliant Earth": "brilliantearth_2026-04-08.csv",
    "Sarah": "sarah_pycaret.csv",
    "James Allen": "jamesallen_2026-02.csv",
    "GN": "gn_2014-06-09.csv",
}
HEADLINE = ("plotnine", "Blue Nile", "Brilliant Earth", "Sarah")
WELL_FILLED = 1_000


def load(name: str) -> pd.DataFrame:
    if name == "plotnine":
        return hci.read(real_stones()).rows
    return hci.read(real_data.folder() / "diamonds" / FILES[name], price_is="per-unit" if name == "GN" else None).rows


def peer_misses(stones: pd.DataFrame, seen: np.ndarray, unseen: np.ndarray) -> dict[str, np.ndarray]:
    """Log of actual over predicted. Grades are ordered numbers; LightGBM takes shape and lab as categories."""
    target = np.log(stones["price"] / stones["carat"]).to_numpy()
    fields = stones.drop(columns=["id", "price"], errors="ignore")
    numbers = fields.apply(lambda column: column if column.name == "carat" else column.cat.codes)
    mixed = numbers.assign(**{name: fields[name] for name in ("shape", "lab", "location") if name in fields})
    forest = RandomForestRegressor(random_state=0, n_jobs=-1).fit(numbers.iloc[seen], target[seen])
    boosted = LGBMRegressor(verbosity=-1, n_jobs=1).fit(mixed.iloc[seen], target[seen])
    return {
        "forest": target[unseen] - forest.predict(numbers.iloc[unseen]),
        "lightgbm": target[unseen] - boosted.predict(mixed.iloc[unseen]),
    }


def on_folds(stones: pd.DataFrame) -> dict[str, float]:
    baseline = hci.train(stones)
    kept = hci.read(baseline.items()).rows  # in training's own order, and without typing errors
    folds = deal_folds(baseline.encoder.encode(kept)[1], np.zeros(len(kept), np.int32), 5, baseline.recipe.common_rows)
    misses = [peer_misses(kept, folds.seen_by(fold), folds.held_out_of(fold)) for fold in range(5)]
    weights = np.concatenate([folds.stands_for[folds.held_out_of(fold)] for fold in range(5)])
    errors = {peer: percentage_errors(np.concatenate([fold[peer] for fold in misses])) for peer in misses[0]}
    return {"hci": baseline.manifest["mape"]} | {peer: np.average(own, weights=weights) for peer, own in errors.items()}


def on_holdouts(stones: pd.DataFrame, splits: int) -> tuple[dict[str, float], pd.DataFrame]:
    part = np.random.default_rng(0).permutation(len(stones)) % 5
    misses, held = [], []
    for split in range(splits):
        baseline = hci.train(stones[part != split])
        valued = {level: hci.value(baseline, stones[part == split], level=level) for level in (0.8, 0.95)}
        known = valued[0.95]["value"].notna().to_numpy()
        own = valued[0.95][known]
        peers = peer_misses(stones, np.flatnonzero(part != split), np.flatnonzero(part == split)[known])
        misses.append(pd.DataFrame({"hci": np.log(own["price"] / own["value"]).to_numpy(), **peers}))
        inside = {
            f"{level:.0%}": 100 * rows["price"].between(rows["lower"], rows["upper"])[known]
            for level, rows in valued.items()
        }
        held.append(
            pd.DataFrame(
                {
                    "from carat": pd.cut(own["carat"], [0, 0.5, 1, 2, 3, 100], right=False, labels=[0, 0.5, 1, 2, 3]),
                    **inside,
                }
            )
        )
    by_class = pd.concat(held).groupby("from carat", observed=True)
    return pd.concat(misses).apply(percentage_errors).mean().to_dict(), by_class.mean().assign(
        n=by_class.size()
    ).reset_index()


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument("--lists", nargs="+", default=["plotnine", *FILES], choices=["plotnine", *FILES])
    parser.add_argument(
        "--splits", type=int, default=5, choices=range(1, 6), help="how many of the five fifths to hold out"
    )
    options = parser.parse_args()
    rows, coverage = [], []
    for name in options.lists:
        stones = load(name)
        holdout, held = on_holdouts(stones, options.splits)
        rows += [
            {"list": name, "scored on": "folds", **on_folds(stones)},
            {"list": name, "scored on": "holdout", **holdout},
        ]
        coverage.append(held[held["n"] >= WELL_FILLED].assign(list=name))
    errors = pd.DataFrame(rows)
    errors["gain %"] = 100 * (1 - errors["hci"] / errors[["forest", "lightgbm"]].min(axis=1))
    gains = errors[errors["list"].isin(HEADLINE)].groupby("scored on")["gain %"].mean()
    tables = {
        "MAPE": errors,
        "Mean gain on the first four lists": gains.reset_index(),
        "Valuation coverage": pd.concat(coverage),
    }
    reporting.report("accuracy", options, tables, {f"gain/{way}": gain for way, gain in gains.items()})


if __name__ == "__main__":
    main()
