"""The table of commands."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import hci
from hci.cli import artists, demo, files, hedonic, index, publishing, regression, scoring, training, valuation

TASKS = {
    "Get started": ("demo", "check", "market", "simulate"),
    "Index a file of sales": ("index", "time-dummy", "imputation", "repeat-sales", "sets"),
    "Index listings against a frozen baseline": ("train", "score", "scenario"),
    "Index art by artist": ("sector", "artist-prices", "artist-index", "hammer"),
    "Value items": ("value", "grid", "calculator", "collection", "ratio-study"),
    "Publish, compare and report": ("series", "report", "compare", "forecast", "ui"),
}


class _GroupedByTask(TyperGroup):
    """Typer groups commands only in Rich's panels, which are slow to import."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(name.ljust(width), _summary(self.commands[name].help)) for name in names])


def _summary(text: str | None) -> str:
    return (text or "").partition("\n")[0]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"hci {hci.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Price indices for things that are each unique: diamonds, art, any collectable.

    Start with `hci demo`. `hci COMMAND --help` describes a command. Results go to standard output, and notes go to
    standard error.
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_GroupedByTask,
        callback=_root,
        rich_markup_mode=None,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for commands in (demo, index, files, training, scoring, valuation, regression, hedonic, artists, publishing):
        commands.register(app)
    _describe_in_full(app)
    return app


def _describe_in_full(app: typer.Typer) -> None:
    """Typer would cut each command's summary short."""
    for command in app.registered_commands:
        command.short_help = _summary(command.callback.__doc__)
    for group in app.registered_groups:
        if group.typer_instance:
            _describe_in_full(group.typer_instance)
