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
    if scheduler is None and threads < 2:
        yield from (work(job, *task) for task in tasks)
        return
    from joblib import Parallel, delayed

    with _workers(scheduler, threads, job) as (settings, shared):
        run: Callable[..., Any] = Parallel(return_as="generator_unordered", batch_size=1, **settings)
        yield from run(delayed(work)(shared, *task) for task in tasks)


@contextmanager
def _workers(scheduler: str | None, threads: int, job: Any) -> Iterator[tuple[dict[str, Any], Any]]:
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
        # The job travels once to each worker. As a task's result, unlike scattered data, it outlives them all.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            shared = client.submit(copy.copy, job, key=f"job-{uuid.uuid4().hex}")
        with parallel_config(backend="dask", client=client):
            yield {"n_jobs": -1, "pre_dispatch": "all"}, shared


def _version() -> str:
    import hci

    return hci.__version__
