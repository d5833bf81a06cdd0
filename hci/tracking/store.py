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

MODEL_NAME = "baseline"
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # MLflow's own seven retries would hold a finished result for minutes when the server is down.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
}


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
    try:
        yield mlflow
    finally:
        if not chosen:
            mlflow.set_tracking_uri(None)  # type: ignore[arg-type]
            if variable is None:
                os.environ.pop("MLFLOW_TRACKING_URI", None)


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
        except Exception as error:
            raise InputError(
                f"{address}: cannot be fetched from MLflow ({str(error).splitlines()[0][:300]}). "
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
