"""`hci calculator`, `hci grid`, `hci collection` and `hci ratio-study`."""

import re
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import hci
from hci.cli import terminal
from hci.cli.options import BaselineAddress, Format, Jobs, Level, Reading, pairs, with_groups
from hci.errors import InputError

At = Annotated[Path | None, Option(metavar="FILE", help="Move the values to this later snapshot.")]
FallBack = Annotated[
    list[str] | None,
    Option(metavar="FIELD", help="Value a new level of this field from similar items. `all` means every field."),
]
Title = Annotated[str | None, Option(metavar="TEXT", help="The heading.")]


@with_groups
def calculator(
    baseline: BaselineAddress,
    out: Annotated[Path, Option(metavar="FILE.html", help="The page to write.")],
    reading: Reading,
    at: At = None,
    title: Title = None,
    level: Level = 0.95,
    jobs: Jobs = None,
) -> None:
    """Write a valuation page for a phone: one file that works offline.

    It holds the model and no listing. Its state is in the address, as in page.html#carat=1.01&colour=G.
    """
    from hci.errors import check_level
    from hci.valuation.page.writer import check_fit, write_page
    from hci.valuation.values import as_of, class_moves

    check_level(level)
    check_fit(frozen := hci.load(baseline), out)
    moves = class_moves(frozen, at, jobs, reading.keywords())
    size = write_page(frozen, out, moves, level, title).stat().st_size
    terminal.say(f"Wrote {out} ({size / 1e6:.2f} MB). {as_of(frozen, moves)}.")
    terminal.remark(warnings=moves.warnings)


@with_groups
def grid(
    baseline: BaselineAddress,
    reading: Reading,
    size: Annotated[
        str | None, Option(metavar="LOW-HIGH", help="One band of size, such as 1-1.49. Default: each class.")
    ] = None,
    down: Annotated[str | None, Option(metavar="FIELD", help="Down the side. Default: the first grade.")] = None,
    across: Annotated[str | None, Option(metavar="FIELD", help="Across the top. Default: the next.")] = None,
    where: Annotated[
        list[str] | None, Option(metavar="FIELD=LEVEL", help="Keep to this level, such as shape=Round. Repeatable.")
    ] = None,
    at: At = None,
    level: Level = 0.95,
    jobs: Jobs = None,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save it as .csv or .xlsx.")] = None,
) -> None:
    """Print a price list, such as colour by clarity, with the number of listings behind each cell."""
    from hci.valuation.grid_layout import panels

    band = re.fullmatch(r"(\d*\.?\d+) *(?:-|to) *(\d*\.?\d+)", size or "")
    if size is not None and not band:
        raise InputError(f"--size takes the smallest and the largest size, as in --size 1-1.49, not '{size}'.")
    cells = hci.price_grid(
        baseline,
        down=down,
        across=across,
        size=(float(band[1]), float(band[2])) if band else None,
        where=pairs("--where", "FIELD=LEVEL", where),
        at=at,
        level=level,
        jobs=jobs,
        **reading.keywords(),
    )
    if out:
        hci.write_grid(cells, out)
    if format == "table":
        for panel in panels(cells):
            terminal.show(panel.as_text(), format, f"{panel.title} (number of items)\n{panel.other_fields}")
    else:
        terminal.show(cells, format)
    terminal.remark(cells.attrs["notes"], cells.attrs["warnings"])


@with_groups
def collection(
    baseline: BaselineAddress,
    holdings: Annotated[Path, Argument(metavar="HOLDINGS", help="A file with a row for each item.")],
    series: Annotated[str, Argument(metavar="SERIES", help="A published series' name, or an index file.")],
    reading: Reading,
    basis: Annotated[
        Literal["purchase", "model"],
        Option(help="Start from an item's purchase price and date where it has them, or always from the model."),
    ] = "purchase",
    show: Annotated[
        Literal["totals", "items", "history"],
        Option(help="The total by period, each item's latest value, or each item in each period."),
    ] = "totals",
    fall_back: FallBack = None,
    title: Title = None,
    level: Level = 0.95,
    jobs: Jobs = None,
    format: Format = "table",
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write a schedule as .html or .pdf, or the table as .csv.")
    ] = None,
) -> None:
    """Value a collection in every period of a series, and write a schedule for an insurer."""
    from hci.writing import write_csv

    valued = hci.value_collection(
        baseline, holdings, series, basis=basis, level=level, fall_back=fall_back or (), jobs=jobs, **reading.keywords()
    )
    if out and out.suffix.lower() == ".csv":
        write_csv(getattr(valued, show), out, decimals=8)
    elif out:
        terminal.say(f"Wrote {hci.write_schedule(valued, out, title=title)}")
    terminal.show(getattr(valued, show), format)
    terminal.remark(valued.notes, valued.warnings)


def ratio_study(
    source: Annotated[str, Argument(metavar="BASELINE|FILE", help="A baseline, or a file of values and prices.")],
    value: Annotated[str | None, Option(metavar="HEADER", help="The file's column of values.")] = None,
    price: Annotated[str | None, Option(metavar="HEADER", help="The file's column of prices.")] = None,
    format: Format = "table",
) -> None:
    """Judge values against prices as assessors do: median ratio, COD, PRD and PRB."""
    study = hci.ratio_study(source, value=value, price=price)
    terminal.show(study, format, decimals=4)
    terminal.remark(warnings=study.attrs.get("warnings", ()))
