"""Starting MLflow's UI on loopback."""

import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress

import psutil

from hci.errors import InputError
from hci.tracking.store import connected, set_defaults, store_uri

HOST = "127.0.0.1"


def serve(port: int, announce: Callable[[str], None]) -> None:
    """Runs until it is interrupted."""
    store = store_uri()
    if store.startswith(("http:", "https:")):
        announce("MLFLOW_TRACKING_URI points to a server, which has its own UI. Open that address in a browser.")
        return
    with socket.socket() as probe:
        if probe.connect_ex((HOST, port)) == 0:
            raise InputError(f"Port {port} is in use. Choose another with --port.")
    if store.startswith("sqlite"):
        with connected():  # creates the store whole, or follows a move
            pass
    set_defaults()
    os.environ.setdefault("MLFLOW_SERVER_ENABLE_JOB_EXECUTION", "false")
    os.environ["MLFLOW_BACKEND_STORE_URI"] = store  # not an argument, which would show its password to other users
    announce(f"MLflow's UI is starting at http://{HOST}:{port}. See Experiments, hci, Training runs. Ctrl+C stops it.")
    command = [sys.executable, "-m", "mlflow", "ui", "--host", HOST, "--port", str(port), "--workers", "1"]
    with subprocess.Popen(command, stdout=sys.stderr) as server:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            sys.exit(server.wait())
        except KeyboardInterrupt:
            _stop(server.pid)


def _stop(pid: int) -> None:
    """MLflow serves from a child of its own, which would otherwise outlive it."""
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in [*parent.children(recursive=True), parent]:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
