"""Sharing work among this machine's cores. The compiled kernels release the interpreter, so threads are enough."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Thread
from typing import Any, Generic, TypeVar

from hci.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]
"""Told how many tasks are done, and how many there are."""


def reporter(progress: Progress | bool | None, description: str) -> Progress:
    """The user's own callback, or for True a counter on standard error that a terminal or a notebook redraws."""
    if callable(progress):
        return progress

    def show(done: int, total: int) -> None:
        if progress:
            print(f"\r{description}: {done:,} of {total:,}", end="\n" * (done == total), file=sys.stderr, flush=True)

    return show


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


def read_ahead(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """The results in order, with a few always under way, but never so many that they fill the memory."""
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(threads := min(core_count(None), 4)) as pool:
        for item in items:
            pending.append(pool.submit(work, item))
            if len(pending) > threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def ahead(work: Callable[[], Result]) -> Callable[[], Result]:
    """Start `work` now, and return what waits for its result. If nothing asks, it does not hold up the exit."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=run, daemon=True).start()
    return outcome.result


class once(Generic[Result]):
    """`functools.cached_property`, without the lock that Python 3.11's shares among all instances."""

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute = compute

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._compute.__name__] = self._compute(instance)
        return value
