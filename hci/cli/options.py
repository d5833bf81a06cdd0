"""Options that mean the same in every command.

A command takes a whole group by annotating one parameter with its dataclass, under `@with_groups`.
"""

import inspect
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from hci.errors import InputError

Files = Annotated[list[Path], Argument(metavar="FILE...", help="Data files, or folders of them.")]
BaselineAddress = Annotated[
    str, Argument(metavar="BASELINE", help="A baseline's folder, or a models:/ or runs:/ address.")
]
Format = Annotated[Literal["table", "csv", "json"], Option("--format", help="How to print the result.")]
PeriodName = Literal["day", "week", "month", "quarter", "year"]
Period = Annotated[PeriodName, Option(help="Split rows by their date.")]
OptionalPeriod = Annotated[PeriodName | None, Option(help="Split rows by their date. Default: a file is a snapshot.")]
Level = Annotated[float, Option(help="The intervals' confidence level.")]
Seed = Annotated[int, Option(min=0, max=2**31 - 1, help="The same seed gives the same result.")]
Jobs = Annotated[int | None, Option(help="Cores to use. Default: all. Never changes a result.")]
NoTrack = Annotated[bool, Option("--no-track", help="Do not log the run to MLflow.")]
_OUTPUTS = ("out", "rejected", "write_sets", "findings")


@dataclass(frozen=True)
class Reading:
    market: Annotated[
        str | None, Option(metavar="NAME|FILE", help="diamonds, lab-grown, fancy, art, or a market file.")
    ] = None
    column: Annotated[
        list[str] | None, Option(metavar="FIELD=HEADER", help="Take a field from this column. Repeatable.")
    ] = None
    without: Annotated[list[str] | None, Option(metavar="FIELD", help="Ignore this field. Repeatable.")] = None
    means: Annotated[
        list[str] | None, Option(metavar="FIELD:VALUE=LEVEL", help="What a value stands for. Repeatable.")
    ] = None
    price_is: Annotated[Literal["total", "per-unit"] | None, Option(help="What the price column holds.")] = None
    dates: Annotated[Literal["day-first", "month-first"] | None, Option(help="How to read 03/02/2020.")] = None
    decimal: Annotated[Literal["point", "comma"] | None, Option(help="The decimal mark, where 1.234 is unclear.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, such as cp1250.")] = None
    sheet: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The workbook's sheet, or 'all' for every like sheet. In JSON or XML, the list of records.",
        ),
    ] = None
    attributes: Annotated[Path | None, Option(metavar="FILE", help="A table of items, joined by id.")] = None
    date: Annotated[str | None, Option("--date", metavar="DATE", help="The date of a single snapshot.")] = None
    since: Annotated[str | None, Option("--from", metavar="DATE", help="Keep rows from this day or period.")] = None
    until: Annotated[str | None, Option(metavar="DATE", help="Keep rows up to this day or period's end.")] = None
    currency: Annotated[str | None, Option(metavar="CODE", help="Convert prices to this currency.")] = None
    rates: Annotated[Path | None, Option(metavar="FILE", help="Your own exchange rates. Default: the ECB's.")] = None
    more_rates: Annotated[
        Path | None, Option(metavar="FILE", help="Exchange rates to add, such as those of recent days.")
    ] = None
    prices_are: Annotated[
        Literal["hammer", "with-premium"] | None,
        Option(help="Whether auction prices include the buyer's premium, where the headers do not say."),
    ] = None
    premiums: Annotated[Path | None, Option(metavar="FILE", help="Your own buyer's premium schedules.")] = None
    flat_premium: Annotated[
        float | None, Option(metavar="PERCENT", help="The premium of lots that no schedule covers, such as 25.")
    ] = None
    age: Annotated[
        Literal["constant", "same-item"] | None,
        Option(help="Hold age constant, which is the default, or follow the same item as it ages."),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given, as the Python API names them."""
        given = {**asdict(self), "column": None, "columns": pairs("--column", "FIELD=HEADER", self.column)}
        given["means"] = pairs("--means", "FIELD:VALUE=LEVEL", self.means)
        return {name: value for name, value in given.items() if value or value == 0}


def pairs(option: str, form: str, items: list[str] | None) -> dict[str, str]:
    """Read a repeatable NAME=VALUE option."""
    split = [item.partition("=") for item in items or []]
    for name, sign, value in split:
        if not (name.strip() and sign and value.strip()):
            raise InputError(f"{option} takes {form}, not '{name}{sign}{value}'.")
    return {name.strip(): value.strip() for name, _, value in split}


def _refuse_overwriting_input(given: dict[str, Any]) -> None:
    outputs = {name: path for name, path in given.items() if name in _OUTPUTS and path and os.path.isfile(path)}
    named = [
        item
        for name, value in given.items()
        if name not in _OUTPUTS
        for item in (value if isinstance(value, list) else [value])
    ]
    inputs = [item for item in named if isinstance(item, str | Path) and os.path.isfile(item)]
    for name, path in outputs.items():
        if any(os.path.samefile(path, item) for item in inputs):
            raise InputError(
                f"{path}: is an input, and --{name.replace('_', '-')} would replace it. Choose another name."
            )


def _everywhere(
    no_track: Annotated[bool, Option("--no-track", hidden=True)] = False,
    seed: Annotated[int, Option(hidden=True)] = 0,
    jobs: Annotated[int | None, Option(hidden=True)] = None,
) -> None:
    """A script may pass these to every command that reads files. Where they have no use, they change nothing."""


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each field of a dataclass parameter as an option, and hand the command the dataclass."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [p for name, p in own.items() if name not in groups] + [p for ps in members.values() for p in ps.values()]
    idle = [p for p in inspect.signature(_everywhere).parameters.values() if p.name not in {own.name for own in flat}]
    flat += idle

    @wraps(command)
    def run(**given: Any) -> None:
        for parameter in idle:
            del given[parameter.name]
        _refuse_overwriting_input(given)
        built = {name: group(**{key: given.pop(key) for key in members[name]}) for name, group in groups.items()}
        command(**given, **built)

    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run
