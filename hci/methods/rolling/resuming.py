"""Continuing a published series: its choices stand, and only the windows that it lacks are fitted."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.findings import Finding, note, warning
from hci.methods.regression.results import listed
from hci.methods.rolling.carrying import GROUP_COUNTS, periods_in
from hci.methods.rolling.chain import spans
from hci.methods.rolling.choices import filled_periods
from hci.series.index_series import IndexSeries

Span = tuple[list[str], list[str]]
"""A window's periods, and those of them that it adds to the series."""
_MEND = "Leave the option out, or publish under another name."


def _name(history: IndexSeries) -> str:
    return f"'{history.name}'" if history.name else "The history"


def as_published(asked: Mapping[str, Any], by: str | None, history: IndexSeries) -> dict[str, Any]:
    """The history's settings, which the user may repeat but not change."""
    if history.method != "index" or not periods_in(history):
        raise InputError(f"{_name(history)} was not made by `hci index`, so it cannot be continued. Use another name.")
    published = {"first_window": history.settings["window"], **history.settings}
    for option, value in {**asked, "by": by if "by" in published else None}.items():
        if value is not None and str(value).strip().upper() != str(published.get(option)).upper():
            was = published.get(option, "unset")
            raise InputError(f"{_name(history)} has --{option.replace('_', '-')} {was}, not {value}. {_MEND}")
    return {option: published.get(option) for option in asked}


def check_same_prices(data: Dataset, history: IndexSeries) -> None:
    """A file need not state its currency or basis, so those are compared where both do."""
    settings = data.options.settings()
    before = {**history.definition, **{name: history.settings.get(name, "unset") for name in ("without", "age")}}
    now = {**data.definition(), **{name: settings.get(name, "unset") for name in ("without", "age")}}
    for name, value in now.items():
        if value and before.get(name) and value != before[name]:
            raise InputError(
                f"{_name(history)} has another definition. Here {name} is {value}, not {before[name]}. "
                "Give the options that it was made with, or publish under another name."
            )


def lacking(data: Dataset, window: int, first_window: int, by: str | None, history: IndexSeries | None) -> list[Span]:
    filled, published = filled_periods(data), periods_in(history)
    if not published:
        return [(span, span[-1:] if at else span) for at, span in enumerate(spans(filled, window, first_window))]
    if published[-1] in data.labels:
        later = set(data.labels[data.labels.index(published[-1]) + 1 :])
    elif not (later := set(filled) - set(published)):
        return []
    else:
        raise InputError(
            f"{data.name}: has no prices for {published[-1]}, the last period published, so nothing links it to the "
            f"series. Give the earlier data too, for at least the last {window - 1} periods."
        )
    unparted = set(published) - set(periods_in(history, GROUP_COUNTS)) if by else set()
    whole = spans(filled, window, first_window if data.labels[0] == published[0] else 2)
    return [(span, span[-1:] if span[-1] in later else []) for span in whole if span[-1] in later | unparted]


def about_history(data: Dataset, history: IndexSeries, fitted: Sequence[Span]) -> Iterator[Finding]:
    published, window = history.rows.set_index("period")["n"], history.settings["window"]
    count = f"{len(fitted):,} window{' was' if len(fitted) == 1 else 's were'}"
    seen = f"The values up to {published.index[-1]} stand as published, and {count} fitted."
    yield note("resumed", seen, figures={"windows": len(fitted)})
    if data.labels[0] != published.index[0] and (short := [span[-1] for span, _ in fitted if len(span) < window]):
        seen = (
            f"{listed(short)}: the window has fewer than {window} periods, because the data begin in {data.labels[0]}."
        )
        yield warning("short-window", seen, "Give the earlier data too.")
    counts = pd.Series(data.counts(), data.labels).reindex(published.index).dropna()
    if changed := counts.index[counts != published[counts.index]].tolist():
        seen = (
            f"the data have changed in {listed(changed)}, but published values stand. {changed[0]} was published with "
            f"{published[changed[0]]:,.0f} prices, and now has {counts[changed[0]]:,.0f}."
        )
        yield warning("late-data", seen, "To revise them, publish with --force REASON.", figures={"periods": changed})
