"""`hci forecast`, `hci compare` and `hci report`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from typer import Option

import hci
from hci.cli import series as series_commands
from hci.cli import terminal
from hci.cli.options import Format, Level, with_groups
from hci.cli.series_options import Series, SeriesReading, SeveralSeries
from hci.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

Out = Annotated[Path | None, Option(metavar="FILE", help="Also save the result as CSV.")]


@with_groups
def forecast(
    series: Series,
    reading: SeriesReading,
    model: Annotated[
        Literal["holt-winters", "arima"] | None,
        Option(help="Default: Holt-Winters, or ARIMA where there are gaps, regressors or an --order."),
    ] = None,
    horizon: Annotated[int, Option(help="How many periods ahead.")] = 4,
    level: Level = 0.8,
    order: Annotated[str | None, Option(metavar="P,D,Q", help="ARIMA's order. Default: 0,1,1.")] = None,
    season: Annotated[int | None, Option(help="Periods in a seasonal cycle, such as 12. Default: none.")] = None,
    regressor: Annotated[
        list[str] | None, Option(metavar="SERIES", help="Another series that may lead this one. Repeatable.")
    ] = None,
    lag: Annotated[int | None, Option(help="Periods by which the regressors lead. Default: the horizon.")] = None,
    log: Annotated[bool, Option("--log", help="Model the logarithm, for a series that moves by a lot.")] = False,
    origins: Annotated[int, Option(help="How many past periods to forecast from, as a test.")] = 20,
    format: Format = "table",
    out: Out = None,
    show: Annotated[Literal["backtest"] | None, Option(help="Print the backtest in place of the forecast.")] = None,
) -> None:
    """Forecast a series, and test the model on its past against "no change"."""
    try:
        terms = None if order is None else [int(term) for term in order.split(",")]
    except ValueError:
        raise InputError(f"--order takes three whole numbers p,d,q, such as 1,1,1, not '{order}'.") from None
    made = hci.forecast(
        reading.read(series),
        model=model,
        horizon=horizon,
        level=level,
        order=terms,
        season=season,
        regressors=[reading.read(source) for source in regressor or []],
        lag=lag,
        log=log,
        origins=origins,
    )
    tables = {f"Forecast by {made.model}, with {100 * level:g}% bounds": made.rows, "Backtest": made.backtest}
    _print(tables, bool(show), format, out)
    terminal.remark(made.notes, made.warnings)


@with_groups
def compare(
    series: SeveralSeries,
    reading: SeriesReading,
    scale: Annotated[
        Literal["standardise", "rebase"],
        Option(help="Give the others the first one's mean and spread, or its value where they first meet."),
    ] = "standardise",
    level: Level = 0.95,
    format: Format = "table",
    out: Out = None,
    show: Annotated[Literal["summary"] | None, Option(help="Print the correlations in place of the values.")] = None,
) -> None:
    """Set other series beside the first, whatever their dates and frequencies, and correlate their returns."""
    compared = hci.compare(*map(reading.read, series), scale=scale, level=level)
    _print({"On shared periods": compared.rows, "Summary": compared.summary}, bool(show), format, out)
    terminal.remark(compared.notes)


@with_groups
def report(
    series: SeveralSeries,
    out: Annotated[Path, Option(metavar="FILE", help="Where to write it: a name that ends in .html or .pdf.")],
    reading: SeriesReading,
    title: Annotated[str | None, Option(metavar="TEXT", help="Default: the first series' name.")] = None,
    horizon: Annotated[int, Option(help="Periods to forecast. 0 for no forecast.")] = 4,
) -> None:
    """Write a report on the first series, compared with any others, as one HTML file or a PDF."""
    from hci.report.fonts import MissingFontWarning

    given = [reading.read(source) for source in series]
    with warnings.catch_warnings(record=True, action="always", category=MissingFontWarning) as caught:
        hci.write_report(given, out, title=title, horizon=horizon)
    terminal.remark(
        warnings=[str(warning.message) for warning in caught or () if warning.category is MissingFontWarning]
    )
    terminal.say(f"Wrote {out}.")


def _print(tables: "dict[str, pd.DataFrame]", second: bool, format: str, out: Path | None) -> None:
    """People get both tables. Programs get one: the first, unless they ask for the second."""
    from hci.writing import write_csv

    wanted = list(tables.items())[int(second) :]
    for title, table in wanted if format == "table" else wanted[:1]:
        terminal.show(table, format, title)
    if out:
        write_csv(wanted[0][1], out, decimals=8)


def register(app: typer.Typer) -> None:
    series_commands.register(app)
    for command in (forecast, compare, report):
        app.command()(command)
