"""`hci value`, and the commands that build on it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

import hci
from hci.cli import appraisal, terminal
from hci.cli.options import (
    BaselineAddress,
    Format,
    Jobs,
    Level,
    Reading,
    pairs,
    with_groups,
)
from hci.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@with_groups
def value(
    baseline: BaselineAddress,
    reading: Reading,
    rest: Annotated[
        list[str] | None, Argument(metavar="[FILE | --FIELD VALUE...]", help="The items, or one item's fields.")
    ] = None,
    item: Annotated[
        list[str] | None,
        Option(metavar="FIELD=VALUE", help="One item's field, where --FIELD would mean something else."),
    ] = None,
    at: appraisal.At = None,
    comparables: Annotated[
        int | None, Option(metavar="N", help="Also give the N most similar items in the baseline, or in --at.")
    ] = None,
    explain: Annotated[
        bool, Option("--explain", help="Give the steps from a typical item's value. With no item: each field's worth.")
    ] = False,
    fall_back: appraisal.FallBack = None,
    level: Level = 0.95,
    jobs: Jobs = None,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the result as CSV.")] = None,
) -> None:
    """Value a file of items, or one item, with an interval.

    \b
    hci value models/april stones.csv --format csv
    hci value models/april --carat 1.01 --colour G --clarity VS2 --cut Ideal --explain
    """
    from hci.valuation.comparables import in_words
    from hci.writing import write_csv

    frozen = hci.load(baseline)
    if explain and not (rest or item):
        terminal.show(frozen.worth, format, "What each field is worth, in per cent, with the other fields unchanged")
        if out:
            write_csv(frozen.worth, out)
        return
    if explain and comparables is not None and (format != "table" or out):
        raise InputError("CSV and JSON hold one table. Ask for --explain and --comparables one at a time.")
    items = _items(rest or [], pairs("--item", "FIELD=VALUE", item))
    shared = {"at": at, "fall_back": fall_back or (), **reading.keywords()}
    valued = hci.value(frozen, items, level=level, jobs=jobs, **shared)
    similar = None if comparables is None else hci.comparables(frozen, items, count=comparables, **shared)
    whole = valued if similar is None else valued.assign(comparables=in_words(similar))
    if isinstance(items, dict) and valued["value"].isna().all():
        mend = f"Check its fields. {valued.attrs['way_round']}".strip()
        raise InputError(f"The item cannot be valued: {valued['reason'].iloc[0]}. {mend}")
    if explain:
        whole = hci.explain(frozen, items, jobs=jobs, **shared)
    terminal.show(valued if format == "table" else whole, format)
    if explain and format == "table":
        terminal.show(_adding_up(whole), format, "From the typical item to this one")
    if similar is not None and format == "table":
        terminal.show(similar, format, f"The most similar items in {at or 'the baseline'}, at their prices then")
    unvalued = int(valued["value"].isna().sum())
    terminal.remark(
        valued.attrs["notes"],
        [*valued.attrs["warnings"], *[f"Rows with no value: {unvalued:,}. `reason` says why."] * bool(unvalued)],
    )
    if out:
        write_csv(whole, out, decimals=8)


def _adding_up(steps: "pd.DataFrame") -> "pd.DataFrame":
    """Amounts as differences of rounded values, so that they also add up as printed."""
    values = steps["value"].round(2)
    return steps.assign(amount=values - values.groupby(steps["item"]).shift(fill_value=0), value=values)


def _items(words: list[str], fields: dict[str, str]) -> str | dict[str, str]:
    """A market's fields are its own, so they cannot be declared as options, and are read here."""
    files, remaining = [], iter(words)
    for word in remaining:
        if not (option := re.fullmatch(r"--([^=]+)(?:=(.*))?", word)):
            files.append(word)
        elif (given := option[2] if option[2] is not None else next(remaining, None)) is None:
            raise InputError(f"{word} needs a value. `hci value --help` lists the options.")
        else:
            fields[option[1]] = given
    if files and fields:
        raise InputError(f"Give a file or one item's fields, not both. Is --{next(iter(fields))} misspelt?")
    if len(files) != 1 and not fields:
        raise InputError("Give one file of items, or one item's fields, such as --carat 1.01 --colour G.")
    return fields or files[0]


def register(app: typer.Typer) -> None:
    app.command(context_settings={"ignore_unknown_options": True})(value)
    for command in (appraisal.calculator, appraisal.grid, appraisal.collection, appraisal.ratio_study):
        app.command()(command)
