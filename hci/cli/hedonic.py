"""The hedonic regressions: `hci time-dummy` and `imputation`."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

import typer
from typer import Option

import hci
from hci.cli.delivery import Delivery, WindowedDelivery, deliver
from hci.cli.options import Files, Level, Reading, with_groups
from hci.cli.regression import Artists, Base, By, Errors, Period, Smooth, SmoothHistory, smoothing


@with_groups
def time_dummy(
    files: Files,
    reading: Reading,
    delivery: WindowedDelivery,
    period: Period = None,
    base: Base = None,
    artists: Artists = None,
    by: By = None,
    window: Annotated[
        int | None, Option(metavar="N", help="Use rolling windows of N periods, so that no value is revised.")
    ] = None,
    errors: Errors = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
) -> None:
    """Compute a hedonic time-dummy index.

    Log price is regressed on the items' characteristics and a dummy for each period.

    With --window, --splice joins the windows, by default at the last shared period. Without it, --splice joins new
    periods to the published values.
    """
    own: dict[str, Any] = {"period": period, "base": base, "artists": artists, "by": by}
    own |= {"errors": errors, "level": level, "window": window, "smooth": smoothing(smooth, smooth_history)}
    if window is None:
        whole = Delivery(**asdict(delivery))
        deliver(hci.time_dummy(files, **own, **reading.keywords()), whole)
    else:
        deliver(hci.time_dummy(files, splice=delivery.splice, **own, **reading.keywords()), delivery)


@with_groups
def imputation(
    files: Files,
    reading: Reading,
    delivery: Delivery,
    formula: Annotated[
        Literal["laspeyres", "paasche", "fisher"],
        Option(help="Price the base period's items, each period's own items, or both."),
    ] = "fisher",
    period: Period = None,
    base: Base = None,
    artists: Artists = None,
    by: By = None,
    smooth: Smooth = False,
    smooth_history: SmoothHistory = False,
    level: Level = 0.95,
) -> None:
    """Compute a hedonic double-imputation index, with one regression for each period."""
    own: dict[str, Any] = {"period": period, "base": base, "artists": artists, "by": by}
    own |= {"level": level, "formula": formula, "smooth": smoothing(smooth, smooth_history)}
    deliver(hci.imputation(files, **own, **reading.keywords()), delivery)


def register(app: typer.Typer) -> None:
    for command in (time_dummy, imputation):
        app.command()(command)
