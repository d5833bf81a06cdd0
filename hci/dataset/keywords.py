"""The reading options as keywords, for editors and type checkers. `ReadOptions` checks their values."""

from collections.abc import Mapping, Sequence
from datetime import date as Date
from pathlib import Path
from typing import Any, Literal, TypedDict

from hci.files.locating import Input
from hci.markets.auctions.basis import Basis
from hci.markets.market import Market


class FileKeywords(TypedDict, total=False):
    """All but the buyer's premiums, for a function that declares those itself."""

    market: str | Path | Market | Mapping[str, Any] | None
    """The name of a built-in market, a market file, or such a file's contents as a dict."""
    columns: Mapping[str, str]
    """The header of each field that is not found by itself: `{"price": "Amount"}`."""
    without: str | Sequence[str]
    """Fields to ignore."""
    means: Mapping[str, str]
    """What a value stands for, where the market cannot tell: `{"shape:R": "Round"}`."""
    price_is: Literal["total", "per-unit"] | None
    """What the price column holds."""
    dates: Literal["day-first", "month-first"] | None
    """How to read 03/02/2020."""
    decimal: Literal["point", "comma"] | None
    """The decimal mark, where 1.234 is unclear."""
    encoding: str | None
    """The text encoding, such as "cp1252", where it is not detected."""
    sheet: str | None
    """The sheet of a workbook."""
    attributes: Input | None
    """A second table that describes each item, joined by id."""
    date: str | Date | None
    """The date of a snapshot."""
    since: str | Date | None
    """Keep the rows from this day or period."""
    until: str | Date | None
    """Keep the rows up to the end of this day or period."""
    currency: str | None
    """Convert prices to this currency."""
    rates: Input | None
    """Your own exchange rates, in place of the ECB's."""
    more_rates: Input | None
    """Exchange rates to add to the others."""
    age: Literal["constant", "same-item"] | None
    """Whether an index holds age constant, or follows the same item as it ages."""


class ReadKeywords(FileKeywords, total=False):
    """What `hci.read` takes, and so does every function that reads files."""

    prices_are: Basis | None
    """Whether auction prices are "hammer" or "with-premium", where the headers do not say."""
    premiums: Input | None
    """Your own schedules of buyer's premiums."""
    flat_premium: float | None
    """The premium, in per cent, of lots that no schedule covers."""
