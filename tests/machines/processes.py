"""Running hci as users do, in a process of its own."""

import os
import socket
import subprocess
import sys

from tests.conftest import ROOT

HCI = [sys.executable, "-m", "hci"]
STORED = ROOT / "tests/stored/format-1"
WEEK = STORED / "2025-01-13.csv"


def environment(**more):
    return {**os.environ, "PYTHONPATH": str(ROOT), "MLFLOW_DISABLE_TELEMETRY": "true", **more}


def run(*command, **variables):
    return subprocess.run(
        list(map(str, command)), env=environment(**variables), capture_output=True, encoding="utf-8", timeout=600
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
