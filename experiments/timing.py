"""Timing whole processes and single calls."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

Result = TypeVar("Result")

# A child's peak memory starts at its parent's, so each command is started by a small process of its own.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_maxrss, code, used.ru_utime + used.ru_stime)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    cpu_seconds: float


def run_python(*arguments: str | Path, repeats: int = 1, expect: int = 0) -> Run:
    """The median time and the highest peak memory of `python ARGUMENTS`, in a fresh process each time."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    cached = _environment()
    runs = [subprocess.run(command, capture_output=True, check=True, env=cached).stdout.split() for _ in range(repeats)]
    if any(int(code) != expect for _, _, code, _ in runs):
        raise RuntimeError(f"python {' '.join(map(str, arguments))} did not exit with {expect}")
    return median_run([Run(float(seconds), _gigabytes(int(peak)), float(cpu)) for seconds, peak, _, cpu in runs])


def median_run(runs: Sequence[Run]) -> Run:
    """With the highest peak memory."""
    seconds, cpu_seconds = median(run.seconds for run in runs), median(run.cpu_seconds for run in runs)
    return Run(seconds, max(run.gigabytes for run in runs), cpu_seconds)


def run_hci(*arguments: str | Path, repeats: int = 1, expect: int = 0) -> Run:
    return run_python("-m", "hci", *arguments, repeats=repeats, expect=expect)


def seconds_until_printed(folder: Path, *arguments: str | Path) -> float:
    """Until `hci ARGUMENTS`, run in `folder`, prints the first line of its result. It is then left to finish."""
    command, start = [sys.executable, "-m", "hci", *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(
        command, cwd=folder, env=_environment(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout
        process.stdout.readline()
        seconds = time.perf_counter() - start
        process.stdout.read()
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} exited with {process.returncode}")
    return seconds


def _environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def seconds_of(work: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def seconds_in_turn(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """Each one's median. They take turns, so that a busy spell of the machine slows them all."""
    rounds = [[seconds_of(work) for work in works] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def in_fresh_process(work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_gigabytes() -> float:
    """Of this process so far."""
    return _gigabytes(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


def _gigabytes(max_rss: int) -> float:
    return max_rss * (1 if sys.platform == "darwin" else 1024) / 1e9
