"""What every index command does with its result: print it, save it, publish it, track it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from hci.cli import terminal
from hci.cli.options import Format, NoTrack
from hci.errors import check_choice

if TYPE_CHECKING:
    from hci.series.index_series import IndexSeries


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


def deliver(series: "IndexSeries", delivery: Delivery) -> None:
    from hci.writing import write_csv

    details = [name for name in series.tables if not name.startswith("_")]
    if delivery.show:
        check_choice("--show", delivery.show, details)
    terminal.account(series.sources)
    terminal.show(series.tables[delivery.show] if delivery.show else series.to_frame(), delivery.format)
    terminal.remark(series.notes, series.warnings)
    if details and delivery.format == "table" and not delivery.show:
        terminal.say(f"More with --show: {', '.join(details)}.")
    if delivery.out:
        write_csv(series.to_frame(), delivery.out, decimals=8)
    if not delivery.no_track:
        with tracking_may_fail():
            from hci.tracking.runs import track_series

            terminal.say(f"Tracked in MLflow as run {track_series(series, delivery.publish)}. See it with `hci ui`.")


@contextmanager
def tracking_may_fail() -> Iterator[None]:
    """The result is already printed and saved, so whatever MLflow raises is only a warning."""
    try:
        yield
    except Exception as error:
        cause = str(error).strip().splitlines()[0][:300] if str(error).strip() else type(error).__name__
        terminal.remark(
            warnings=[f"the run was not tracked in MLflow ({cause}). Check MLFLOW_TRACKING_URI, or pass --no-track."]
        )
