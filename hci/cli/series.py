"""`hci series`: the ledger."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import hci
from hci.cli import terminal, transforms
from hci.cli.delivery import Delivery, Person, present
from hci.cli.options import Format, with_groups
from hci.cli.series_options import Name, SeriesReading

if TYPE_CHECKING:
    from hci.series.index_series import IndexSeries


def list_series(format: Format = "table") -> None:
    """List the published series."""
    ledger = hci.Ledger()
    terminal.show(listed := ledger.list(), format)
    if listed.empty:
        terminal.say(f"Nothing is published in {ledger.path}. Add --publish NAME to an index command.")


def show(
    name: Name,
    as_of: Annotated[
        str | None, Option(metavar="DATE", help="The series as it stood at the end of this day, or at a time. UTC.")
    ] = None,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the index as CSV.")] = None,
    show: Annotated[
        str | None, Option(metavar="TABLE", help="Print a detail table, such as revisions, in place of the index.")
    ] = None,
    findings: Annotated[Path | None, Option(metavar="FILE", help="Save the findings as CSV.")] = None,
) -> None:
    """Print a published series."""
    _print(hci.Ledger().read(name, as_of=as_of), Delivery(format, out, show, findings=findings))


def accept(
    name: Name,
    review: Annotated[
        str, Argument(metavar="REVIEW", help="CODE:PERIOD as `hci series show` gives it, a CODE or a PERIOD.")
    ],
    reason: Annotated[str, Option(metavar="TEXT", help="Why the value is right. The report shows it.")],
    person: Person = None,
) -> None:
    """Accept a review of a value that is already published."""
    terminal.tell(hci.Ledger().accept(name, review, reason, person=person))


def log(name: Name, format: Format = "table") -> None:
    """Print every value ever published under a name, with its time, data hash, baseline and version."""
    records = hci.Ledger().log(name)
    if format == "table":
        records["recorded"] = records["recorded"].str[:19]
        records["sha256"] = records["sha256"].str.replace(r"(\w{12})\w+", r"\1", regex=True)
    terminal.show(records, format)


def verify(
    name: Name,
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE...]", help="The data files or their folder, if they have moved.")
    ] = None,
    only: Annotated[str | None, Option(metavar="PERIOD", help="Check this period alone.")] = None,
    baseline: Annotated[str | None, Option(metavar="DIR", help="The baseline, if it has moved.")] = None,
    format: Format = "table",
) -> None:
    """Make the published values again from their files. Exits with 1 unless all are confirmed."""
    from hci.ledger.verification import CONFIRMED

    checked = hci.Ledger().verify(name, only=only, files=files or (), baseline=baseline)
    terminal.show(checked, format, decimals=4)
    confirmed = int((checked["result"] == CONFIRMED).sum())
    terminal.say(f"{confirmed:,} of {len(checked):,} periods are confirmed.")
    raise typer.Exit(int(confirmed < len(checked)))


@with_groups
def link(
    name: Name,
    new: Annotated[str, Argument(metavar="NEW", help="The series under the new definition: a name, or an index CSV.")],
    reading: SeriesReading,
    at: Annotated[str | None, Option(metavar="PERIOD", help="Join here. Default: NAME's last value.")] = None,
    reason: Annotated[str, Option(metavar="TEXT", help="Why the definition changed, for readers.")] = "",
    correlation: Annotated[
        float, Option(help="Of the two definitions' errors at the join: near 1 if they treat the same prices alike.")
    ] = 0.0,
    format: Format = "table",
) -> None:
    """Move a published series to a new baseline or new weights, with no jump.

    Publish the new definition under another name first, including NAME's last period. After the link, publish the new
    definition under NAME: its values are scaled to the old series.
    """
    ledger = hci.Ledger()
    other = new if new in ledger else reading.read(new)
    _print(ledger.link(name, other, at=at, reason=reason, correlation=correlation), Delivery(format))


def _print(series: "IndexSeries", delivery: Delivery) -> None:
    """Without the account of every file that was ever read, or the notes on earlier periods."""
    from hci.review.acceptance import ACCEPTED

    latest = (None, series.rows["period"].iloc[-1])
    findings = (
        f if f.period in latest or f.severity != "note" or f.code == ACCEPTED else replace(f, message="")
        for f in series.findings
    )
    present(replace(series, sources=(), findings=tuple(findings)), delivery)


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command("list")(list_series)
    for command in (show, accept, log, verify, link, *transforms.COMMANDS):
        group.command()(command)
    app.add_typer(group, name="series", help="The ledger, and operations on any series.")
