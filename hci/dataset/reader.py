"""The one reader behind every command."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeAlias, Unpack

import pyarrow as pa

from hci.dataset.ages import with_age_rule, with_ages
from hci.dataset.attributes import with_attributes
from hci.dataset.cleaning import Cleaning, Demands
from hci.dataset.currency import in_one_currency
from hci.dataset.date_parts import with_joined_date
from hci.dataset.keywords import ReadKeywords
from hci.dataset.options import ReadOptions
from hci.dataset.sheet_names import with_sheet_names
from hci.errors import InputError, did_you_mean
from hci.files.cells import Sheet
from hci.files.locating import Input, Located, locate_one
from hci.files.sheets import open_sheet
from hci.markets import matching
from hci.markets.auctions.lots import as_lots, without_marked_unsold
from hci.markets.auctions.sizes import can_give_area, with_areas
from hci.markets.market import Market, load_market
from hci.markets.table import CleanTable

Given: TypeAlias = Located | CleanTable
_GUESSED = ("diamonds", "art")
"""The markets that headers can tell apart. Those that extend one are used only by name."""


def read(source: Input, **reading: Unpack[ReadKeywords]) -> CleanTable:
    """Read one file or DataFrame as `hci check` does. The keywords are described in `ReadKeywords`.

    Any method takes the result in place of the file.
    """
    options = ReadOptions(**reading)
    table = replace(read_table(locate_one(source), options, Demands()), reading=reading)
    return (
        in_one_currency([table], options.currency, options.rates, options.more_rates)[0] if options.currency else table
    )


def read_tables(found: Sequence[Given], options: ReadOptions, demands: Demands) -> list[CleanTable]:
    """Read every file, and report the problems of all of them at once."""
    tables, problems = [], []
    for item in found:
        try:
            tables.append(read_table(item, options, demands))
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    if len(markets := {table.market.name: table.name for table in tables}) > 1:
        kinds = ", and ".join(f"{name} reads as {market}" for market, name in markets.items())
        raise InputError(f"{kinds}. Give files of one kind, or name it with --market.")
    pa.default_memory_pool().release_unused()  # Arrow would keep the raw cells' memory while NumPy asks for more
    return tables


def read_table(found: Given, options: ReadOptions, demands: Demands) -> CleanTable:
    if not isinstance(found, CleanTable):
        return clean(*open_in_market(found, options, demands.headers.values()), options, demands)
    if lacking := [name for name in demands.fields if name not in found.rows]:
        raise InputError(
            f"{found.name}: was read with no {lacking[0]}, which is needed here. "
            f"Read it again with --column {lacking[0]}=HEADER."
        )
    return found


def open_in_market(found: Located, options: ReadOptions, headers: Iterable[str] = ()) -> tuple[Sheet, Market]:
    markets = [load_market(market) for market in (_GUESSED if options.market is None else [options.market])]
    known = matching.recogniser(
        [*headers, *options.columns.values(), *(s for m in markets for s in matching.all_spellings(m))]
    )
    sheet = open_sheet(found, encoding=options.encoding, sheet=options.sheet, known=known, like_sheets=True)
    market = max(markets, key=lambda market: _fit(sheet, market, options))
    sheet = with_sheet_names(sheet, market, options)
    for option, names in (
        ("--without", options.without),
        ("--means", [key.partition(":")[0] for key in options.means]),
    ):
        if stray := next((name for name in names if name not in market.names), None):
            raise InputError(
                f"{option}: the {market.name} market has no field '{stray}'.{did_you_mean(stray, market.names)}"
            )
    if options.attributes is not None:
        items = open_sheet(options.attributes, encoding=options.encoding, known=known)
        named = [options.columns["id"]] if "id" in options.columns else []
        sheet = with_attributes(sheet, items, [*named, *matching.spellings(market, "id")])
    return with_joined_date(sheet, market), with_age_rule(market, options.age)


def _fit(sheet: Sheet, market: Market, options: ReadOptions) -> tuple[int, bool]:
    """A lone field such as "size" proves little, so a market that requires fields needs two of its own."""
    found = sum(
        name in options.columns or bool(matching.find(sheet.headers, matching.spellings(market, name)))
        for name in market.fields
    )
    demanding = any(map(market.requires, market.fields))
    return (found if found > 1 or not demanding else 0), not demanding


def clean(sheet: Sheet, market: Market, options: ReadOptions, demands: Demands) -> CleanTable:
    if strays := [name for name in demands.fields if name not in market.names]:
        raise InputError(f"The {market.name} market has no field '{strays[0]}'. It has: {', '.join(market.names)}.")
    fields = [field for field in demands.fields if field != "area" or not can_give_area(sheet.headers, market)]
    table = Cleaning(sheet, market, options, replace(demands, fields=fields)).table()
    table = with_ages(table, priced=demands.priced)
    if demands.priced:
        table = as_lots(without_marked_unsold(table) if "hammer" in market.fields else table)
    return read_table(with_areas(table), options, demands)
