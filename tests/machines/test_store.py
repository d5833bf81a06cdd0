import json
import os
import select
import shutil
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import hci
from hci.tracking.runs import track_study
from hci.tracking.store import connected
from tests.machines.processes import HCI, STORED, WEEK, environment, run

posix = pytest.mark.skipif(os.name != "posix", reason="needs fork, signals or select on a pipe")
SCORE = ["score", str(STORED / "glm"), str(WEEK), "--format", "csv", "--interval", "normal"]


@posix
def test_a_first_run_makes_the_store_whole_or_not_at_all():
    done = run(sys.executable, "-m", "tests.machines.first_runs")
    interrupted, killed, raced = json.loads(done.stdout)
    assert "KeyboardInterrupt" in done.stderr
    assert (interrupted, killed) == ([[1], None], [[-9], None])
    assert raced == [[0, 0], ["FINISHED", "FINISHED"]], done.stderr


def test_a_store_that_was_left_half_made_is_named_with_its_cure():
    import sqlalchemy
    from mlflow.store.tracking.dbmodels.initial_models import Base

    Base.metadata.create_all(engine := sqlalchemy.create_engine("sqlite:///mlflow.db"))
    engine.dispose()
    with closing(sqlite3.connect("mlflow.db")) as store:  # a migration was begun, and not recorded
        store.execute("CREATE TABLE _alembic_tmp_metrics (key)")
    with pytest.raises(hci.InputError, match=r"mlflow.db cannot be opened.*holds no runs.*Rename it"):
        track_study("study", {}, {}, {})


def test_a_moved_store_serves_the_models_of_release_0_2_and_a_deleted_experiment_is_a_warning(monkeypatch, tmp_path):
    import mlflow

    (old := tmp_path / "old").mkdir()
    monkeypatch.chdir(old)
    with connected(), mlflow.start_run(experiment_id=mlflow.create_experiment("hci")) as training:
        mlflow.log_text("kept", "note.txt")
        mlflow.pyfunc.log_model(  # as release 0.2.0 did
            name="baseline",
            loader_module="hci.valuation.served",
            data_path=str(STORED / "glm"),
            pip_requirements=["hedonic-collectable-index==0.2.0"],
            registered_model_name="stones",
        )
    monkeypatch.chdir(shutil.copytree(old, tmp_path / "new één 1"))
    shutil.rmtree(old / "mlruns")

    assert hci.load(f"runs:/{training.info.run_id}").id == hci.load(STORED / "glm").id
    with connected():
        values = mlflow.pyfunc.load_model("models:/stones/1").predict(hci.read(WEEK).rows[:3])["value"]
        assert values.tolist() == hci.value(STORED / "glm", WEEK)["value"][:3].tolist()
        assert Path(mlflow.get_experiment_by_name("hci").artifact_location) == Path.cwd() / "mlruns/1"
        mlflow.delete_experiment("1")

    monkeypatch.chdir(shutil.copytree(Path.cwd(), tmp_path / "copy"))
    done = run(*HCI, "score", "models:/stones/1", *SCORE[2:])
    assert (done.returncode, done.stdout.splitlines()[1][:11]) == (0, "2025-01-13,"), done.stderr
    assert "was deleted. Restore it with `mlflow experiments restore --experiment-id 1`" in done.stderr
    with closing(sqlite3.connect("mlflow.db")) as store:  # a copy does not lean on its original
        assert store.execute("SELECT storage_location FROM model_versions").fetchone()[0].startswith(str(Path.cwd()))


@pytest.mark.slow
@posix
def test_a_server_that_hangs_is_asked_once_and_after_the_result_is_out():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(300)
        variables = environment(MLFLOW_TRACKING_URI=f"http://127.0.0.1:{server.getsockname()[1]}", PYTHONUNBUFFERED="")
        with subprocess.Popen([*HCI, *SCORE], env=variables, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as program:
            with server.accept()[0]:
                printed_first = select.select([program.stdout], [], [], 0)[0]
                out, err = program.communicate(timeout=60)
            assert not select.select([server], [], [], 0)[0]
    assert printed_first
    assert (program.returncode, out.splitlines()[1][:11]) == (0, b"2025-01-13,")
    assert b"not tracked in MLflow" in err


@pytest.mark.parametrize("address", ["http://127.0.0.1:{}", "postgresql+psycopg://nobody@127.0.0.1:{}/mlflow"])
def test_a_server_that_refuses_is_not_waited_for(address, cli, monkeypatch):
    if address.startswith("postgresql"):
        pytest.importorskip("psycopg")
    waits = []
    monkeypatch.setattr("time.sleep", waits.append)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        monkeypatch.setenv("MLFLOW_TRACKING_URI", address.format(ours.getsockname()[1]))
        outcome = cli(*SCORE)
    assert (len(outcome.frame()), "not tracked in MLflow" in outcome.err, sum(waits)) == (1, True, 0)
    assert "MLFLOW_HTTP_REQUEST_TIMEOUT" not in os.environ
