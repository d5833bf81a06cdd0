"""Timing whole processes and single calls."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

# A child's peak memory starts at its parent's, so each command is started by a small process of its own.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, code)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float


def run_python(*arguments: str | Path, repeats: int = 1, expect: int = 0) -> Run:
    """The median time and the highest peak memory of `python ARGUMENTS`, in a fresh process each time."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    cached = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    runs = [subprocess.run(command, capture_output=True, check=True, env=cached).stdout.split() for _ in range(repeats)]
    if any(int(code) != expect for _, _, code in runs):
        raise RuntimeError(f"python {' '.join(map(str, arguments))} did not exit with {expect}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Run(median(float(run[0]) for run in runs), max(int(run[1]) for run in runs) * unit / 1e9)


def run_hci(*arguments: str | Path, repeats: int = 1, expect: int = 0) -> Run:
    return run_python("-m", "hci", *arguments, repeats=repeats, expect=expect)


def seconds_of(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)
