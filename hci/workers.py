"""Sharing tasks among this machine's threads through joblib, or among a Dask scheduler's workers."""

import copy
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from hci.errors import InputError

Result = TypeVar("Result")
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 60


def in_workers(
    work: Callable[..., Result], job: Any, tasks: Iterable[tuple[Any, ...]], threads: int, scheduler: str | None
) -> Iterator[Result]:
    """Yield `work(job, *task)` for each task as it finishes. `job` is what all the tasks share."""
    if scheduler is not None:
        yield from _in_cluster(work, job, tasks, scheduler)
    elif threads < 2:
        yield from (work(job, *task) for task in tasks)
    else:
        from joblib import Parallel, delayed

        run: Callable[..., Any] = Parallel(threads, "threading", return_as="generator_unordered", batch_size=1)
        yield from run(delayed(work)(job, *task) for task in tasks)


def _in_cluster(
    work: Callable[..., Result], job: Any, tasks: Iterable[tuple[Any, ...]], scheduler: str
) -> Iterator[Result]:
    """Not through joblib, which would run the tasks here when the cluster has a single thread."""
    with _connected(scheduler) as client:
        from distributed import as_completed

        # The job travels once to each worker. As a task's result, unlike scattered data, it outlives them all.
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # that what is sent is large
            shared = client.submit(copy.copy, job, key=f"job-{uuid.uuid4().hex}")
            futures = as_completed([client.submit(work, shared, *task, pure=False) for task in tasks])
        yield from (future.result() for future in futures)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler needs Dask. Install hci again with its `cluster` extra.") from error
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
        yield client


def _version() -> str:
    import hci

    return hci.__version__
