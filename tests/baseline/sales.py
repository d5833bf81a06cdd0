"""Simulated watch sales whose true log price is known."""

import numpy as np
import pandas as pd

import hci
from hci.baseline.recipe import Boosting, Recipe

QUICK = Recipe(folds=3, boosting=Boosting(max_rounds=20))
MAKERS = {"Alder": 0.0, "Birch": 0.6, "Cedar": 1.2}
METALS = {"steel": 0.0, "gold": 0.9, "platinum": 1.4}
SHOPS = {"North": -0.3, "South": 0.3}
NOISE = 0.1


def watches(rows=600, seed=0, year=2020):
    luck = np.random.default_rng(seed)
    maker, metal, shop = (luck.choice(list(levels), rows) for levels in (MAKERS, METALS, SHOPS))
    hours = np.exp(luck.uniform(3, 9, rows)).round()
    effects = [pd.Series(own).map(levels) for own, levels in ((maker, MAKERS), (metal, METALS), (shop, SHOPS))]
    truth = 8 + sum(effects) - 0.1 * np.log(hours)
    return pd.DataFrame(
        {
            "date": pd.Timestamp(year, 1, 1) + pd.to_timedelta(luck.integers(0, 365, rows), "D"),
            "maker": maker,
            "shop": shop,
            "title": [f"Watch in {m}, worn {h:,.0f} hours" for m, h in zip(metal, hours, strict=True)],
            "price": np.exp(truth + luck.normal(0, NOISE, rows)).round(),
            "truth": truth,
        }
    )


def market(**more):
    fields = {"maker": {"kind": "category"}, "shop": {"kind": "category"}, "title": {"kind": "text", "words": True}}
    return hci.Market.model_validate({"name": "watches", "fields": fields | more})
