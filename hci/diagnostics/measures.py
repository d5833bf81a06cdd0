"""How steady, how final and how accurate an index is: the three measures of the hpiR package, for any method."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.dataset.loading import Sources, find
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given
from hci.diagnostics.holdout import held_out_errors
from hci.errors import InputError, check_at_least
from hci.files.locating import locate
from hci.findings import note
from hci.methods.catalogue import method_named
from hci.methods.remaking import Maker, Remaker
from hci.parallel import Progress, reporter
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import IndexSeries

VINTAGES = 24


def diagnose(
    series: SeriesLike,
    sources: Sources | None = None,
    *,
    window: int = 3,
    vintages: int = VINTAGES,
    folds: int = 5,
    make: Maker | None = None,
    progress: Progress | bool | None = None,
) -> IndexSeries:
    """The same series with the tables `diagnostics`, `volatility`, `revision` and `accuracy`, all as fractions.

    The last two make the index again, so they need its data. A note says why where one cannot be had.

    sources: what the series was made from. Needed only for DataFrames, or for files that have moved.
    window: the returns in each rolling standard deviation.
    vintages: how many of the latest periods to take away, one at a time, to see how values were revised.
    folds: the resold items are held out of the fit in this many parts.
    make: `make(sources, **settings)` makes the series, where the function of `hci` named by its `method` does not.
    progress: True shows a counter. A function is called with the number of measures done and the number in all.
    """
    series = as_series(series)
    check_at_least("window", window, 2)
    check_at_least("vintages", vintages, 1)
    check_at_least("folds", folds, 2)
    tables, notes = {}, []

    def remaker() -> Remaker:
        return Remaker.of(
            series, _files(series) if sources is None else find(sources, ReadOptions()), make or _maker(series)
        )

    measures: dict[str, Callable[[], pd.DataFrame]] = {
        "volatility": lambda: volatility(series, window),
        "revision": lambda: revision(series, remaker().vintages(vintages)),
        "accuracy": lambda: held_out_errors(remaker(), folds),
    }
    report = reporter(progress, "Measuring")
    for done, (name, measure) in enumerate(measures.items()):
        report(done, len(measures))
        try:
            tables[name] = measure()
        except InputError as error:
            notes.append(note("no-diagnostic", f"No figure for {name}: {error}"))
    report(len(measures), len(measures))
    summary = _summary(tables)
    notes[:0] = [
        note("diagnostic", f"{row.measure.capitalize()}: {row.value:.2%} (n = {row.n:,}).")
        for row in summary.itertuples()
    ]
    return replace(series, tables={**series.tables, "diagnostics": summary, **tables}).with_findings(*notes)


def volatility(series: IndexSeries, window: int = 3) -> pd.DataFrame:
    """Each period's return, and the standard deviation of the `window` returns that end there. No gap is bridged."""
    returns = series.rows["index"] / series.rows["index"].shift() - 1
    table = pd.DataFrame(
        {"period": series.rows["period"], "return": returns, "volatility": returns.rolling(window).std()}
    )
    if table["volatility"].isna().all():
        raise InputError(f"it needs values in {window + 1} periods running.")
    return table


def revision(series: IndexSeries, vintages: Sequence[IndexSeries]) -> pd.DataFrame:
    """How each period's value changed as later periods were added. `vintages` are the earlier series, oldest first.

    Each is first scaled to agree with `series` at its base, since a shorter history may have chosen another.
    """
    latest = series.rows.set_index("period")["index"]
    at_base = latest[latest.isin((100, 1000))]
    anchor = latest.first_valid_index() if at_base.empty else at_base.index[0]
    values = pd.concat(
        [own.rows.set_index("period")["index"].reindex(latest.index) for own in [*vintages, series]],
        axis=1,
        ignore_index=True,
    )
    values = (values / values.loc[anchor] * latest[anchor]).drop(anchor)
    changes = (values / values.shift(axis=1) - 1).round(10)
    table = pd.DataFrame(
        {
            "first": values.bfill(axis=1)[0],
            "latest": latest.drop(anchor),
            "revisions": changes.count(axis=1),
            "mean": changes.mean(axis=1),
            "mean_absolute": changes.abs().mean(axis=1),
            "largest": changes.abs().max(axis=1),
        }
    )
    if not table["revisions"].any():
        raise InputError("the index has no earlier version with a value beside its base.")
    return table[table["revisions"] > 0].reset_index()


def _summary(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    if (table := tables.get("volatility")) is not None:
        rows.append(("mean volatility", table["volatility"].mean(), table["volatility"].count()))
    if (table := tables.get("revision")) is not None:
        for name, column in (("mean revision", "mean"), ("mean absolute revision", "mean_absolute")):
            rows.append((name, np.average(table[column], weights=table["revisions"]), table["revisions"].sum()))
    if (table := tables.get("accuracy")) is not None:
        errors = table["error"]
        rows += [
            ("median error on held-out resales", errors.median(), len(errors)),
            ("median absolute error on held-out resales", errors.abs().median(), len(errors)),
            ("median absolute error with no index", table["error_without_index"].abs().median(), len(errors)),
        ]
    return pd.DataFrame(rows, columns=["measure", "value", "n"])


def _files(series: IndexSeries) -> Sequence[Given]:
    paths = [source.path for source in series.sources if source.path]
    if not paths or len(paths) < len(series.sources):
        raise InputError("the series was not made from files. Pass its data to hci.diagnose as `sources`.")
    return locate(list(dict.fromkeys(paths)))


def _maker(series: IndexSeries) -> Maker:
    if not (method := method_named(series.method)).from_data or not series.sources:
        raise InputError(f"a series from {series.method} cannot be made again from sales or listings.")
    return lambda sources, **settings: method.function(sources=sources, **settings)
