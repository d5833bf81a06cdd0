"""MLflow's SQLite file: creating it whole, and keeping it true to its folder."""

import os
import sqlite3
import uuid
import warnings
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from hci.errors import InputError
from hci.tracking.causes import first_line

_WAIT_SECONDS = 10
_LOCATIONS = {"runs": "artifact_uri", "logged_models": "artifact_location", "model_versions": "storage_location"}


def open_store(mlflow: Any, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)) as store:
            if _is_empty(store):
                _create(store, _empty_store(mlflow))
            mlflow.MlflowClient()
            with suppress(sqlite3.OperationalError):  # a store that cannot be written may still be read
                _follow_move(store, path.parent.resolve() / "mlruns")
    except Exception as error:
        raise InputError(f"{path} cannot be opened ({first_line(error)}). {_mend(path)}") from error


def _is_empty(store: sqlite3.Connection) -> bool:
    return not store.execute("SELECT name FROM sqlite_master").fetchall()


def _empty_store(mlflow: Any) -> list[str]:
    """The statements that make a new store. MLflow commits dozens of migrations one by one, so it does so in memory."""
    address = f"file:{uuid.uuid4().hex}?mode=memory&cache=shared"
    with closing(sqlite3.connect(address, uri=True, isolation_level=None)) as memory:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of a pool; either will do
            mlflow.MlflowClient(f"sqlite:///{address}&uri=true&check_same_thread=false")
        return [statement for statement in memory.iterdump() if statement not in ("BEGIN TRANSACTION;", "COMMIT;")]


def _create(store: sqlite3.Connection, statements: list[str]) -> None:
    """One transaction, which SQLite undoes after any interruption."""
    with store:
        store.execute("BEGIN IMMEDIATE")
        if _is_empty(store):  # another run may have come first
            for statement in statements:
                store.execute(statement)


def _follow_move(store: sqlite3.Connection, here: Path) -> None:
    """MLflow stores absolute paths. A run's own folder beside the store shows that both were moved or copied."""
    from mlflow.utils.file_utils import local_file_uri_to_path as path_of
    from mlflow.utils.uri import is_local_uri

    new = f"{here.as_uri() if os.name == 'nt' else here}/"
    old_roots = set()
    for (location,) in store.execute("SELECT artifact_uri FROM runs").fetchall():
        above, mlruns, within = (location or "").rpartition("/mlruns/")
        if mlruns and above + mlruns != new and is_local_uri(above + mlruns, False) and (here / within).exists():
            old_roots.add(above + mlruns)
    if not old_roots:
        return
    with store:
        store.execute("BEGIN IMMEDIATE")
        for table, column in {"experiments": "artifact_location", **_LOCATIONS}.items():
            for (location,) in store.execute(f"SELECT DISTINCT {column} FROM {table}").fetchall():
                above, mlruns, within = (location or "").rpartition("/mlruns/")
                left_behind = (
                    table in _LOCATIONS
                    and not (here / within).exists()
                    and Path(path_of(above + mlruns), within).exists()
                )
                if above + mlruns in old_roots and not left_behind:
                    store.execute(f"UPDATE {table} SET {column} = ? WHERE {column} = ?", (new + within, location))


def _mend(path: Path) -> str:
    if not os.access(path.parent, os.W_OK):
        return "Work in a folder that can be written, or set MLFLOW_TRACKING_URI."
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=0)) as store:
        tables = {name for (name,) in store.execute("SELECT name FROM sqlite_master")}
        if "experiments" in tables and not (
            "runs" in tables and store.execute("SELECT 1 FROM runs LIMIT 1").fetchall()
        ):
            return "It holds no runs, as after a first run that was interrupted. Rename it, and a new store is made."
    return (
        f"If an older MLflow wrote it, copy it and run `mlflow db upgrade sqlite:///{path.as_posix()}`. "
        "If it is damaged, rename it, and a new store is made."
    )
