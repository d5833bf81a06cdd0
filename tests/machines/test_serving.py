import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from importlib.metadata import packages_distributions
from pathlib import Path

import psutil
import pytest

import hci
from hci.tracking.model import REQUIREMENTS
from tests.conftest import ROOT
from tests.machines.processes import STORED, environment, free_port
from tests.test_promises import imports

STONE = {
    **{"carat": 1.15, "colour": "F", "clarity": "SI2", "cut": "Excellent", "shape": "Round", "polish": "Excellent"},
    **{"symmetry": "Very Good", "fluorescence": "Strong", "location": "India"},
}


@contextmanager
def served(address):
    port, log = free_port(), Path("server.log")
    command = [sys.executable, "-m", "mlflow", "models", "serve", "-m", address, "--env-manager", "local"]
    variables = environment(PYTHONPATH="", MLFLOW_TRACKING_URI="sqlite:///mlflow.db")
    variables["PATH"] = f"{Path(sys.executable).parent}:{variables['PATH']}"

    def ask(body):
        connection = HTTPConnection("127.0.0.1", port, timeout=300)
        connection.request("POST", "/invocations", json.dumps(body), {"Content-Type": "application/json"})
        text = connection.getresponse().read().decode()
        connection.close()
        answer = json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))
        assert "predictions" in answer, text
        return answer["predictions"]

    with log.open("w") as output:
        server = psutil.Popen(
            [*command, "--host", "127.0.0.1", "--port", str(port)],
            env=variables,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + 300
        while "Uvicorn running" not in log.read_text():
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield ask
    finally:
        with suppress(psutil.NoSuchProcess):
            for process in [*server.children(recursive=True), server]:
                process.kill()
        server.wait()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="the server's PATH is written for POSIX")
def test_a_served_model_runs_its_own_code_and_answers_in_valid_json():
    address = hci.track(hci.load(STORED / "glm"))
    model = next(Path("mlruns").rglob("MLmodel")).parent
    for name in ("requirements.txt", "conda.yaml", "python_env.yaml"):
        assert not re.search("hedonic|hci", (model / name).read_text())
    assert not list(model.rglob("__pycache__"))
    with (model / "code/hci/valuation/served.py").open("a") as carried:
        carried.write("\nopen('carried', 'w').close()\n")

    expected = hci.value(STORED / "glm", STONE).iloc[0]
    sound = {name: pytest.approx(expected[name]) for name in ("value", "lower", "upper")} | {"reason": ""}
    empty, unknown = STONE | {"colour": None}, STONE | {"carat": 900}
    with served(address) as ask:
        assert ask({"inputs": STONE}) == [sound]
        for form in ("dataframe_records", "inputs", "instances"):
            alone = [ask({form: [item]})[0] for item in (STONE, empty, unknown)]
            assert ask({form: [STONE, empty, unknown]}) == alone
            assert alone[0] == sound
            for answer, cause in zip(alone[1:], ("colour", "carat"), strict=True):
                assert (answer["value"], answer["lower"], answer["upper"]) == (None, None, None)
                assert cause in answer["reason"]
    assert Path("carried").exists()


def test_the_requirements_are_what_valuing_can_import():
    waiting, seen, outside = ["hci.valuation.served"], set(), set()
    while waiting:
        parts = waiting.pop().split(".")
        if parts[0] != "hci":
            outside.add(parts[0])
            continue
        for stem in (ROOT.joinpath(*parts[:end]) for end in range(1, len(parts) + 1)):
            for path in {stem.with_suffix(".py"), stem / "__init__.py"} - seen:
                if path.is_file():
                    seen.add(path)
                    waiting += imports(path)
    homes = packages_distributions()
    needed = {homes[name][0].lower().replace("_", "-") for name in outside - sys.stdlib_module_names}
    elsewhere = {"mlflow", "mlflow-skinny", "mlflow-tracing", "sqlalchemy", "distributed", "lightgbm", "matplotlib"}
    assert needed - elsewhere == set(REQUIREMENTS)
