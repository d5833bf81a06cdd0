"""Real stones, dealt into snapshots whose mix drifts and whose prices follow a planted path."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
import pandas as pd

from hci.baseline.coded import Floats
from hci.simulation.listings import Snapshot

PLANTED = (1000, 1004, 1011, 1015, 1012, 1001, 985, 972, 968, 973, 980, 984)
START = date(2025, 1, 6)
_STOCK, _TURNOVER, _DRIFT = 10_000, 0.2, 0.05


def real_stones() -> pd.DataFrame:
    """The eligible ones of the 53,940 round diamonds that plotnine ships, from ggplot2, at their real prices."""
    from plotnine.data import diamonds

    stones = diamonds[["carat", "color", "clarity", "cut", "price"]].rename(columns={"color": "colour"})
    stones.insert(0, "id", [f"D{number:05}" for number in stones.index])
    return stones[stones["carat"] >= 0.25].reset_index(drop=True)


def draw(stones: pd.DataFrame, count: int, tilt: float, random: np.random.Generator) -> pd.DataFrame:
    """`count` different stones. A positive `tilt` favours the larger and clearer."""
    appeal = _standardised(np.log(stones["carat"].to_numpy())) + _standardised(stones["clarity"].cat.codes.to_numpy())
    return stones.iloc[np.sort(np.argsort(-(tilt * appeal + random.gumbel(size=len(stones))))[:count])]


def _standardised(values: Floats) -> Floats:
    return (values - values.mean()) / values.std()


def demo_weeks(seed: int) -> Iterator[Snapshot]:
    """A stone that sells does not come back."""
    random, unlisted = np.random.default_rng(seed), real_stones()
    stock = unlisted.iloc[:0]
    for week, level in enumerate(PLANTED):
        stock = stock[random.random(len(stock)) >= _TURNOVER]
        arrivals = draw(unlisted, _STOCK - len(stock), _DRIFT * week, random)
        stock, unlisted = pd.concat([stock, arrivals]), unlisted.drop(arrivals.index)
        yield Snapshot(
            START + timedelta(weeks=week), stock.assign(price=(stock["price"] * level / 1000).round(2)), float(level)
        )
