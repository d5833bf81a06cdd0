"""What every study does at its start and its end."""

import argparse
from collections.abc import Mapping
from typing import Any

import pandas as pd

from hci.cli import terminal


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("--no-track", action="store_true", help="do not log the study to MLflow")
    return options


def report(
    name: str,
    options: argparse.Namespace,
    tables: Mapping[str, pd.DataFrame],
    metrics: Mapping[str, float],
    decimals: int = 2,
) -> None:
    for title, table in tables.items():
        terminal.show(table, "table", title, decimals)
    if not options.no_track:
        from hci.tracking.runs import track_study

        settings: dict[str, Any] = {key: value for key, value in vars(options).items() if key != "no_track"}
        terminal.say(f"Tracked in MLflow as run {track_study(name, settings, metrics, tables)}.")
