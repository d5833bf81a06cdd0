"""`hci index`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

import hci
from hci.cli import terminal
from hci.cli.delivery import WindowedDelivery, deliver
from hci.cli.options import Files, Jobs, Level, PeriodName, Reading, with_groups
from hci.cli.regression import Base, By, Smooth, SmoothHistory, smoothing
from hci.errors import InputError
from hci.findings import warning


@with_groups
def index(
    files: Files,
    reading: Reading,
    delivery: WindowedDelivery,
    period: Annotated[
        PeriodName | None,
        Option(help="Split rows by date. Default: chosen from the data; a file of listings is a snapshot."),
    ] = None,
    window: Annotated[
        int | None, Option(metavar="N", help="Periods in each window. Default: 5 to 13, chosen from the data.")
    ] = None,
    first_window: Annotated[
        int | None, Option(metavar="N", help="Periods in the first window, if fewer than --window.")
    ] = None,
    weights: Annotated[
        Literal["equal", "value"] | None, Option(help="Weight prices equally (the default), or by each item's value.")
    ] = None,
    model: Annotated[
        Literal["boosting", "regression"] | None, Option(help="Boosting (the default), or the regression alone.")
    ] = None,
    centre: Annotated[
        Literal["robust", "geometric"] | None,
        Option(help="With boosting, limit the influence of outliers (the default), or use the plain geometric mean."),
    ] = None,
    absorb: Annotated[
        str | None, Option(metavar="FIELD", help="Compare prices within this category. Default: the market's main one.")
    ] = None,
    base: Base = None,
    by: By = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
    save_market: Annotated[
        Path | None, Option(metavar="FILE", help="Save the drafted market, to check and edit.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Fit the windows on the Dask cluster at this address.")
    ] = None,
) -> None:
    """Compute a rolling hedonic index from any file of sales. It is never revised.

    If no built-in market fits the file, hci drafts one. The notes say what was assumed. With --publish, the published
    values and settings are kept, and only the new periods are fitted.
    """
    from hci.series.marks import PARTIAL

    if smooth_history and delivery.publish is not None:
        raise InputError("--smooth-history revises, and a published `hci index` never does. Publish with --smooth.")
    history = hci.Ledger().history(delivery.publish) if delivery.publish is not None else None
    with terminal.progress_bar("Fitting windows") as progress:
        series = hci.index(
            files,
            period=period,
            window=window,
            first_window=first_window,
            splice=delivery.splice,
            weights=weights,
            model=model,
            centre=centre,
            absorb=absorb,
            base=base,
            by=by,
            smooth=smoothing(smooth, smooth_history),
            level=level,
            history=history,
            refit=delivery.force is not None,
            save_market=save_market,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            **reading.keywords(),
        )
    if delivery.publish is not None and series.has(PARTIAL.code).iloc[-1]:
        *_, before, last = series.rows["period"]
        seen = f"{last} is not complete, and once published its value stands when more sales arrive."
        advice = f"To publish complete periods only, pass --until {before}. To replace it later, pass --force REASON."
        series = series.with_findings(warning("partial-stands", seen, advice))
    deliver(series, delivery)


def register(app: typer.Typer) -> None:
    app.command()(index)
