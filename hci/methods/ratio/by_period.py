"""Sales that arrive at any time: the rows of every file, dealt into calendar periods."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from hci import periods
from hci.baseline.outliers import OUTLIER, rows_by_group
from hci.baseline.pricing import Priced, price_snapshot, read_for
from hci.dataset.options import ReadOptions
from hci.dataset.reader import nothing_left
from hci.dataset.stacking import stack
from hci.errors import InputError
from hci.files.locating import Located
from hci.markets.table import CleanTable
from hci.methods.ratio.measuring import Measurement, Measurer


def measure_periods(
    measurer: Measurer,
    found: Sequence[Located],
    options: ReadOptions,
    period: str,
    jobs: int | None,
    progress: Callable[[int, int], None],
) -> tuple[list[Measurement], list[CleanTable]]:
    """A measurement for every period from the first to the last, and each file's table without its typing errors."""
    baseline = measurer.baseline
    read = [read_for(baseline, item, options, [*measurer.fields_to_read, "date"])[0] for item in found]
    files = [price_snapshot(baseline, table, jobs) for table in read if len(table.rows)]
    if not files:
        raise InputError("\n".join(map(nothing_left, read)))
    tables = [file.table for file in files]
    rows = stack(tables).set_axis(np.concatenate([table.rows.index for table in tables]))
    expected, classes, hashes = (
        np.concatenate([getattr(file, name) for file in files]) for name in ("expected", "classes", "hashes")
    )
    numbers, labels = periods.split(rows["date"], period)
    wild, measurements = np.zeros(len(rows), bool), []
    for label, own in zip(labels, rows_by_group(numbers, len(labels)), strict=True):
        measurement = Measurement(label)
        if len(own):
            priced = Priced(replace(tables[0], rows=rows.iloc[own]), expected[own], classes[own], hashes[own])
            measurement, wild[own] = measurer.measure(label, priced, jobs)
        measurements.append(measurement)
        progress(len(measurements), len(labels))
    shares = np.split(wild, np.cumsum([len(table.rows) for table in tables])[:-1])
    sifted = [table.leave_out(share, OUTLIER, "price") for table, share in zip(tables, shares, strict=True)]
    return measurements, [*sifted, *(table for table in read if not len(table.rows))]
