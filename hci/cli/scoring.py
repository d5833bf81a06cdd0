"""`hci score` and `hci scenario`."""

from dataclasses import dataclass
from typing import Annotated, Literal

import typer
from typer import Option

import hci
from hci.cli import terminal
from hci.cli.delivery import Delivery, deliver, present
from hci.cli.options import BaselineAddress, Files, Jobs, Level, OptionalPeriod, Reading, Seed, with_groups
from hci.errors import InputError

CHECKPOINTS = ".hci-checkpoints"


@dataclass(frozen=True)
class Estimation:
    interval: Annotated[Literal["bootstrap", "normal", "percentile-t"], Option(help="The kind of interval.")] = (
        "bootstrap"
    )
    centre: Annotated[
        Literal["mean", "median", "geometric", "robust"], Option(help="How a class's ratios are averaged.")
    ] = "mean"
    by: Annotated[str | None, Option(metavar="FIELD", help="Add sub-indices by this field, or by `class`.")] = None
    level: Level = 0.95
    draws: Annotated[int, Option(max=1_000_000, help="Bootstrap draws.")] = 1000
    seed: Seed = 0
    jobs: Jobs = None
    fall_back: Annotated[
        list[str] | None,
        Option(metavar="FIELD", help="Price new levels of this field from similar items. `all` means every field."),
    ] = None


@with_groups
def score(
    baseline: BaselineAddress,
    files: Files,
    estimation: Estimation,
    reading: Reading,
    delivery: Delivery,
    period: OptionalPeriod = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Share the files among this Dask scheduler's workers.")
    ] = None,
) -> None:
    """Score snapshots against a baseline: the index, with the baseline at 1000.

    An interrupted run over several files resumes where it stopped. A bad file does not lose the others.
    """
    from hci.series.marks import NOT_SCORED

    history = hci.Ledger().history(delivery.publish) if delivery.publish is not None else None
    with terminal.progress_bar("Scoring") as progress:
        series = hci.score(
            baseline,
            files,
            period=period,
            history=history,
            scheduler=scheduler,
            checkpoints=CHECKPOINTS,
            progress=progress,
            **vars(estimation),
            **reading.keywords(),
        )
    failed = series.rows["period"][series.has(NOT_SCORED.code)]
    if not len(failed):
        return deliver(series, delivery)
    present(series, delivery)
    held = " Nothing was published or tracked." if delivery.publish is not None else " The run was not tracked."
    raise InputError(
        f"{', '.join(failed)} could not be scored, as the warnings above say.{held} "
        "Mend or leave out those files and run this again; the others will not be redone."
    )


@with_groups
def scenario(
    baseline: BaselineAddress,
    files: Files,
    scenario: Annotated[str, Option("--scenario", metavar="NAME|FILE", help="fashion, slump, or a scenario file.")],
    estimation: Estimation,
    reading: Reading,
    delivery: Delivery,
) -> None:
    """Show what the index would do if prices or the mix changed.

    One snapshot is repeated week by week; several are taken in order. `--show effect` compares with the index as it is.
    """
    deliver(hci.scenario(baseline, files, scenario=scenario, **vars(estimation), **reading.keywords()), delivery)


def register(app: typer.Typer) -> None:
    app.command()(score)
    app.command()(scenario)
