"""How to read a file: the keyword arguments that every function which takes files accepts."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date as Date
from pathlib import Path
from typing import Any

import pandas as pd

from hci import periods
from hci.errors import InputError, check_choice
from hci.files.dates import date_in_name
from hci.files.locating import Input
from hci.markets.auctions.basis import BASES
from hci.markets.auctions.premiums import is_percent
from hci.markets.market import AGES, BUILT_IN, Market

UNSTORED = "a DataFrame"


@dataclass(frozen=True)
class ReadOptions:
    market: str | Path | Market | Mapping[str, Any] | None = None
    """A built-in market's name, or a market file. Without it, whichever of diamonds and art fits the headers."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """Field to header, where the market's spellings do not find it."""
    without: Sequence[str] = ()
    """Fields to ignore."""
    means: Mapping[str, str] = field(default_factory=dict)
    """What a value stands for, where the market cannot tell: `{"shape:R": "Round"}`."""
    price_is: str | None = None
    dates: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    attributes: Input | None = None
    """A second table that describes each item, joined by id."""
    date: str | Date | None = None
    """The snapshot's date."""
    since: str | Date | None = None
    until: str | Date | None = None
    """Keep rows dated in this window, ends included. Each is a day or a period's label."""
    currency: str | None = None
    """Convert prices to this currency."""
    rates: Input | None = None
    """The user's own exchange rates, in place of the ECB's."""
    prices_are: str | None = None
    """"hammer" or "with-premium", where an auction file's headers do not say."""
    premiums: Input | None = None
    """The user's own schedules of buyer's premiums."""
    flat_premium: float | None = None
    """The premium, in per cent, of lots that no schedule covers."""
    age: str | None = None
    """"constant" or "same-item": whether an index holds age constant, or follows the same item as it ages."""
    more_rates: Input | None = None
    """Exchange rates to add to the others. Where both have a day, these are used."""

    def __post_init__(self) -> None:
        for option, value, choices in [
            ("--price-is", self.price_is, ("total", "per-unit")),
            ("--dates", self.dates, ("day-first", "month-first")),
            ("--decimal", self.decimal, ("point", "comma")),
            ("--prices-are", self.prices_are, BASES),
            ("--age", self.age, AGES),
        ]:
            if value is not None:
                check_choice(option, value, choices)
        if self.flat_premium is not None and not is_percent(self.flat_premium):
            raise InputError(f"--flat-premium is a percentage, such as 25 for 25%, not {self.flat_premium:g}.")
        if isinstance(self.without, str):
            object.__setattr__(self, "without", [self.without])
        if stray := next((key for key in self.means if ":" not in key), None):
            raise InputError(f"--means takes FIELD:VALUE=LEVEL, and '{stray}' names no field.")
        self.snapshot_date()
        first, last = self.window()
        if first and last and first > last:
            raise InputError(f"--from {self.since} is after --until {self.until}. Swap them.")

    @property
    def has_own_rates(self) -> bool:
        return self.rates is not None or self.more_rates is not None

    def meanings(self, name: str) -> dict[str, str]:
        return {key.removeprefix(f"{name}:"): level for key, level in self.means.items() if key.startswith(f"{name}:")}

    def snapshot_date(self) -> Date | None:
        return _span("--date", self.date)[0]

    def date_of(self, file_name: str) -> Date | None:
        """A snapshot's date: the one given, or else the one in its name."""
        return self.snapshot_date() or date_in_name(file_name, self.dates)

    def window(self) -> tuple[Date | None, Date | None]:
        return _span("--from", self.since)[0], _span("--until", self.until)[1]

    def settings(self) -> dict[str, Any]:
        """The options that were set, as plain JSON, for `IndexSeries.settings`."""
        plain: dict[str, Any] = {}
        for name, value in ((option.name, getattr(self, option.name)) for option in fields(self)):
            if name in ("attributes", "rates", "more_rates", "premiums") and value is not None:
                plain[name] = file_setting(value)
            elif name == "flat_premium" and value is not None:
                plain[name] = value
            elif isinstance(value, Market):
                plain[name] = value.model_dump(mode="json", exclude_defaults=True)
            elif name == "market" and isinstance(value, str | Path) and value not in BUILT_IN:
                plain[name] = file_setting(value)
            elif value:
                plain[name] = (
                    dict(value) if isinstance(value, Mapping) else list(value) if name == "without" else str(value)
                )
        return plain


def file_setting(source: Input | None) -> str | None:
    """How a side file is recorded among a series' settings."""
    return None if source is None else UNSTORED if isinstance(source, pd.DataFrame) else os.path.abspath(source)


def _span(option: str, value: str | Date | None) -> tuple[Date | None, Date | None]:
    if value is None:
        return None, None
    days = periods.span(value.isoformat()[:10] if isinstance(value, Date) else value)
    if days is None:
        raise InputError(f"{option} {value} is no date. Write it as 2020-04-02, 2020-04, 2020-Q2 or 2020.")
    return days
