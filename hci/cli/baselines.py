"""train, score, value and scenario: the commands that make or use a baseline."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import hci
from hci.cli import terminal
from hci.cli.delivery import Delivery, deliver, present, tracking_may_fail
from hci.cli.options import Files, Format, Jobs, Level, NoTrack, OptionalPeriod, Reading, Seed, pairs, with_groups
from hci.errors import InputError

BaselineAddress = Annotated[
    str, Argument(metavar="BASELINE", help="A baseline's folder, or a models:/ or runs:/ address.")
]
CHECKPOINTS = ".hci-checkpoints"


@dataclass(frozen=True)
class Estimation:
    interval: Annotated[Literal["bootstrap", "normal", "percentile-t"], Option(help="The kind of interval.")] = (
        "bootstrap"
    )
    centre: Annotated[Literal["mean", "median", "geometric"], Option(help="How a class's ratios are averaged.")] = (
        "mean"
    )
    by: Annotated[str | None, Option(metavar="FIELD", help="Add sub-indices by this field, or by `class`.")] = None
    level: Level = 0.95
    draws: Annotated[int, Option(max=1_000_000, help="Bootstrap draws.")] = 1000
    seed: Seed = 0
    jobs: Jobs = None


@with_groups
def train(
    files: Files,
    out: Annotated[
        Path, Option(metavar="DIR", help="The baseline's folder. Several baselines each get one inside it.")
    ],
    reading: Reading,
    model: Annotated[
        Literal["boosting", "forest", "glm", "all"] | None,
        Option(help="The trainer. Default: the recipe's, or boosting."),
    ] = None,
    method: Annotated[
        Literal["calibrated", "paper"] | None, Option(help="Cross-fitted and calibrated (default), or one raw model.")
    ] = None,
    recipe: Annotated[Path | None, Option(metavar="FILE", help="Settings; see models/.")] = None,
    pool: Annotated[
        bool, Option("--pool", help="Train one baseline on all the snapshots, at the last one's date.")
    ] = False,
    period: OptionalPeriod = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace a baseline that is already there.")] = False,
    seed: Annotated[int | None, Option(min=0, max=2**31 - 1, help="The same seed gives the same baseline.")] = None,
    jobs: Jobs = None,
    format: Format = "table",
    no_track: NoTrack = False,
) -> None:
    """Fit a price model to a snapshot, and freeze it as a baseline.

    Prints the class weights, and the mean and median percentage errors (MAPE, MdAPE) on held-out items.
    """
    import pandas as pd

    from hci.baseline.training import plan_trainings

    trainings = plan_trainings(
        files,
        out,
        model=model,
        method=method,
        recipe=recipe,
        seed=seed,
        pool=pool,
        period=period,
        overwrite=overwrite,
        **reading.keywords(),
    )
    baselines = []
    for training in trainings:
        with terminal.progress_bar(f"Training {training.recipe.model}") as progress:
            baselines.append(training.run(jobs, progress))
        baselines[-1].save(training.folder, overwrite=overwrite)
        terminal.say(f"Saved {training.folder}")
    terminal.account(dict.fromkeys(source for baseline in baselines for source in baseline.sources))
    tables = [
        pd.DataFrame({"snapshot": baseline.manifest["label"], "model": baseline.recipe.model, **baseline.errors})
        for baseline in baselines
    ]
    terminal.show(pd.concat(tables), format, "Held-out errors, in per cent", decimals=3)
    terminal.remark(
        *(dict.fromkeys(text for b in baselines for text in b.manifest[kind]) for kind in ("notes", "warnings"))
    )
    if not no_track:
        with tracking_may_fail():
            for baseline in baselines:
                terminal.say(f"Tracked in MLflow as {hci.track(baseline)}. See it with `hci ui`.")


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
    at: Annotated[Path | None, Option(metavar="FILE", help="Move the values to this later snapshot.")] = None,
    comparables: Annotated[
        int | None, Option(metavar="N", help="Also give the N most similar items in the baseline.")
    ] = None,
    level: Level = 0.95,
    jobs: Jobs = None,
    format: Format = "table",
    out: Annotated[Path | None, Option(metavar="FILE", help="Also save the result as CSV.")] = None,
) -> None:
    """Value a file of items, or one item, with an interval.

    \b
    hci value models/april stones.csv --format csv
    hci value models/april --carat 1.01 --colour G --clarity VS2 --cut Ideal
    """
    from hci.valuation.comparables import in_words
    from hci.writing import write_csv

    frozen, items = hci.load(baseline), _items(rest or [], pairs("--item", "FIELD=VALUE", item))
    valued = hci.value(frozen, items, at=at, level=level, jobs=jobs, **reading.keywords())
    similar = None if comparables is None else hci.comparables(frozen, items, count=comparables, **reading.keywords())
    whole = valued if similar is None else valued.assign(comparables=in_words(similar))
    if isinstance(items, dict) and valued["value"].isna().all():
        raise InputError(f"The item cannot be valued: {valued['reason'].iloc[0]}. Check its fields.")
    terminal.show(valued if format == "table" else whole, format)
    if similar is not None and format == "table":
        terminal.show(similar, format, "The most similar items in the baseline, at their prices then")
    unvalued = int(valued["value"].isna().sum())
    terminal.remark(
        valued.attrs["notes"],
        [*valued.attrs["warnings"], *[f"{unvalued:,} rows have no value; `reason` says why."] * bool(unvalued)],
    )
    if out:
        write_csv(whole, out, decimals=8)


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
    app.command()(train)
    app.command()(score)
    app.command(context_settings={"ignore_unknown_options": True})(value)
    app.command()(scenario)
