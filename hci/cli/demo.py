"""demo and ui: seeing it work."""

import shlex
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import hci
from hci.cli import terminal
from hci.cli.delivery import tracking_may_fail
from hci.cli.options import Format, Jobs, NoTrack, Seed


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the demo's files.")] = Path("hci-demo"),
    seed: Seed = 0,
    jobs: Jobs = None,
    format: Format = "table",
    no_track: NoTrack = False,
) -> None:
    """Train, score and report on real stones with a simulated price trend."""
    from hci.demo import ABOUT, run_demo

    terminal.say(ABOUT)
    result = run_demo(out, seed=seed, jobs=jobs, announce=terminal.say)
    terminal.show(result.comparison, format, "The index beside the true index; all start at 1000", decimals=1)
    terminal.say(f"\n{result.verdict}")
    if not no_track:
        with tracking_may_fail():
            for made in (result.baseline, result.index, result.sets):
                hci.track(made)
            terminal.say("The training and both indices are in MLflow: see them with `hci ui`.")
    terminal.say("\nTo repeat it by hand:\n" + "\n".join(f"  {shlex.join(command)}" for command in result.commands))
    terminal.say(f"\nOpen the report: {result.report}")


def ui(port: Annotated[int, Option(min=1, max=65535, help="The port on this machine.")] = 5000) -> None:
    """Start MLflow's web interface on localhost, to compare runs."""
    from hci.tracking.ui import serve

    serve(port, terminal.say)


def register(app: typer.Typer) -> None:
    app.command()(demo)
    app.command()(ui)
