"""A series laid out in even steps, as forecasting models need it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hci import periods
from hci.errors import InputError
from hci.series import timeline


@dataclass(frozen=True, eq=False)
class Grid:
    positions: NDArray[np.int64]
    """The step at which each given period lies, the first at 0."""
    labels: list[str]
    """Of every step, gaps and the future included."""


def even_steps(labels: list[str], ahead: int) -> Grid:
    """Snapshots take the nearest step: a weekly file that comes a day late is still the next week's.

    >>> grid = even_steps(["2020-01-06", "2020-01-14", "2020-01-20", "2020-02-03"], 1)
    >>> grid.positions.tolist(), grid.labels[-3:]
    ([0, 1, 2, 4], ['2020-01-27', '2020-02-03', '2020-02-10'])
    """
    if years := timeline.fiscal_years(labels):
        every = [periods.fiscal_label(year) for year in range(years[0], years[-1] + ahead + 1)]
        return Grid(np.array(years) - years[0], every)
    if not timeline.is_dated(labels):
        return Grid(np.arange(len(labels)), [*labels, *(f"{labels[-1]} +{step + 1}" for step in range(ahead))])
    period = timeline.frequency(labels)
    days = timeline.spans(labels)[0]
    if period == "week" and timeline.are_days(labels):
        step = 7 * max(1, round(np.median(np.diff(days).astype(int)) / 7))
        positions = np.r_[0, np.cumsum(np.round(np.diff(days).astype(int) / step))].astype(int)
        every = (days[-1] + step * (np.arange(positions[-1] + ahead + 1) - positions[-1])).astype(str).tolist()
    elif period == "day" and len(labels) > 5 and np.is_busday(days).all():
        positions = np.busday_count(days[0], days)
        every = np.busday_offset(days[0], np.arange(positions[-1] + ahead + 1)).astype(str).tolist()
    else:
        numbers = timeline.containing(labels, period)
        positions = numbers - numbers[0]
        every = [periods.label(number, period) for number in range(numbers[0], numbers[-1] + ahead + 1)]
    if len(crowded := np.flatnonzero(np.diff(positions) < 1)):
        raise InputError(
            f"{labels[crowded[0]]} and {labels[crowded[0] + 1]} fall in one {period}, and a forecast needs even steps. "
            f"Make them even with `hci series resample --period {period}`."
        )
    for position, label in zip(positions, labels, strict=True):
        every[position] = label
    return Grid(positions, every)
