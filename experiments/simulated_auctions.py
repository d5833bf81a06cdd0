"""A simulated auction market whose true prices are known, for tests and studies of the artist indices.

A lot's log price is the market's level, plus its sector's and its artist's, plus the effects of medium and size, plus
the work's own quality and the luck of the day. A `driver` makes one of the Hammer Score's factors move artists' levels.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MEDIA = {"Oil": 0.0, "Watercolour": -0.8, "Drawing": -1.2, "Sculpture": -0.3}
SECTORS = ("Modern", "Contemporary")
HOUSES = ("House A", "House B", "House C")
AREA_EFFECT = 0.5


@dataclass(frozen=True, eq=False)
class SimulatedMarket:
    sales: pd.DataFrame
    facts: pd.DataFrame
    levels: pd.DataFrame
    """The true log price level of each artist (columns) in each month (rows, labelled as 2020-04)."""


def simulate(seed: int = 0, **shape: Any) -> pd.DataFrame:
    """The sales of `simulate_market`."""
    return simulate_market(seed, **shape).sales


def simulate_market(
    seed: int = 0,
    *,
    artists: int = 40,
    first_year: int = 2008,
    years: int = 13,
    lots_a_year: float = 12,
    noise: float = 0.4,
    unsold: float = 0.0,
    driver: str | None = None,
    drift: float = 0.1,
) -> SimulatedMarket:
    """`lots_a_year` is a typical artist's, `noise` the spread of a lot's log price, and `unsold` a share of lots."""
    rng = np.random.default_rng(seed)
    names = np.array([f"Artist {number:0{max(2, len(str(artists)))}}" for number in range(1, artists + 1)])
    months = np.datetime64(f"{first_year}-01") + np.arange(12 * years)
    traits = dict(zip(("liquidity", "rarity", "institutional"), rng.normal(size=(3, artists)), strict=True))
    sector = np.arange(artists) % len(SECTORS)
    market = np.cumsum(rng.normal(0.003, 0.02, (len(months), 1)) + rng.normal(0, 0.01, (len(months), 2)), axis=0)
    levels = rng.normal(10, 1, artists) + market[:, sector] + _own_levels(rng, len(months), traits, driver, drift)

    rates = lots_a_year * np.exp(0.5 * traits["liquidity"])
    artist = np.repeat(np.arange(artists), rng.poisson(rates * years))
    month = rng.integers(len(months), size=len(artist))
    # An artist's lots are drawn from a stock of works, so that some works come back.
    stock = np.ceil(rates * years).astype(int)
    work = rng.integers(stock[artist])
    number = (np.cumsum(stock) - stock)[artist] + work
    medium = rng.integers(len(MEDIA), size=stock.sum())[number]
    log_area = rng.normal(8, 0.7, stock.sum())[number]
    luck = noise * (0.8 * rng.normal(size=stock.sum())[number] + 0.6 * rng.normal(size=len(artist)))
    price = np.exp(levels[month, artist] + np.array([*MEDIA.values()])[medium] + AREA_EFFECT * (log_area - 8) + luck)
    sales = pd.DataFrame(
        {
            "artist": names[artist],
            "title": [f"Work {position + 1}" for position in work],
            "medium": np.array([*MEDIA])[medium],
            "house": rng.choice(HOUSES, len(artist), p=[0.5, 0.3, 0.2]),
            "sector": np.array(SECTORS)[sector[artist]],
            "area": np.exp(log_area).round(),
            "date": (months[month].astype("datetime64[D]") + rng.integers(28, size=len(artist))).astype(str),
            "price": np.where(rng.random(len(artist)) < unsold, np.nan, np.ceil(price)),
            "currency": "GBP",
            "id": [f"W{position + 1}" for position in number],
        }
    )
    facts = pd.DataFrame(
        {
            "artist": names,
            "year": first_year - 1,
            "known_works": np.ceil(5 * rates / (0.2 * np.exp(-0.3 * traits["rarity"]))),
            "institutional_share": np.clip(0.3 + 0.08 * traits["rarity"], 0, 1).round(3),
            "acquisitions": np.exp(3 + 0.7 * traits["institutional"]).round(),
            "gallery_tier": 4 - np.digitize(traits["institutional"], [-0.7, 0, 0.7]),
        }
    )
    return SimulatedMarket(
        sales.sort_values("date", kind="stable", ignore_index=True),
        facts,
        pd.DataFrame(levels, index=months.astype(str), columns=names),
    )


def _own_levels(
    rng: np.random.Generator, months: int, traits: dict[str, NDArray[np.float64]], driver: str | None, drift: float
) -> NDArray[np.float64]:
    """Each artist's random walk, which drifts by `drift` a year for each standard deviation of the driver."""
    levels = np.zeros((24 + months, len(traits["liquidity"])))
    for month in range(24, len(levels)):
        past = levels[month - 24 : month]
        signals = {**traits, "momentum": past[-1] - past[-13], "velocity": (np.arange(24) - 11.5) @ past}
        signal = signals[driver] - signals[driver].mean() if driver else np.zeros(1)
        levels[month] = past[-1] + rng.normal(0, 0.03, past.shape[1]) + drift / 12 * signal / (signal.std() or 1)
    return levels[24:]


if __name__ == "__main__":  # the `sales.csv` of the manual's examples
    print(simulate().to_csv(index=False, lineterminator="\n"), end="")
