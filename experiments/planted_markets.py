"""Pairs of snapshots of real stones, between which the true change in prices is known because it was planted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.simulation.dealing import draw, real_stones

SIZE, AUCTION_SIZE, THIN_CLASS = 15_000, 2_500, 10
EDGES = [0.5, 1, 2]
_TILT = 0.25
_APART = np.array([0.9, 0.97, 1.04, 1.1])
_FLAT = np.ones(4)


@dataclass(frozen=True, eq=False)
class PlantedMarket:
    name: str
    before: pd.DataFrame
    after: pd.DataFrame
    factors: np.ndarray
    """What each carat class's prices were multiplied by."""

    def factors_of(self, stones: pd.DataFrame) -> np.ndarray:
        return self.factors[np.searchsorted(EDGES, stones["carat"], side="right")]


def deal_markets(seed: int) -> list[PlantedMarket]:
    """All but the last share their first snapshot, so that one baseline serves them."""
    random = np.random.default_rng(seed)
    stones = real_stones().query("carat < 3").astype({"price": float})
    before = draw(stones, SIZE, 0, random)
    rest = stones.drop(before.index)

    def fresh(count: int = SIZE, tilt: float = 0) -> pd.DataFrame:
        return draw(rest, count, tilt, random)

    mistyped, thin, apart = fresh(), fresh(), fresh(tilt=_TILT)
    slips = np.where(random.random(SIZE) < 0.005, random.choice([0.1, 10], SIZE), 1)
    large = thin["carat"] >= EDGES[-1]
    stayed = SIZE * 7 // 10
    moved = apart["price"] * _APART[np.searchsorted(EDGES, apart["carat"], side="right")]
    return [
        PlantedMarket(
            "flat, 30% turnover", before, pd.concat([draw(before, stayed, 0, random), fresh(SIZE - stayed)]), _FLAT
        ),
        PlantedMarket("flat, all replaced", before, fresh(), _FLAT),
        PlantedMarket("shifting mix", before, fresh(tilt=_TILT), _FLAT),
        PlantedMarket("classes move apart", before, apart.assign(price=moved), _APART),
        PlantedMarket("0.5% mistyped", before, mistyped.assign(price=mistyped["price"] * slips), _FLAT),
        PlantedMarket(
            "thin top class", before, pd.concat([thin[~large], draw(thin[large], THIN_CLASS, 0, random)]), _FLAT
        ),
        PlantedMarket("auctions of 2,500", draw(before, AUCTION_SIZE, 0, random), fresh(AUCTION_SIZE), _FLAT),
    ]
