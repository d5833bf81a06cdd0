"""How well a baseline values cars that it did not see, from their titles and descriptions.

Each baseline is trained on four fifths of the auctions, and values the other fifth with `--fall-back all`, so that
every car counts. Page views and watchers are known only after the sale, and are never used.
"""

import numpy as np
import pandas as pd

import hci
from experiments import real_data, reporting

TEXTS = ["title", *(f"listingDetail{number}" for number in range(2, 6))]
FIELDS = {
    "make, model and era": (["make", "model", "era"], []),
    "title and description": ([], TEXTS),
    "all fields": (["make", "model", "era", "origin", "vehicleLocation", "sellerType"], TEXTS),
}


def market_of(categories: list[str], texts: list[str]) -> hci.Market:
    fields = {name: {"kind": "category"} for name in categories}
    fields |= {name: {"kind": "text", "words": True} for name in texts}  # type: ignore[dict-item]
    stated = {"name": "cars", "date": ["dateSold"], "price": {"total": ["saleAmount"]}, "fields": fields}
    return hci.Market.model_validate(stated)


def errors_on(cars: pd.DataFrame, held_out: np.ndarray, market: hci.Market) -> dict[str, float]:
    baseline = hci.train(cars[~held_out], market=market, jobs=1)
    valued = hci.value(baseline, cars[held_out], fall_back="all", jobs=1)
    new = hci.value(baseline, cars[held_out], jobs=1)["value"].isna()
    errors = 100 * (valued["value"] / valued["saleAmount"] - 1).abs().fillna(np.inf)
    covered = 100 * valued["saleAmount"].between(valued["lower"], valued["upper"])
    return {
        "MdAPE": errors.median(),
        "coverage": covered.mean(),
        "new level %": 100 * new.mean(),
        "their MdAPE": errors[new].median(),
        "their coverage": covered[new].mean(),
    }


def main() -> None:
    parser = reporting.parser(__doc__)
    parser.add_argument(
        "--splits", type=int, default=5, choices=range(1, 6), help="how many of the five fifths to hold out"
    )
    options = parser.parse_args()
    cars = pd.read_csv(real_data.folder() / "collectables" / "car_auctions.csv")
    part = np.random.default_rng(0).permutation(len(cars)) % 5
    table = pd.DataFrame(
        {"fields": name, "fifth": split + 1, **errors_on(cars, part == split, market_of(*fields))}
        for name, fields in FIELDS.items()
        for split in range(options.splits)
    )
    means = table.drop(columns="fifth").groupby("fields", sort=False).mean()
    metrics = {f"mdape/{name.replace(',', '')}": error for name, error in means["MdAPE"].items()}
    reporting.report("text_value", options, {"Each fifth": table, "Mean": means.reset_index()}, metrics, 1)


if __name__ == "__main__":
    main()
