"""The one reader behind every command."""

from collections.abc import Iterable, Sequence
from typing import Any

from hci import periods
from hci.dataset.attributes import with_attributes
from hci.dataset.cleaning import Cleaning, Demands
from hci.dataset.currency import in_one_currency
from hci.dataset.options import ReadOptions
from hci.errors import InputError, did_you_mean
from hci.files.cells import Sheet
from hci.files.locating import Input, Inputs, Located, locate, locate_one
from hci.files.sheets import open_sheet
from hci.markets import matching
from hci.markets.auctions.lots import without_marked_unsold
from hci.markets.market import BUILT_IN, Market, load_market
from hci.markets.table import CleanTable


def read(source: Input, **reading: Any) -> CleanTable:
    """Read one file or DataFrame as `hci check` does. The keywords are those of `ReadOptions`."""
    options = ReadOptions(**reading)
    table = read_table(locate_one(source), options)
    return in_one_currency([table], options.currency, options.rates)[0] if options.currency else table


def read_tables(
    sources: Inputs, options: ReadOptions, *, needs: Sequence[str] = (), one_currency: bool = True
) -> list[CleanTable]:
    """Read every file, and report the problems of all of them at once. `needs` are fields that must have a column."""
    tables, problems = [], []
    for found in locate_snapshots(sources, options):
        try:
            tables.append(read_table(found, options, Demands(needs)))
        except InputError as error:
            problems.append(str(error))
    if problems:
        raise InputError("\n".join(dict.fromkeys(problems)))
    if len(markets := {table.market.name: table.name for table in tables}) > 1:
        kinds = ", and ".join(f"{name} reads as {market}" for market, name in markets.items())
        raise InputError(f"{kinds}. Give files of one kind, or name it with --market.")
    if one_currency:
        tables = in_one_currency(tables, options.currency, options.rates)
    if not any(len(table.rows) for table in tables):
        raise InputError("\n".join(nothing_left(table) for table in tables))
    return tables


def locate_snapshots(sources: Inputs, options: ReadOptions) -> list[Located]:
    found = locate(sources)
    if options.date is not None and len(found) > 1:
        raise InputError(
            "--date dates a single file. For several, put each one's date in its name, as in 2020-04-02.csv."
        )
    return found


def in_time_order(snapshots: Sequence[tuple[str, str]]) -> list[int]:
    """The order of (label, file name) pairs: by date where every label is one, and otherwise as given."""
    named: dict[str, str] = {}
    for label, name in snapshots:
        if label in named:
            raise InputError(f"{named[label]} and {name} are both the snapshot {label}. Leave one out, or rename it.")
        named[label] = name
    days = [periods.span(label) for label in named]
    return sorted(range(len(days)), key=lambda position: days[position] or ()) if all(days) else list(range(len(days)))


def nothing_left(table: CleanTable) -> str:
    reasons = "".join(f"\n  {group}" for group in table.source().left_out)
    return f"{table.name}: no row can be used. `hci check` shows how it was read. Left out:{reasons}"


def read_table(found: Located, options: ReadOptions, demands: Demands | None = None) -> CleanTable:
    return clean(*open_in_market(found, options), options, demands or Demands())


def open_in_market(found: Located, options: ReadOptions, headers: Iterable[str] = ()) -> tuple[Sheet, Market]:
    markets = [load_market(market) for market in (BUILT_IN if options.market is None else [options.market])]
    known = matching.recogniser(
        [*headers, *options.columns.values(), *(s for m in markets for s in matching.all_spellings(m))]
    )
    sheet = open_sheet(found, encoding=options.encoding, sheet=options.sheet, known=known)
    market = max(markets, key=lambda market: _fit(sheet, market, options))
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
    return sheet, market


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
    table = Cleaning(sheet, market, options, demands).table()
    return without_marked_unsold(table) if demands.priced and "hammer" in market.fields else table
