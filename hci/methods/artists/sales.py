"""Auction records as the artist methods take them: dated hammer prices of known artists, oldest first."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.auctions import read_lots
from hci.dataset.options import ReadOptions, file_setting
from hci.dataset.stacking import stack
from hci.errors import InputError, did_you_mean
from hci.files.locating import Input, Inputs
from hci.files.spelling import key
from hci.markets.auctions.lots import OUTCOMES
from hci.markets.auctions.names import (
    namesake_warnings,
    one_name_each,
    order_warnings,
    unplain_names,
    with_known_artists,
)
from hci.markets.market import Market, load_market
from hci.markets.table import CleanTable, Source
from hci.methods.artists.ordering import oldest_first

CURRENCY = "GBP"
BASE_VALUE = 1000
THIN = 10
LEADING = 200
"""How many artists have their history kept, so that a ledger and a report stay small."""


@dataclass(frozen=True)
class SalesOptions:
    """The keywords that every artist method shares."""

    reading: ReadOptions
    houses: tuple[str, ...] = ()
    prices_are: str | None = None
    premiums: Input | None = None
    flat_premium: float | None = None

    @classmethod
    def of(
        cls,
        houses: Sequence[str] = (),
        prices_are: str | None = None,
        premiums: Input | None = None,
        flat_premium: float | None = None,
        **reading: Any,
    ) -> "SalesOptions":
        return cls(ReadOptions(**reading), several(houses), prices_are, premiums, flat_premium)

    def settings(self) -> dict[str, Any]:
        own = {
            "houses": sorted(self.houses) or None,
            "prices_are": self.prices_are,
            "premiums": file_setting(self.premiums),
            "flat_premium": self.flat_premium,
        }
        return {name: value for name, value in own.items() if value is not None} | self.reading.settings()


@dataclass(frozen=True, eq=False)
class Sales:
    lots: pd.DataFrame
    """Oldest first, and in the files' order within a day. `month` is an ordinal, `artist` a position in `artists`,
    and `price` is NaN for an unsold lot."""
    artists: pd.Index
    first: int
    last: int
    """The months of the first and last sales."""
    market: Market
    currency: str | None
    sources: tuple[Source, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.sources[0].name + (f" and {len(self.sources) - 1} more" if len(self.sources) > 1 else "")

    @property
    def span(self) -> str:
        return f"{month_label(self.first)} to {month_label(self.last)}"

    def annotate(self, frame: pd.DataFrame, notes: Sequence[str] = (), warnings: Sequence[str] = ()) -> pd.DataFrame:
        """Give a plain table the account that an `IndexSeries` carries, as JSON in its `attrs`."""
        frame.attrs = {
            "sources": [asdict(source) for source in self.sources],
            "notes": [*self.notes, *notes],
            "warnings": [*self.warnings, *warnings],
        }
        return frame


def several(given: Any) -> tuple[Any, ...]:
    """One value where a list is expected is a list of one."""
    if given is None:
        return ()
    return tuple(given) if isinstance(given, Sequence) and not isinstance(given, str) else (given,)


def month_label(month: int) -> str:
    return periods.label(month, "month")


def parse_month(option: str, text: str | None) -> int | None:
    if text is None:
        return None
    parsed = periods.parse_label(text)
    if parsed is None or parsed[0] != "month":
        raise InputError(f"{option} takes a month, such as 2020-04, not {text!r}.")
    return parsed[1]


def read_sales(sources: Inputs, options: SalesOptions, *, detailed: bool = False) -> Sales:
    """`detailed` keeps the unsold lots and every field; otherwise only the price, the artist and the house."""
    reading = replace(options.reading, market=options.reading.market or "art")
    tables = read_lots(
        sources,
        reading if detailed else _without_details(reading),
        basis="hammer",
        needs=("artist", "date", *(["house"] if options.houses else [])),
        default_currency=CURRENCY,
        prices_are=options.prices_are,
        premiums=options.premiums,
        flat_premium=options.flat_premium,
    )
    unplain = list(map(unplain_names, tables))
    tables = [with_known_artists(_warned_of_bare_years(table), own) for table, own in zip(tables, unplain, strict=True)]
    absent = _absent_houses(tables, options.houses)
    if options.houses:
        tables = [_of_houses(table, options.houses) for table in tables]
    if not any(len(table.rows) for table in tables):
        cause = absent[0] if absent else "No sold lot has a known artist. `hci check` shows how the file is read."
        raise InputError(f"{tables[0].name}: there are no sales to use. {cause}")

    lots = stack([*tables, *map(_unsold, tables)] if detailed else tables).drop(columns="source")
    lots["artist"], merges, doubts = one_name_each(lots, unplain)
    doubts += namesake_warnings(lots) + order_warnings(lots["artist"])
    artists = lots["artist"].cat.categories
    lots = oldest_first(lots if detailed else lots.filter(["date", "artist", "price", "house"]))
    month, sold = lots["month"].to_numpy(), lots["price"].notna().to_numpy()
    return Sales(
        lots,
        artists,
        int(month[sold.argmax()]),
        int(month[::-1][sold[::-1].argmax()]),
        tables[0].market,
        next((table.currency for table in tables if table.currency), None),
        tuple(table.source() for table in tables),
        (*(note for table in tables for note in table.notes), *merges),
        (*(warning for table in tables for warning in table.warnings), *absent, *doubts),
    )


def _warned_of_bare_years(table: CleanTable) -> CleanTable:
    """Bare years under "Date" or "End date" are as likely the work's, or the artist's death, as the sale's."""
    header, days = table.headers["date"], table.rows["date"].iloc[:: len(table.rows) // 1000 + 1]
    coarse = any(f"'{header}'" in note and "name no day" in note for note in table.notes)
    if not coarse or not (days.dt.day_of_year == 1).mean() > 0.5:
        return table
    warning = (
        f"{table.name}: '{header}' holds only years ({days.min():%Y} to {days.max():%Y}), so each year's sales all "
        "count in its January. If they are the works' years, name the sales' dates with --column date=HEADER."
    )
    return replace(table, warnings=(*table.warnings, warning))


def _without_details(reading: ReadOptions) -> ReadOptions:
    """Leave unread the columns that bear on neither a lot's price nor whether it counts, which is much quicker."""
    market = load_market(reading.market or "art")
    used = {"artist", "born", "house", *OUTCOMES, *reading.columns, *(rule.field for rule in market.exclude)}
    details = [
        name
        for name, field in market.fields.items()
        if not (name in used or field.kind == "money" or market.requires(name))
        and (field.minimum, field.below) == (None, None)
    ]
    if reading.attributes is None and "id" not in used:
        details.append("id")
    return replace(reading, without=[*reading.without, *details])


def _unsold(table: CleanTable) -> CleanTable:
    if table.unsold.empty:
        return replace(table, rows=table.rows.iloc[:0])
    return replace(table, rows=table.unsold.dropna(subset=["artist", "date"]).assign(price=np.nan))


def _of_houses(table: CleanTable, houses: Sequence[str]) -> CleanTable:
    wanted = {key(house) for house in houses}

    def listed(rows: pd.DataFrame) -> pd.Series:
        return rows["house"].isin([house for house in rows["house"].dropna().unique() if key(house) in wanted])

    table = table.leave_out(~listed(table.rows), "from a house that is not listed", "house")
    return table if table.unsold.empty else replace(table, unsold=table.unsold[listed(table.unsold)])


def _absent_houses(tables: list[CleanTable], houses: Sequence[str]) -> list[str]:
    found = {key(house): house for table in tables if houses for house in table.rows["house"].dropna().unique()}
    return [
        f"--house {house!r} made no sale here.{did_you_mean(house, found.values())}"
        for house in houses
        if key(house) not in found
    ]
