"""A baseline as an MLflow model that runs where hci is not installed."""

import io
import shutil
import tempfile
from contextlib import redirect_stderr
from copy import copy
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hci
from hci.tracking.store import MODEL_NAME

if TYPE_CHECKING:
    from hci.baseline.frozen import Baseline

REQUIREMENTS = (
    *("charset-normalizer", "currencyconverter", "isal", "joblib", "llvmlite", "numba", "numpy", "pandas"),
    *("pyarrow", "pydantic", "python-calamine", "scikit-learn", "scipy"),
)
"""What valuing can import. MLflow adds itself. Never hci: no registry holds it, so a stranger could take its name."""


def log_model(mlflow: Any, baseline: "Baseline", name: str) -> str:
    """Register the baseline's own files, with hci's source and no pickle. Returns the `models:/` address."""
    with tempfile.TemporaryDirectory() as scratch, redirect_stderr(io.StringIO()):  # the registry chatters
        logged = mlflow.pyfunc.log_model(
            name=MODEL_NAME,
            loader_module="hci.valuation.served",
            data_path=str(copy(baseline).save(Path(scratch, "baseline"))),
            code_paths=[str(_copy_source(Path(scratch, "hci")))],
            pip_requirements=[f"{package}=={version(package)}" for package in REQUIREMENTS],
            registered_model_name=name,
        )
    return f"models:/{name}/{logged.registered_model_version}"


def _copy_source(target: Path) -> Path:
    """All of it, since a program that loads the model first gets this copy from `import hci`.

    Not its caches, which are pickles, nor its permissions, which may be read-only.
    """
    package = Path(hci.__file__).parent
    for source in package.rglob("*"):
        within = source.relative_to(package)
        if "__pycache__" not in within.parts and source.is_file():
            (target / within).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target / within)
    return target
