import gc
import os
from dataclasses import dataclass
from io import StringIO
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from hci import flags
from hci.cli import main

settings.register_profile(
    "quick", max_examples=40, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

# For the workers and the programs that tests start: with every core busy, threads that spin only slow each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
gc.set_threshold(100_000)  # the libraries make a great many objects, and searching them is slow

ROOT = Path(__file__).parent.parent
REAL_DATA = (ROOT / os.environ.get("HCI_REAL_DATA", "../shared/data")).resolve()


@pytest.fixture(scope="session")
def real_data():
    if not REAL_DATA.is_dir():
        pytest.skip("the real listings are not distributed with hci; set HCI_REAL_DATA to their folder")
    return REAL_DATA


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, with its own ledger and MLflow store."""
    monkeypatch.chdir(tmp_path)
    for variable in ("MLFLOW_TRACKING_URI", "MLFLOW_EXPERIMENT_NAME", "HCI_LEDGER"):
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture(autouse=True)
def messages_as_written(monkeypatch):
    """Tests match messages as written, with flags. Those in tests/python/ check how they become keywords."""
    monkeypatch.setattr(flags, "in_keywords", str)


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    def frame(self):
        assert self.code == 0, self.err
        return pd.read_csv(StringIO(self.out), dtype={"period": str})


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("score", folder, file, "--format", "csv").frame()`."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
