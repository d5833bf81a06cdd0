"""Fitting the windows that a series still lacks, side by side, and turning them into its tables."""

from collections.abc import Iterator, Sequence

import pandas as pd
from threadpoolctl import threadpool_limits

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.methods.regression.sub_indices import MAX_GROUPS
from hci.methods.rolling import carrying
from hci.methods.rolling.chain import Step, Window, steps_of
from hci.methods.rolling.remarks import windows_table
from hci.methods.rolling.resuming import Span
from hci.methods.rolling.sample import sample_of
from hci.methods.rolling.window import Fitted, Model, fit_window
from hci.parallel import Progress, core_count
from hci.series.index_series import IndexSeries
from hci.workers import in_workers


def fit_windows(
    data: Dataset,
    model: Model,
    spans: Sequence[Span],
    parts: pd.Categorical | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> list[Fitted]:
    if parts is not None and (count := len(parts.remove_unused_categories().categories)) > MAX_GROUPS:
        raise InputError(f"--by gives {count:,} groups, and the limit is {MAX_GROUPS:,}. Narrow the data first.")
    samples = ((sample_of(data, labels), added) for labels, added in spans)
    tasks = ((sample, added, None if parts is None else parts.codes[sample.positions]) for sample, added in samples)
    fits: dict[str, Fitted] = {}
    progress(0, len(spans))
    with threadpool_limits(1, "blas"):
        for fit in in_workers(fit_window, model, tasks, min(core_count(jobs), len(spans)), scheduler):
            fits[fit.window.periods[-1]] = fit
            progress(len(fits), len(spans))
    return [fits[labels[-1]] for labels, _ in spans]


def tables_of(
    data: Dataset, fits: Sequence[Fitted], parts: pd.Categorical | None, splice: str, history: IndexSeries | None
) -> dict[str, pd.DataFrame]:
    windows = [("", fit.window) for fit in fits]
    tables = {
        "windows": windows_table(fits),
        carrying.STEPS: carrying.steps_table(_steps(windows, splice, history, carrying.STEPS)),
        carrying.COUNTS: pd.DataFrame({"period": pd.array(data.labels, "str"), "n": data.counts()}),
    }
    if parts is None:
        return tables
    windows = [(str(parts.categories[code]), window) for fit in fits for code, window in fit.parts.items()]
    cells = pd.DataFrame({"period": pd.Categorical.from_codes(data.periods, data.labels), "group": parts})
    counts = cells.groupby(["period", "group"], observed=True).size().rename("n").reset_index()
    return tables | {
        carrying.GROUP_STEPS: carrying.steps_table(_steps(windows, splice, history, carrying.GROUP_STEPS)),
        carrying.GROUP_COUNTS: counts.astype({"period": "str", "group": "str"}),
    }


def _steps(
    windows: Sequence[tuple[str, Window]], splice: str, history: IndexSeries | None, table: str
) -> Iterator[tuple[str, str, Step]]:
    valued: dict[str, set[str]] = {}
    if history is not None and table in history.tables:
        valued = {str(group): set(own) for group, own in history.tables[table].groupby("group")["valued"]}
    for group, window in windows:
        for step in steps_of(window, valued.setdefault(group, set()), splice):
            valued[group].add(step.period)
            yield window.periods[-1], group, step
