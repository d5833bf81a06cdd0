"""The commands of the Artist Price index and the Hammer Score."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Option

import hci
from hci.cli import terminal
from hci.cli.delivery import Delivery, deliver
from hci.cli.options import Files, Format, Reading, pairs, with_groups
from hci.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Window = Annotated[int, Option(metavar="MONTHS", help="How many months of sales make an Artist Price.")]
Weighting = Annotated[Literal["date", "order"], Option(help="Weigh a sale by its age, or by its place in the order.")]
Core = Annotated[bool, Option("--core", help="Only artists with 30 or more lots in the window.")]
Houses = Annotated[list[str] | None, Option(metavar="NAME", help="Only this auction house's sales. Repeatable.")]


@with_groups
def artist_prices(
    files: Files,
    reading: Reading,
    month: Annotated[str | None, Option(metavar="YYYY-MM", help="The window's last month. Default: the last.")] = None,
    window: Window = 24,
    weighting: Weighting = "date",
    core: Core = False,
    house: Houses = None,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the rows as CSV.")] = None,
    # Only indices are tracked, but a script may well pass this to every command.
    no_track: Annotated[bool, Option("--no-track", hidden=True)] = False,
) -> None:
    """Each artist's weighted mean hammer price in one month."""
    shared = _keywords(house, reading)
    _present(
        hci.artist_prices(files, month=month, window=window, weighting=weighting, core=core, **shared), format, out
    )


@with_groups
def artist_index(
    files: Files,
    delivery: Delivery,
    reading: Reading,
    window: Window = 24,
    weighting: Weighting = "date",
    core: Core = False,
    top: Annotated[int, Option(metavar="N", help="Sum the N highest Artist Prices.")] = 10_000,
    base: Annotated[
        str | None, Option(metavar="YYYY-MM", help="The month that is 1000. Default: the first full window.")
    ] = None,
    alpha: Annotated[float, Option(help="Exponential smoothing, such as 0.5 or 0.2; 1 is none.")] = 1.0,
    house: Houses = None,
) -> None:
    """The monthly index of summed Artist Prices.

    The sum grows with the number of artists, whatever prices do: `--show moves` splits each month's change into
    prices, entries and exits.
    """
    series = hci.artist_index(
        files,
        window=window,
        weighting=weighting,
        core=core,
        top=top,
        base=base,
        alpha=alpha,
        **_keywords(house, reading),
    )
    deliver(series, delivery)


@with_groups
def hammer(
    files: Files,
    delivery: Delivery,
    reading: Reading,
    month: Annotated[str | None, Option(metavar="YYYY-MM", help="Print this month's scores, not the index.")] = None,
    artist: Annotated[
        str | None, Option(metavar="NAME", help="Print what this artist's score rests on, not the index.")
    ] = None,
    facts: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Dated facts about artists, such as acquisitions. Repeatable.")
    ] = None,
    weights: Annotated[
        str, Option(metavar="calibrated|equal|FACTOR=WEIGHT,...", help="The factors' weights.")
    ] = "calibrated",
    top: Annotated[int, Option(metavar="N", help="How many artists of each segment the index holds.")] = 500,
    heritage: Annotated[
        list[str] | None,
        Option(metavar="SEGMENT", help="Give this segment a higher floor on the institutional weight. Repeatable."),
    ] = None,
    high_value: Annotated[float, Option(metavar="PRICE", help="Days to sale count lots from this price.")] = 500_000,
    house: Houses = None,
) -> None:
    """Score artists on five factors, and index each segment's best.

    An open version of a proprietary method: it does not reproduce the commercial index. The factors are velocity,
    rarity, liquidity, momentum and institutional. Segments are the field `sector`.
    """
    shared: dict[str, Any] = {
        "facts": facts,
        "weights": _weights(weights),
        "heritage": heritage,
        "high_value": high_value,
    }
    shared |= _keywords(house, reading)
    if month is None and artist is None:
        deliver(hci.hammer(files, top=top, **shared), delivery)
        return
    if delivery.publish or delivery.show:
        raise InputError("--publish and --show go with the index. Leave them out, or leave out --month and --artist.")
    from hci.methods.artists.hammer_scores import hammer_parts

    if artist is None:
        table = hci.hammer_scores(files, month=month, **shared)
    else:
        table = hammer_parts(files, artist=artist, month=month, **shared)
    _present(table, delivery.format, delivery.out)


def _keywords(houses: list[str] | None, reading: Reading) -> dict[str, Any]:
    return {"houses": houses, **reading.keywords()}


def _weights(text: str) -> str | dict[str, float]:
    if "=" not in text:
        return text
    named = pairs("--weights", "FACTOR=WEIGHT,...", text.split(","))
    try:
        return {factor.lower(): float(weight) for factor, weight in named.items()}
    except ValueError as error:
        raise InputError(f"--weights takes numbers, such as velocity=0.6,liquidity=0.4, not '{text}'.") from error


def _present(table: "pd.DataFrame", format: str, out: Path | None) -> None:
    from hci.markets.table import Source
    from hci.writing import write_csv

    account, table.attrs = table.attrs, {}
    terminal.account(map(Source.from_dict, account["sources"]))
    terminal.show(table, format)
    terminal.remark(account["notes"], account["warnings"])
    if out:
        write_csv(table, out, decimals=8)


def register(app: typer.Typer) -> None:
    for command in (artist_prices, artist_index, hammer):
        app.command()(command)
