"""Buyer's premiums: marginal rates on the hammer price, by house, currency and date."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.files.locating import Input
from hci.files.side_files import read_side_file
from hci.files.spelling import key
from hci.findings import Finding

COLUMNS = ("house", "currency", "from", "to", "above", "percent")


@dataclass(frozen=True)
class Tiers:
    """Each rate applies to the part of the hammer price above its step.

    >>> tiers = Tiers(steps=(0, 100), rates=(0.25, 0.2))
    >>> tiers.add_to(np.array([200.0])), tiers.take_from(np.array([245.0]))
    (array([245.]), array([200.]))
    """

    steps: tuple[float, ...]
    rates: tuple[float, ...]

    def add_to(self, hammer: NDArray[np.float64]) -> NDArray[np.float64]:
        tier = np.searchsorted(self.steps, hammer, side="right") - 1
        return self._totals()[tier] + (hammer - np.take(self.steps, tier)) * (1 + np.take(self.rates, tier))

    def take_from(self, total: NDArray[np.float64]) -> NDArray[np.float64]:
        tier = np.searchsorted(self._totals(), total, side="right") - 1
        return np.take(self.steps, tier) + (total - self._totals()[tier]) / (1 + np.take(self.rates, tier))

    def _totals(self) -> NDArray[np.float64]:
        """What the buyer pays at each step."""
        return np.concatenate([[0], np.cumsum(np.diff(self.steps) * (1 + np.array(self.rates[:-1])))])


@dataclass(frozen=True)
class Schedule:
    house: str
    currency: str
    """Empty where the rates hold in any currency."""
    first: pd.Timestamp
    last: pd.Timestamp
    tiers: Tiers
    findings: tuple[Finding, ...] = ()
    """Of the file that it came from."""

    def covers(self, houses: pd.Series, currencies: pd.Series, dates: pd.Series) -> NDArray[np.bool_]:
        own = [name for name in houses.dropna().unique() if self._is_house(str(name))]
        covered = houses.isin(own) & dates.dt.normalize().between(self.first, self.last)
        return (covered & (currencies == self.currency) if self.currency else covered).to_numpy()

    def _is_house(self, name: str) -> bool:
        """A saleroom, such as "Christie's New York", has its house's schedule."""
        words = name.split()
        return any(key(" ".join(words[:count])) == key(self.house) for count in range(1, len(words) + 1))


def load_schedules(own: Input | None) -> list[Schedule]:
    """The user's schedules, then those that come with hci. The first that covers a lot is the one to use."""
    return [*([] if own is None else _read_schedules(own)), *_shipped()]


@cache
def _shipped() -> list[Schedule]:
    return _read_schedules(Path(__file__).with_name("premiums.csv"))


def _read_schedules(source: Input) -> list[Schedule]:
    file = read_side_file(source, "the premiums", known=COLUMNS)
    file.require(*COLUMNS)
    rows = pd.DataFrame(
        {
            "house": file.text("house").map(key),
            "currency": file.currencies("currency", may_be_empty=True),
            "first": file.dates("from"),
            "last": file.dates("to"),
            "above": file.numbers("above"),
            "percent": file.numbers("percent"),
        }
    ).sort_values(["house", "currency", "first", "last", "above"])
    identity = ["house", "currency", "first", "last"]
    lowest = ~rows.duplicated(identity)
    ended = rows[lowest].groupby(["house", "currency"])["last"].shift()
    file.refuse(rows["house"] == "", "the house is empty")
    file.refuse(rows["first"] > rows["last"], "from is after to")
    file.refuse(~is_percent(rows["percent"]), "percent must be 0, or from 1 to 100: write 25 for 25%")
    file.refuse(lowest & (rows["above"] != 0), "a schedule's lowest tier must have 0 under above")
    file.refuse(rows.duplicated([*identity, "above"]), "this tier is given twice")
    file.refuse((rows["currency"] == "") & ~lowest, "a schedule with steps needs their currency")
    file.refuse(rows["first"][lowest] <= ended, "these dates overlap another schedule of the house")
    schedules = [
        Schedule(
            house, currency, first, last, Tiers(tuple(tiers["above"]), tuple(tiers["percent"] / 100)), file.findings
        )
        for (house, currency, first, last), tiers in rows.groupby(identity)
    ]
    # A saleroom's own schedule goes before its house's, and one currency's before that for any.
    return sorted(schedules, key=lambda schedule: (-len(schedule.house), not schedule.currency))


def is_percent(value: float | pd.Series) -> bool | pd.Series:
    """No house charges under 1%, so 0.25 is a fraction that was meant as 25."""
    return (value == 0) | ((value >= 1) & (value <= 100))
