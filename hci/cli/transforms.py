"""`hci series`: what is done to any series."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

import hci
from hci.cli import terminal
from hci.cli.delivery import Delivery, deliver
from hci.cli.options import Format, Period, with_groups
from hci.cli.series_options import Series, SeriesReading, SeveralSeries
from hci.errors import InputError


@with_groups
def rebase(
    series: Series,
    reading: SeriesReading,
    delivery: Delivery,
    base: Annotated[
        str | None, Option(metavar="PERIOD", help="The base period. A longer one is averaged. Default: the first.")
    ] = None,
    value: Annotated[float, Option(help="The base's new value.")] = 100.0,
) -> None:
    """Rebase a series, so that a chosen period is 100."""
    deliver(hci.rebase(reading.read(series, quiet=True), base=base, value=value), delivery)


@with_groups
def resample(
    series: Series,
    period: Period,
    reading: SeriesReading,
    delivery: Delivery,
    how: Annotated[Literal["mean", "last"], Option(help="Use each period's mean or its last value.")] = "mean",
    year_starts: Annotated[
        int | None, Option(metavar="MONTH", help="Make fiscal years that start in this month, such as 4 for April.")
    ] = None,
) -> None:
    """Convert a series to a lower frequency, such as months to years."""
    deliver(hci.resample(reading.read(series, quiet=True), period=period, how=how, year_starts=year_starts), delivery)


@with_groups
def smooth(
    series: Series,
    reading: SeriesReading,
    delivery: Delivery,
    window: Annotated[int | None, Option(help="The length of the moving average. Default: 3.")] = None,
    alpha: Annotated[float | None, Option(help="Use exponential smoothing. 1 means no smoothing.")] = None,
) -> None:
    """Smooth a series with a trailing moving average, or exponentially."""
    deliver(hci.smooth(reading.read(series, quiet=True), window=window, alpha=alpha), delivery)


@with_groups
def combine(
    series: SeveralSeries,
    reading: SeriesReading,
    delivery: Delivery,
    weights: Annotated[
        list[str] | None,
        Option(
            metavar="[YEAR=]W,W,...",
            help="Each series' share at the start, such as 60,40. Default: equal. "
            "For chained weights, repeat it for each year, as in 2024=60,40.",
        ),
    ] = None,
    correlation: Annotated[
        float | None, Option(help="The correlation between the series' sampling errors, from 0 to 1.")
    ] = None,
) -> None:
    """Combine several series into a weighted composite index."""
    shares = _weights(weights or [])
    deliver(
        hci.combine([reading.read(source, quiet=True) for source in series], weights=shares, correlation=correlation),
        delivery,
    )


def _weights(given: list[str]) -> list[float] | dict[str, list[float]] | None:
    parts = [text.rpartition("=") for text in given]
    try:
        by_year = {year: [float(weight) for weight in numbers.split(",")] for year, _, numbers in parts}
    except ValueError:
        raise InputError(f"--weights takes a number for each series, such as 60,40, not '{' '.join(given)}'.") from None
    if list(by_year) == [""]:
        return by_year[""]
    if "" in by_year or len(by_year) < len(given):
        raise InputError("Give --weights once for each year, each with its year, as in --weights 2024=60,40.")
    return by_year or None


@with_groups
def deflate(
    series: Series,
    cpi: Annotated[str, Argument(metavar="CPI", help="A consumer price index: a file, or a name in the ledger.")],
    reading: SeriesReading,
    delivery: Delivery,
    base: Annotated[
        str | None, Option(metavar="PERIOD", help="Use this period's prices. Default: the first that both have.")
    ] = None,
) -> None:
    """Put a series in real terms, by dividing it by a consumer price index."""
    deliver(hci.deflate(reading.read(series, quiet=True), reading.read(cpi), base=base), delivery)


@with_groups
def adjust(
    series: Series,
    reading: SeriesReading,
    delivery: Delivery,
    window: Annotated[int, Option(help="The odd number of years over which the seasonal pattern is smoothed.")] = 13,
) -> None:
    """Remove the seasonal pattern from a monthly or quarterly series, if it has one."""
    deliver(hci.adjust(reading.read(series, quiet=True), window=window), delivery)


@with_groups
def change(
    series: Series,
    reading: SeriesReading,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the changes as CSV.")] = None,
) -> None:
    """Print the period-on-period, year-on-year and year-to-date changes, with confidence intervals."""
    from hci.findings import Finding
    from hci.writing import write_csv

    table = hci.change(reading.read(series, quiet=True))
    if out:
        write_csv(table, out, decimals=8)
    terminal.show(table.dropna(axis=1, how="all") if format == "table" else table, format)
    terminal.tell([Finding(**plain) for plain in table.attrs["findings"]])


COMMANDS = (rebase, resample, smooth, combine, deflate, adjust, change)
