"""Options of every command that reads auction records."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option


@dataclass(frozen=True)
class Premiums:
    prices_are: Annotated[
        Literal["hammer", "with-premium"] | None,
        Option(help="Whether the file's prices include the buyer's premium, where its headers do not say."),
    ] = None
    premiums: Annotated[Path | None, Option(metavar="FILE", help="Your own buyer's premium schedules.")] = None
    flat_premium: Annotated[
        float | None, Option(metavar="PERCENT", help="The premium of lots that no schedule covers, such as 25.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The options that were given, as the Python API names them."""
        return {name: value for name, value in asdict(self).items() if value is not None}
