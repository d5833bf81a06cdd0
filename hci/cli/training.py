"""`hci train`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

import hci
from hci.cli import terminal
from hci.cli.delivery import tracking_may_fail
from hci.cli.options import Files, Format, Jobs, NoTrack, OptionalPeriod, Reading, with_groups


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

    Prints the class weights, the mean and median percentage errors (MAPE, MdAPE), and a ratio study, on held-out items.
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
    if format == "table":
        studies = [b.ratio_study.assign(snapshot=b.manifest["label"], model=b.recipe.model) for b in baselines]
        shown = ["snapshot", "model"] * (len(baselines) > 1) + list(baselines[0].ratio_study)
        terminal.show(pd.concat(studies)[shown], format, "Ratio study of value to price, on held-out items", decimals=3)
    terminal.remark(
        *(dict.fromkeys(text for b in baselines for text in b.manifest[kind]) for kind in ("notes", "warnings"))
    )
    if not no_track:
        with tracking_may_fail():
            for baseline in baselines:
                terminal.say(f"Tracked in MLflow as {hci.track(baseline)}. See it with `hci ui`.")


def register(app: typer.Typer) -> None:
    app.command()(train)
