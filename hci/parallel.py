"""Sharing work among this machine's cores. The compiled kernels release the interpreter, so threads are enough."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from hci.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count(jobs: int | None) -> int:
    """`jobs`, where None and -1 mean every core that this process may use."""
    if jobs is None or jobs == -1:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if jobs < 1:
        raise InputError(f"--jobs must be 1 or more, or -1 for every core, not {jobs}.")
    return jobs


def in_threads(work: Callable[[Item], Result], items: Iterable[Item], jobs: int | None) -> list[Result]:
    tasks = list(items)
    if (threads := min(core_count(jobs), len(tasks))) <= 1:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)


class once(Generic[Result]):
    """`functools.cached_property`, without the lock that Python 3.11's shares among all instances."""

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value
