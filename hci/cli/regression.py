"""The indices that compare similar items: `hci sets`, `repeat-sales` and `sector`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Option

import hci
from hci.cli.delivery import Delivery, deliver
from hci.cli.options import Files, Level, PeriodName, Reading, with_groups

Period = Annotated[
    PeriodName | None, Option(help="Split rows by date. Default: years; a file of listings is a snapshot.")
]
Base = Annotated[str | None, Option(metavar="PERIOD", help="The period that is 100, or 1000 for listings.")]
Artists = Annotated[list[str] | None, Option("--artist", metavar="NAME", help="Keep only this artist. Repeatable.")]
By = Annotated[str | None, Option(metavar="FIELD", help="Add a sub-index for each value of a field, or each class.")]
Errors = Annotated[
    Literal["classical", "robust", "clustered"] | None,
    Option(help="The type of standard error. Clusters are sets or ids. Default: chosen from the data."),
]
Method = Annotated[Literal["corrected", "paper"], Option(help="`paper` follows artnet's recipe as printed.")]
SetBy = Annotated[str | None, Option(metavar="FIELD,...", help="The fields that the items of a set share.")]
SizeBand = Annotated[float, Option(metavar="RATIO", help="The ratio of the largest area in a set to the smallest.")]
Smooth = Annotated[
    bool, Option("--smooth", help="Reduce sampling noise with a state-space filter, using no later data.")
]
SmoothHistory = Annotated[
    bool, Option("--smooth-history", help="Smooth with later data too. More accurate, but values are revised.")
]


def smoothing(smooth: bool, history: bool) -> bool | Literal["history"]:
    return "history" if history else smooth


def _commas(text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",") if part.strip()]


@with_groups
def sets(
    files: Files,
    reading: Reading,
    delivery: Delivery,
    period: Period = None,
    base: Base = None,
    set_by: SetBy = None,
    size_band: SizeBand = 1.5,
    artists: Artists = None,
    only_sets: Annotated[
        list[str] | None, Option("--set", metavar="NAME", help="Keep only this set. Repeatable.")
    ] = None,
    by: By = None,
    weights: Annotated[
        Literal["equal", "cap", "artist"] | None,
        Option(help="Weight lots equally (the default), by price, or so that artists have equal weight."),
    ] = None,
    collection: Annotated[
        Path | None, Option(metavar="FILE", help="Your own weights: columns artist and weight.")
    ] = None,
    carry: Annotated[
        int | None,
        Option(
            metavar="PERIODS", help="Average the artists' indices, carrying each forward for up to this many periods."
        ),
    ] = None,
    method: Method = "corrected",
    errors: Errors = None,
    max_scatter: Annotated[
        float, Option(metavar="FACTOR", help="Flag sets whose prices scatter by more than this factor.")
    ] = 2.0,
    drop_scattered: Annotated[bool, Option("--drop-scattered", help="Leave the flagged sets out.")] = False,
    write_sets: Annotated[
        Path | None, Option(metavar="FILE", help="Save each row's set, to correct and read back.")
    ] = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
) -> None:
    """Compute a comparable-set index, which compares prices within sets of similar items.

    A set is the `set` column; or works with the same artist, title, medium and size; or stones with the same grades
    and carat band; or the sales of one id.
    """
    series = hci.sets(
        files,
        period=period,
        base=base,
        set_by=_commas(set_by),
        size_band=size_band,
        artists=artists,
        only_sets=only_sets,
        by=by,
        weights=weights,
        collection=collection,
        carry=carry,
        method=method,
        errors=errors,
        max_scatter=max_scatter,
        drop_scattered=drop_scattered,
        write_sets=write_sets,
        smooth=smoothing(smooth, smooth_history),
        level=level,
        **reading.keywords(),
    )
    deliver(series, delivery)


@with_groups
def repeat_sales(
    files: Files,
    reading: Reading,
    delivery: Delivery,
    period: Period = None,
    base: Base = None,
    artists: Artists = None,
    by: By = None,
    formula: Annotated[
        Literal["geometric", "arithmetic"],
        Option(help="`arithmetic` is Shiller's value-weighted estimator."),
    ] = "geometric",
    weights: Annotated[
        Literal["equal", "case-shiller", "huber"],
        Option(help="Downweight pairs with long holding periods (case-shiller), or outliers (huber)."),
    ] = "equal",
    min_hold: Annotated[
        int | None, Option(metavar="MONTHS", help="The minimum holding period. Quicker resales are left out.")
    ] = None,
    errors: Errors = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
) -> None:
    """Compute a repeat-sales index, from consecutive prices of the same id."""
    own: dict[str, Any] = {"period": period, "base": base, "artists": artists, "by": by}
    own |= {"errors": errors, "level": level, "formula": formula, "weights": weights, "min_hold": min_hold}
    own |= {"smooth": smoothing(smooth, smooth_history)}
    deliver(hci.repeat_sales(files, **own, **reading.keywords()), delivery)


@with_groups
def sector(
    files: Files,
    reading: Reading,
    delivery: Delivery,
    sector: Annotated[str | None, Option(metavar="NAME", help="Keep only this sector. Default: all rows.")] = None,
    top: Annotated[int, Option(metavar="N", help="The number of artists in the index each year.")] = 50,
    period: Annotated[Literal["month", "quarter", "year"], Option(help="Split rows by their date.")] = "year",
    base: Annotated[str | None, Option(metavar="PERIOD", help="Start the index here, at 100.")] = None,
    set_by: SetBy = None,
    size_band: SizeBand = 1.5,
    weights: Annotated[
        Literal["equal", "cap", "artist"],
        Option(help="Weight lots equally, by price, or so that artists have equal weight."),
    ] = "artist",
    method: Method = "corrected",
    prints: Annotated[
        str | None,
        Option(metavar="WORD,...", help="Your own words for the media that are prints, which are not ranked."),
    ] = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
) -> None:
    """Compute an index of each year's leading artists, chain-linked every January.

    To list the artists, add --show constituents.
    """
    series = hci.sector(
        files,
        sector=sector,
        top=top,
        period=period,
        base=base,
        set_by=_commas(set_by),
        size_band=size_band,
        weights=weights,
        method=method,
        prints=_commas(prints),
        smooth=smoothing(smooth, smooth_history),
        level=level,
        **reading.keywords(),
    )
    deliver(series, delivery)


def register(app: typer.Typer) -> None:
    for command in (sets, repeat_sales, sector):
        app.command()(command)
