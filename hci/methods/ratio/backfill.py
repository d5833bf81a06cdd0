"""Measuring many snapshots, one at a time on each core or worker, so that memory does not grow with their number."""

import copy
import uuid
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from hci.baseline.pricing import load_for, price_known
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given
from hci.errors import InputError
from hci.files.locating import DataFile, NamedFrame
from hci.methods.ratio.measuring import Measurement, Measurer
from hci.parallel import core_count

_BYTES_IN_FLIGHT = 60 * 2**20
"""Small files are scored side by side up to this much text. A larger one has all the cores to itself."""
_UNPACKING = 10
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


@dataclass(frozen=True, eq=False)
class Job:
    measurer: Measurer
    options: ReadOptions
    jobs: int | None


def measure_snapshot(job: Job, position: int, found: Given, period: str) -> tuple[int, Measurement]:
    """A bad file gives a measurement that says why, so that it does not lose the others."""
    measurer = job.measurer
    try:
        data = load_for(measurer.baseline, [found], job.options, measurer.fields_to_read)
        return position, measurer.measure_file(period, price_known(measurer.baseline, data, job.jobs), job.jobs)
    except InputError as error:
        return position, Measurement(period, failure=" ".join(str(error).split()))
    finally:
        pa.default_memory_pool().release_unused()


def measure_all(
    measurer: Measurer,
    options: ReadOptions,
    tasks: Sequence[tuple[int, Given, str]],
    jobs: int | None,
    scheduler: str | None,
) -> Iterator[tuple[int, Measurement]]:
    """Yield each task's position and measurement as it finishes."""
    cores = core_count(jobs)
    largest = max((_size(found) for _, found, _ in tasks), default=1)
    side_by_side = min(cores, len(tasks), _BYTES_IN_FLIGHT // max(largest, 1))
    if scheduler is None and side_by_side < 2:
        yield from (measure_snapshot(Job(measurer, options, cores), *task) for task in tasks)
        return
    from joblib import Parallel, delayed

    job = Job(measurer, options, 1 if scheduler else cores // side_by_side)
    with _workers(scheduler, side_by_side, job) as (settings, shared):
        run: Callable[..., Any] = Parallel(return_as="generator_unordered", batch_size=1, **settings)
        yield from run(delayed(measure_snapshot)(shared, *task) for task in tasks)


def _size(found: Given) -> int:
    if isinstance(found, NamedFrame):
        return 100 * len(found.frame)
    if not isinstance(found, DataFile):  # it is open already
        return _BYTES_IN_FLIGHT
    return found.path.stat().st_size * (1 if found.path.suffix.lower() in (".csv", ".tsv", ".txt") else _UNPACKING)


@contextmanager
def _workers(scheduler: str | None, threads: int, job: Job) -> Iterator[tuple[dict[str, Any], Any]]:
    """Yield joblib's settings, and the job as the workers are to be handed it."""
    if scheduler is None:
        yield {"backend": "threading", "n_jobs": threads}, job
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask. Install hci again with its `cluster` extra.") from error
    from joblib import parallel_config

    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: cannot connect ({error}). Start it with `dask scheduler`."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"--scheduler {scheduler}: has no workers. Start one with `dask worker {scheduler}`."
            ) from error
        if others := set(client.run(_version).values()) - {_version()}:
            raise InputError(
                f"--scheduler {scheduler}: a worker has hci {others.pop()}, not {_version()}. Install the same on all."
            )
        # The baseline travels once to each worker. As a task's result, unlike scattered data, it outlives them all.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            shared = client.submit(copy.copy, job, key=f"baseline-{uuid.uuid4().hex}")
        with parallel_config(backend="dask", client=client):
            yield {"n_jobs": -1, "pre_dispatch": "all"}, shared


def _version() -> str:
    import hci

    return hci.__version__
