"""How commands name the series that they work on."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from hci.cli import terminal
from hci.cli.options import pairs

if TYPE_CHECKING:
    from hci.series.index_series import IndexSeries

Name = Annotated[str, Argument(metavar="NAME", help="A series in the ledger.")]
Series = Annotated[str, Argument(metavar="SERIES", help="A name in the ledger, or a file of periods and values.")]
SeveralSeries = Annotated[
    list[str], Argument(metavar="SERIES...", help="Names in the ledger, or files of periods and values.")
]


@dataclass(frozen=True)
class SeriesReading:
    column: Annotated[
        list[str] | None, Option(metavar="FIELD=HEADER", help="A file's column for period or index. Repeatable.")
    ] = None
    dates: Annotated[Literal["day-first", "month-first"] | None, Option(help="How to read 03/02/2020.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark, where 1.234 is unclear.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1250.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None

    def read(self, source: str, *, quiet: bool = False) -> "IndexSeries":
        """`quiet` is for a result that carries the file's notes itself."""
        from hci.ledger.lookup import read_series

        columns: dict[str, list[str]] = {}
        for given in self.column or []:
            for field, header in pairs("--column", "FIELD=HEADER", [given]).items():
                columns.setdefault(field, []).append(header)
        series = read_series(
            source, columns=columns, dates=self.dates, decimal=self.decimal, encoding=self.encoding, sheet=self.sheet
        )
        if series.method == "read_series" and not quiet:
            terminal.tell(series.findings)
        return series
