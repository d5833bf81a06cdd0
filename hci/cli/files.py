"""check, market and simulate: the commands about data files."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import hci
from hci.cli import terminal
from hci.cli.options import Files, Format, Reading, Seed, with_groups
from hci.errors import InputError

if TYPE_CHECKING:
    from hci.markets.table import CleanTable


@with_groups
def check(
    files: Files,
    reading: Reading,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the kept rows as CSV, with field names as headers.")
    ] = None,
    rejected: Annotated[
        Path | None, Option(metavar="FILE", help="Save the rows left out as CSV, with their line numbers and reasons.")
    ] = None,
    format: Format = "table",
) -> None:
    """Show how files are read.

    Prints the column that is used for each field, what the price means, and which rows are left out and why.
    """
    import pandas as pd

    from hci.dataset.checking import check_files
    from hci.writing import write_csv

    checked = check_files(files, **reading.keywords())
    summaries = [_summary(table) for table in checked.tables]
    if format == "json":
        print(json.dumps(summaries, indent=1, ensure_ascii=False))
    elif format == "csv" and summaries:
        counts = [
            (about["file"], about["read"], outcome, rows)
            for about in summaries
            for outcome, rows in [("kept", about["kept"]), *((g["reason"], g["count"]) for g in about["reasons"])]
        ]
        terminal.show(pd.DataFrame(counts, columns=["file", "read", "outcome", "rows"]), format)
    for table in checked.tables:
        if format == "table":
            _describe(table)
        terminal.remark(table.notes, table.warnings)
    if checked.problems:
        raise InputError("\n".join(checked.problems))
    if out:
        write_csv(checked.kept_rows(), out)
    if rejected:
        write_csv(checked.rejected_rows(), rejected)


def _summary(table: "CleanTable") -> dict[str, Any]:
    source = table.source()
    return {
        **{"file": table.name, "market": table.market.name, "snapshot": table.label, "columns": dict(table.headers)},
        **{"price": table.price_basis, "currency": table.currency},
        **{"read": source.read, "kept": source.kept, "left_out": source.read - source.kept},
        "reasons": [asdict(group) for group in source.left_out],
    }


def _describe(table: "CleanTable") -> None:
    from hci.dataset.checking import describe_fields

    source = table.source()
    listed = f", snapshot {table.label}" if table.market.rows == "listings" else ""
    terminal.show(describe_fields(table), "table", f"{table.name}: {table.market.name}{listed}")
    lines = [
        "",
        f"Not found: {', '.join(name for name in table.market.features if name not in table.headers) or 'nothing'}",
        f"Price: {table.price_basis}" + (f", in {table.currency}" if table.currency else ""),
        f"{source.read:,} rows read = {source.kept:,} kept + {source.read - source.kept:,} left out",
        *(f"  {group}" for group in source.left_out),
    ]
    print(terminal.printable("\n".join(lines)))


@with_groups
def draft(
    file: Annotated[Path, Argument(metavar="FILE", help="A sample of your listings or sales.")],
    reading: Reading,
    name: Annotated[str | None, Option(help="The market's name. Default: the file's.")] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the draft in this file. Default: print it.")] = None,
) -> None:
    """Draft a market file from your own data.

    Each column is tested on the data. If one is left out, a note gives the reason.
    """
    from hci.dataset import drafting
    from hci.findings import sentences
    from hci.writing import write_file

    if out and out.exists():
        raise InputError(f"{out}: already exists, and may hold your edits. Choose another --out, or remove it.")
    drafted = drafting.draft(file, name=name, **reading.keywords())
    terminal.remark(sentences(drafted.findings, "note"), sentences(drafted.findings, "warning"))
    if out is None:
        sys.stdout.write(drafted.text)
        return
    write_file(out, drafted.text)
    terminal.say(f"Wrote {out}. Read it, then try: hci check {file} --market {out}")


def show(name: Annotated[str, Argument(metavar="NAME", help="diamonds, lab-grown, fancy or art.")]) -> None:
    """Print a built-in market's file, to copy and edit."""
    from hci.markets.market import built_in_path

    sys.stdout.write(built_in_path(name).read_text(encoding="utf-8"))


def simulate(
    out: Annotated[Path, Option(metavar="DIR", help="A new folder, for snapshots/ and truth.csv.")],
    rows: Annotated[int, Option(help="The number of stones in each snapshot.")] = 100_000,
    snapshots: Annotated[int, Option(help="The number of weekly snapshots.")] = 13,
    turnover: Annotated[float, Option(help="The share of the stock that is replaced each week.")] = 0.1,
    start: Annotated[str, Option(metavar="DATE", help="The first snapshot's date.")] = "2025-01-06",
    seed: Seed = 0,
    format: Format = "table",
) -> None:
    """Write simulated weekly snapshots of diamonds, and print their true index."""
    from hci.simulation.saving import SNAPSHOTS, TRUTH, save_snapshots

    weeks = hci.simulate(rows=rows, snapshots=snapshots, turnover=turnover, start=start, seed=seed)
    if (out / SNAPSHOTS).exists() or (out / TRUTH).exists():
        raise InputError(f"{out}: already holds snapshots. Choose a new folder for --out.")
    with terminal.progress_bar("Simulating") as progress:
        _, truth = save_snapshots(weeks, out, lambda done: progress(done, snapshots))
    terminal.show(truth, format, "The true index")
    terminal.say(f"Wrote simulated snapshots to {out / SNAPSHOTS}, and the true index to {out / TRUTH}.")


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(simulate)
    market = typer.Typer(
        help="Draft or print a market file, which defines a kind of item.", no_args_is_help=True, rich_markup_mode=None
    )
    market.command()(draft)
    market.command()(show)
    app.add_typer(market, name="market")
