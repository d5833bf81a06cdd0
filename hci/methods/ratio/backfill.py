"""Measuring many snapshots, one at a time on each core or worker, so that memory does not grow with their number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from hci.baseline.pricing import load_for
from hci.dataset.options import ReadOptions
from hci.dataset.packed_options import PackedOptions
from hci.dataset.reader import Given
from hci.errors import InputError
from hci.files.locating import DataFile, NamedFrame
from hci.methods.ratio.measuring import Measurement, Measurer
from hci.parallel import core_count
from hci.workers import in_workers

_BYTES_IN_FLIGHT = 60 * 2**20
"""Small files are scored side by side up to this much text. A larger one has all the cores to itself."""
_UNPACKING = 10


@dataclass(frozen=True, eq=False)
class Job:
    measurer: Measurer
    options: PackedOptions
    jobs: int | None


def measure_snapshot(job: Job, position: int, found: Given, period: str) -> tuple[int, Measurement]:
    """A bad file gives a measurement that says why, so that it does not lose the others."""
    measurer = job.measurer
    try:
        with job.options.unpacked() as options:
            data = load_for(measurer.baseline, [found], options, measurer.fields_to_read)
        return position, measurer.measure_file(period, measurer.price(data, job.jobs), job.jobs)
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
    packed = PackedOptions.with_files(options) if scheduler else PackedOptions(options)
    job = Job(measurer, packed, 1 if scheduler else cores // max(side_by_side, 1))
    yield from in_workers(measure_snapshot, job, tasks, side_by_side, scheduler)


def _size(found: Given) -> int:
    if isinstance(found, NamedFrame):
        return 100 * len(found.frame)
    if not isinstance(found, DataFile):  # it is open already
        return _BYTES_IN_FLIGHT
    return found.path.stat().st_size * (1 if found.path.suffix.lower() in (".csv", ".tsv", ".txt") else _UNPACKING)
