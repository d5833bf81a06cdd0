"""What every index command does with its result: print it, save it, publish it, track it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Exit, Option

import hci
from hci.cli import terminal
from hci.cli.options import Format, NoTrack
from hci.errors import InputError, check_choice

if TYPE_CHECKING:
    from hci.findings import Finding
    from hci.series.index_series import IndexSeries

Person = Annotated[str | None, Option(metavar="NAME", help="Who accepts. Default: your login name.")]
REVIEW_EXIT = 3


@dataclass(frozen=True)
class Delivery:
    format: Format = "table"
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the index as CSV.")] = None
    show: Annotated[
        str | None, Option(metavar="TABLE", help="Print one of the method's detail tables in place of the index.")
    ] = None
    no_track: NoTrack = False
    publish: Annotated[str | None, Option(metavar="NAME", help="Append the values to this series in the ledger.")] = (
        None
    )
    revise: Annotated[
        Literal["new-interval", "old-interval", "never"] | None,
        Option(help="Revise a published value that differs by more than this interval. Default: new-interval."),
    ] = None
    force: Annotated[
        str | None, Option(metavar="REASON", help="Revise every published value that differs, for this reason.")
    ] = None
    splice: Annotated[
        Literal["movement", "window", "mean"] | None,
        Option(help="Scale new periods to meet the published values: at the last shared period, the first, or all."),
    ] = None
    diagnostics: Annotated[
        bool, Option("--diagnostics", help="Add volatility, revision, and the error in predicting repeat sales.")
    ] = False
    findings: Annotated[
        Path | None, Option(metavar="FILE", help="Save the findings as CSV, with the rows to look at.")
    ] = None
    strict: Annotated[
        bool, Option("--strict", help="On a review that nobody has accepted, publish nothing and exit with 3.")
    ] = False
    accept: Annotated[
        list[str] | None,
        Option(metavar="REVIEW", help="Accept CODE:PERIOD, a CODE or a PERIOD, for --reason. Repeatable."),
    ] = None
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why the accepted values are right.")] = None
    person: Person = None

    @property
    def ledger_splice(self) -> Literal["movement", "window", "mean"] | None:
        return self.splice

    def __post_init__(self) -> None:
        if self.publish is None and (self.revise or self.ledger_splice or self.force is not None):
            raise InputError("--revise, --force and --splice are for publishing. Add --publish NAME.")
        if bool(self.accept) != bool((self.reason or "").strip()):
            raise InputError('--accept and --reason go together, as in --accept influence --reason "they are real".')
        if self.accept and self.publish is None:
            raise InputError("The ledger keeps an acceptance with the published series. Add --publish NAME.")
        if self.revise and self.force is not None:
            raise InputError("--force revises whatever differs. Give it or --revise, not both.")
        if self.ledger_splice and self.revise not in (None, "never"):
            raise InputError("--splice extends the published values and revises none. Give it or --revise, not both.")


@dataclass(frozen=True)
class WindowedDelivery(Delivery):
    """For a method that splices its own windows. It takes `splice` as its option, and the ledger does not."""

    splice: Annotated[
        Literal["movement", "window", "mean"] | None,
        Option(help="Join each new window to the series at the last shared period, the first, or all."),
    ] = None

    @property
    def ledger_splice(self) -> Literal["movement", "window", "mean"] | None:
        return None


def present(series: "IndexSeries", delivery: Delivery) -> None:
    """Print the series, and save it if asked."""
    from hci.review.listing import findings_table
    from hci.writing import write_csv

    details = [name for name in series.tables if not name.startswith("_")]
    if delivery.show and not details:
        raise InputError("This series has no detail tables. Leave out --show.")
    if delivery.show:
        check_choice("--show", delivery.show, details)
    terminal.account(series.sources)
    terminal.show(series.tables[delivery.show] if delivery.show else series.to_frame(), delivery.format)
    terminal.tell(series.findings)
    if details and delivery.format == "table" and not delivery.show:
        terminal.say(f"More with --show: {', '.join(details)}.")
    if delivery.out:
        write_csv(series.to_frame(), delivery.out, decimals=8)
    if delivery.findings:
        write_csv(findings_table(series.findings), delivery.findings)


def deliver(series: "IndexSeries", delivery: Delivery) -> None:
    from hci.review.acceptance import ReviewNeeded, require_accepted

    earlier = _accepted_earlier(series, delivery.publish)
    present((hci.diagnose(series) if delivery.diagnostics else series).with_findings(*earlier), delivery)
    held = None
    try:
        if delivery.publish is not None:
            accepted = _publish(series, delivery.publish, delivery)
            terminal.tell([finding for finding in accepted if finding not in earlier])
            series = series.with_findings(*accepted)
        elif delivery.strict:
            require_accepted(series.findings)
    except ReviewNeeded as error:
        held = error
    if not delivery.no_track:
        with tracking_may_fail():
            from hci.tracking.runs import track_series

            terminal.say(f"Tracked in MLflow as run {track_series(series, delivery.publish)}. See it with `hci ui`.")
    if held:
        terminal.say(f"Stopped by --strict. {held}")
        raise Exit(REVIEW_EXIT)


def _accepted_earlier(series: "IndexSeries", name: str | None) -> "tuple[Finding, ...]":
    if name is not None and any(finding.severity == "review" for finding in series.findings):
        with suppress(InputError):  # the result is printed first, and publishing then names the ledger's fault
            return hci.Ledger().accepted(name, series)
    return ()


def _publish(series: "IndexSeries", name: str, delivery: Delivery) -> "tuple[Finding, ...]":
    """Returns the acceptances of its reviews."""
    from hci.ledger import Ledger

    sys.stdout.flush()
    receipt = Ledger().publish(
        name,
        series,
        revise=delivery.revise or "new-interval",
        force=delivery.force,
        splice=delivery.ledger_splice,
        strict=delivery.strict,
        accept=dict.fromkeys(delivery.accept or (), delivery.reason or ""),
        person=delivery.person,
    )
    terminal.say(receipt.summary)
    terminal.remark(receipt.notes, receipt.warnings)
    return receipt.accepted


@contextmanager
def tracking_may_fail() -> Iterator[None]:
    """The result is already printed and saved, so whatever MLflow raises is only a warning."""
    from hci.tracking.causes import first_line

    sys.stdout.flush()  # a program that reads the result need not wait for MLflow
    try:
        yield
    except InputError as error:
        terminal.remark(warnings=[f"the run was not tracked in MLflow. {error}"])
    except Exception as error:
        advice = "Check MLFLOW_TRACKING_URI, or pass --no-track."
        terminal.remark(warnings=[f"the run was not tracked in MLflow ({first_line(error)}). {advice}"])
