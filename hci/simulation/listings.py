"""`hci.simulate`: weekly snapshots of made-up stones, in the proportions of Fisher and Lee's market."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hci import periods
from hci.baseline.classes import blended_weights, merge_thin
from hci.baseline.coded import Floats
from hci.baseline.recipe import Recipe
from hci.errors import InputError, check_at_least
from hci.files.limits import check_size

# The paper's Tables 1 and 2: stones in each carat class, and their value in millions of dollars.
COUNTS = np.array([329_506, 281_696, 134_001, 24_661, 8_710, 2_333, 4_937])
VALUES = np.array([120, 526, 1136, 591, 419, 157, 813])
_EDGES = np.array([0.25, 0.5, 1, 2, 3, 4, 5, 20])
_GRADES = "Excellent, Very Good, Good, Fair"
# Each field's levels, their shares of the stones, and their effects on log price.
_FIELDS: dict[str, tuple[str, list[float], list[float]]] = {
    "colour": (
        "D, E, F, G, H, I, J, K, L, M",
        [12, 14, 15, 16, 14, 11, 8, 5, 3, 2],
        [0.28, 0.17, 0.11, 0.03, -0.06, -0.2, -0.35, -0.52, -0.66, -0.8],
    ),
    "clarity": (
        "FL, IF, VVS1, VVS2, VS1, VS2, SI1, SI2, I1",
        [1, 4, 10, 12, 17, 18, 19, 14, 5],
        [0.42, 0.3, 0.2, 0.13, 0.06, 0, -0.13, -0.3, -0.62],
    ),
    "cut": (_GRADES, [62, 29, 8, 1], [0, -0.055, -0.132, -0.242]),
    "shape": (
        "Round, Oval, Pear, Cushion, Emerald, Princess, Radiant, Marquise, Heart, Asscher",
        [58, 10, 7, 7, 6, 5, 3, 2, 1.5, 0.5],
        [0, -0.12, -0.17, -0.3, -0.27, -0.32, -0.28, -0.15, -0.2, -0.29],
    ),
    "polish": (_GRADES, [62, 29, 8, 1], [0, -0.025, -0.06, -0.11]),
    "symmetry": (_GRADES, [62, 29, 8, 1], [0, -0.025, -0.06, -0.11]),
    "fluorescence": ("None, Faint, Medium, Strong, Very Strong", [66, 17, 10, 6, 1], [0, -0.04, -0.09, -0.16, -0.21]),
    "location": ("India, USA, Belgium, Israel, Hong Kong", [52, 20, 10, 9, 9], [-0.02, 0.04, 0.01, 0.01, 0.02]),
}
_NOISE, _REPRICING, _MARKET_STEP, _CLASS_STEP = 0.07, 0.005, 0.006, 0.002


@dataclass(frozen=True, eq=False)
class Snapshot:
    date: date
    rows: pd.DataFrame
    truth: float
    """The true index, with the first snapshot at 1000."""


def simulate(
    *, rows: int = 100_000, snapshots: int = 13, turnover: float = 0.1, start: str = "2025-01-06", seed: int = 0
) -> Iterator[Snapshot]:
    """One snapshot at a time, a week apart. Each week a share `turnover` of the stones is replaced by new ones.

    rows: the stones in each snapshot.
    snapshots: how many weeks.
    start: the date of the first.
    seed: of the random numbers.
    """
    check_at_least("--rows", rows, 100)
    check_at_least("--snapshots", snapshots, 1)
    check_size("--rows", rows=rows)
    if not 0 <= turnover <= 1:
        raise InputError(f"--turnover is a share from 0 to 1, not {turnover:g}.")
    if snapshots > periods.MAX_PERIODS or (days := periods.span(start)) is None:
        raise InputError(f"Give at most {periods.MAX_PERIODS:,} --snapshots, and a --start such as 2025-01-06.")
    return _weeks(rows, snapshots, turnover, days[0], np.random.default_rng(seed))


def _weeks(size: int, weeks: int, turnover: float, start: date, random: np.random.Generator) -> Iterator[Snapshot]:
    counts = np.diff(np.round(np.cumsum([0, *COUNTS]) / COUNTS.sum() * size)).astype(int)
    classes = random.permutation(np.repeat(np.arange(len(counts)), counts))
    stock = _new_stones(classes, random)
    stock["id"] = np.arange(size)
    # Scale each class so that its mean price is the paper's.
    scales = VALUES * 1e6 / COUNTS * counts / np.maximum(np.bincount(classes, stock["worth"], len(counts)), 1e-300)
    merged = merge_thin(counts.tolist(), Recipe().min_class_rows)
    weights = blended_weights(np.array([(VALUES / COUNTS * counts)[group].sum() for group in merged]))
    levels = np.ones(len(counts))
    for week in range(weeks):
        if week:
            levels = levels * np.exp(random.normal(0, _MARKET_STEP) + random.normal(0, _CLASS_STEP, len(levels)))
            stock["worth"] *= np.exp(random.normal(-(_REPRICING**2) / 2, _REPRICING, size))
            sold = np.flatnonzero(random.random(size) < turnover)
            for name, values in (_new_stones(classes[sold], random) | {"id": week * size + sold}).items():
                stock[name][sold] = values
        truth = 1000 * float(weights @ [np.average(levels[group], weights=counts[group]) for group in merged])
        yield Snapshot(
            start + timedelta(weeks=week), _as_listing(stock, stock["worth"] * (scales * levels)[classes]), truth
        )


def _new_stones(classes: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    low, high = _EDGES[classes], _EDGES[classes + 1]
    # Cutters aim for just over a round weight.
    carat = np.minimum(
        np.floor(100 * low * (high / low) ** random.beta(0.55, 1.7, len(classes)) + 1e-9) / 100, high - 0.01
    )
    stones, effects = {"carat": carat}, {}
    for name, (_, *numbers) in _FIELDS.items():
        shares, sizes = np.array(numbers)
        stones[name] = random.choice(len(shares), len(classes), p=shares / shares.sum())
        effects[name] = sizes[stones[name]]
    fancy = stones["shape"] > 0
    stones["cut"][fancy], effects["cut"][fancy] = -1, 0  # only rounds have a cut grade
    grades, reach = effects["colour"] + effects["clarity"], 1 + 0.22 * np.log(carat / 0.7)
    log_worth = (
        np.sum(list(effects.values()), axis=0)
        + 1.3 * np.log(carat)
        + grades * (reach - 1)
        + 0.8 * effects["colour"] * effects["clarity"]
        + 1.2 * effects["fluorescence"] * effects["colour"]
        + 0.1 * (carat % 1 >= 0.5)
        + 0.12 * ((carat >= 0.7) & (carat < 1))
        + 0.1 * ((carat >= 0.9) & (carat < 1))
    )
    return stones | {"worth": np.exp(log_worth + random.normal(0, _NOISE, len(classes)))}


def _as_listing(stock: dict[str, np.ndarray], prices: Floats) -> pd.DataFrame:
    grades = {
        name: pd.Categorical.from_codes(stock[name], levels.split(", ")) for name, (levels, _, _) in _FIELDS.items()
    }
    ids = "S" + pd.Series(stock["id"]).astype("str").str.zfill(9)
    return pd.DataFrame({"id": ids, "carat": stock["carat"], **grades, "price": prices.round(2)})
