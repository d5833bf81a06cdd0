"""Connecting to MLflow, and fetching a baseline from it."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hci.errors import InputError
from hci.tracking.causes import first_line

MODEL_NAME = "baseline"
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
}
# MLflow's own seven retries of two minutes each would hold a finished command for a quarter of an hour.
_PATIENCE = {"MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0", "MLFLOW_HTTP_REQUEST_TIMEOUT": "8", "PGCONNECT_TIMEOUT": "8"}


def store_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{Path('mlflow.db').absolute().as_posix()}"


def set_defaults() -> None:
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)


@contextmanager
def connected() -> Iterator[Any]:
    """Yield `mlflow`, pointed at our store. A program's own choice of store is respected, and left as it was."""
    set_defaults()
    import mlflow

    logging.getLogger("alembic").setLevel(logging.WARNING)
    chosen, variable = mlflow.is_tracking_uri_set(), os.environ.get("MLFLOW_TRACKING_URI")
    if not chosen:
        mlflow.set_tracking_uri(store_uri())
    limits = {name: value for name, value in _PATIENCE.items() if name not in os.environ}
    os.environ.update(limits)
    try:
        _reach(mlflow, mlflow.get_tracking_uri())
        yield mlflow
    finally:
        for name in limits:
            os.environ.pop(name, None)
        if not chosen:
            mlflow.set_tracking_uri(None)  # type: ignore[arg-type]
            if variable is None:
                os.environ.pop("MLFLOW_TRACKING_URI", None)


def _reach(mlflow: Any, uri: str) -> None:
    """Try a database once ourselves, since MLflow would try again for 100 seconds."""
    if not uri.startswith(("sqlite", "postgresql")):
        return
    import sqlalchemy

    from hci.tracking.local_store import open_store

    url = sqlalchemy.make_url(uri)
    if uri.startswith("postgresql"):
        sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool).connect().close()
    elif url.database and url.database != ":memory:" and "uri" not in url.query:
        open_store(mlflow, Path(url.database).absolute())


def is_address(text: str) -> bool:
    return text.startswith(("models:/", "runs:/"))


@contextmanager
def download_baseline(address: str) -> Iterator[tuple[Path, str]]:
    """Yield a temporary copy of the folder, and an address that will always mean it, as `latest` will not."""
    full = f"{address.rstrip('/')}/{MODEL_NAME}" if re.fullmatch(r"runs:/[^/]+/?", address) else address
    with tempfile.TemporaryDirectory() as scratch:
        try:
            with connected() as mlflow:
                mlflow.artifacts.download_artifacts(full, dst_path=scratch)
                full = _pinned(mlflow.MlflowClient(), full)
        except InputError as error:
            raise InputError(f"{address}: {error}") from error
        except Exception as error:
            raise InputError(
                f"{address}: cannot be fetched from MLflow ({first_line(error)}). "
                "Check the address in `hci ui`, and MLFLOW_TRACKING_URI."
            ) from error
        manifest = next(Path(scratch).rglob("baseline.json"), None)
        if manifest is None:
            raise InputError(f"{address}: holds no hci baseline. Use the address that `hci train` printed.")
        yield manifest.parent, full


def _pinned(client: Any, address: str) -> str:
    if alias := re.fullmatch(r"models:/([^/@]+)@([^/]+)", address):
        return f"models:/{alias[1]}/{client.get_model_version_by_alias(alias[1], alias[2]).version}"
    if latest := re.fullmatch(r"models:/([\w.-]+)/latest", address):
        versions = client.search_model_versions(f"name = '{latest[1]}'")
        return f"models:/{latest[1]}/{max(int(version.version) for version in versions)}"
    return address
