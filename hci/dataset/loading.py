"""The one loader: files, DataFrames or tables already read become a `Dataset`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset import snapshots
from hci.dataset.cleaning import Demands
from hci.dataset.currency import in_one_currency, with_settled_signs
from hci.dataset.dataset import Dataset
from hci.dataset.keywords import ReadKeywords
from hci.dataset.kinds import with_broad_kinds
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given, read_tables
from hci.dataset.sales_records import market_sales
from hci.dataset.stacking import stack
from hci.errors import InputError, check_choice
from hci.files.locating import Inputs, locate
from hci.findings import Finding, distinct
from hci.markets.auctions.basis import BASES, Basis, on_one_basis
from hci.markets.auctions.names import with_joined_names
from hci.markets.table import CleanTable, nothing_left

Sources: TypeAlias = Inputs | Dataset | CleanTable | Sequence[Given] | Mapping[str, CleanTable]
"""Files, folders or DataFrames; what `hci.read` returned; or a `Dataset`."""
AFTER_READING = ("currency", "rates", "more_rates", "prices_are", "premiums", "flat_premium")


@dataclass(frozen=True)
class Needs:
    """What a method asks of its data."""

    basis: Basis | None = "with-premium"
    """None keeps the basis that the files state."""
    currency: str | None = None
    """Where the user chooses none."""
    sales_period: str | None = "year"
    """How sales are split where the user chooses no period. None takes each file as a snapshot."""
    unsold: bool = False
    """Keep the unsold lots too, with no price."""
    demands: Demands = Demands()  # noqa: RUF009 (it is frozen)
    always_kinds: bool = False
    """Put every category that has broad kinds into them, even where its cells do not look like free text."""


def load_dataset(
    sources: Sources,
    *,
    period: periods.Period | None = None,
    basis: Basis | None = "with-premium",
    **reading: Unpack[ReadKeywords],
) -> Dataset:
    """The rows that an index of these files rests on. Any method takes the result in place of the files.

    period: splits rows by their date. By default sales fall into years, and each file of listings is a snapshot.
    basis: of auction prices: "with-premium", "hammer", or None for the files' own.
    The other keywords are those of `hci.read`.
    """
    if basis is not None:
        check_choice("basis", basis, BASES)
    return load(sources, options_for(sources, reading), period, Needs(basis))


def options_for(sources: Sources, reading: Mapping[str, Any], market: str | None = None) -> ReadOptions:
    """A method's keywords, with those that its data were already read with. `market` is the method's default."""
    asked = ReadOptions(**reading)
    if isinstance(sources, Dataset):
        earlier = sources.options
    elif tables := [item for item in _listed(sources) if isinstance(item, CleanTable)]:
        earlier = ReadOptions(**tables[0].reading)
    else:
        return replace(asked, market=asked.market or market)
    before, now = earlier.settings(), asked.settings()
    if late := [name for name in now if name not in AFTER_READING and now[name] != before.get(name)]:
        raise InputError(f"These data are already read, so {late[0]} cannot change them. Give it to `hci.read`.")
    return replace(earlier, **{name: getattr(asked, name) for name in now})


def period_for(sources: Sources, period: str | None) -> str | None:
    """The period that was asked for, or else a dataset's own."""
    if period is not None:
        check_choice("--period", period, periods.PERIODS)
    return period or (sources.period if isinstance(sources, Dataset) else None)


def find(sources: Sources, options: ReadOptions) -> list[Given]:
    """Every table in `sources`, in the order given."""
    if isinstance(sources, Dataset):
        return [table.without(sources.dropped_from(file)) for file, table in enumerate(sources.as_read)]
    found: list[Given]
    if not any(isinstance(item, CleanTable) for item in _listed(sources)):
        found = [*locate(sources)]
    elif not all(isinstance(item, CleanTable) for item in _listed(sources)):
        raise InputError("Some of these data are already read, and some are not. Give each to `hci.read`, or none.")
    elif isinstance(sources, Mapping):
        found = [replace(table, name=str(name), date=options.date_of(str(name))) for name, table in sources.items()]
    else:
        found = _listed(sources)
    if options.date is not None and len(found) > 1:
        raise InputError(
            "--date dates a single file. For several, put each one's date in its name, as in 2020-04-02.csv."
        )
    return found


def _listed(sources: Sources) -> list[Any]:
    if isinstance(sources, Mapping):
        return list(sources.values())
    return list(sources) if isinstance(sources, list | tuple) else [sources]


def load(sources: Sources, options: ReadOptions, period: str | None, needs: Needs) -> Dataset:
    period, demands = period_for(sources, period), needs.demands
    if period is not None:
        demands = replace(demands, fields=[*demands.fields, "date"])
    tables = read_tables(find(sources, options), options, demands)
    if period is None and tables[0].market.rows == "sales":
        period = needs.sales_period
    findings: list[Finding] = []
    if period is None:
        options, order, findings = snapshots.arrange([table.name for table in tables], options)
        tables = [tables[at] for at in order]
        tables = [replace(table, date=table.date or options.date_of(table.name)) for table in tables]
    as_read, priced = tables, demands.priced
    if period is not None:
        tables = [_dated(table) for table in tables]
    if priced:
        tables = _comparable(tables, options, needs)
        if not any(len(table.rows) for table in tables):
            raise InputError("\n".join(nothing_left(table.source()) for table in tables))
        findings += [f for table in tables if period is None for f in snapshots.many_dates(table)]
    frames = [table.rows for table in tables] + [_unsold(table) for table in tables if needs.unsold]
    rows = stack(frames, tables[0].market)
    files = np.repeat(np.arange(len(frames), dtype=np.int32) % len(tables), list(map(len, frames)))
    lines = np.concatenate([frame.index.to_numpy(np.int64) for frame in frames])
    places, labels = periods.split(rows["date"], period) if period else (files, [table.label for table in tables])
    if "artist" in rows and isinstance(rows["artist"].dtype, pd.CategoricalDtype):
        rows["artist"], about_names = with_joined_names(rows, _days(rows) if period else files)
        findings += about_names
    rows, about_kinds = with_broad_kinds(rows, tables[0].market, always=needs.always_kinds)
    findings += about_kinds
    told = distinct([*(finding for table in tables for finding in table.findings), *findings])
    data = Dataset(rows, places.astype(np.int32), files, lines, labels, period, tables, as_read, options, told)
    data = _in_time_order(data) if period else data
    return market_sales(data) if priced else data


def _comparable(tables: list[CleanTable], options: ReadOptions, needs: Needs) -> list[CleanTable]:
    """Premiums come before currencies, since a schedule's steps are in the currency of the sale."""
    currency = options.currency or needs.currency
    tables = [with_settled_signs(table, currency) for table in tables]
    tables = on_one_basis(tables, needs.basis, options.prices_are, options.premiums, options.flat_premium)
    return in_one_currency(tables, currency, options.rates, options.more_rates)


def _dated(table: CleanTable) -> CleanTable:
    if "date" not in table.rows:
        raise InputError(f"{table.name}: has no date column. Add one, or name it with --column date=HEADER.")
    return table.leave_out(table.rows["date"].isna(), "with no readable date")


def _unsold(table: CleanTable) -> pd.DataFrame:
    return table.unsold.dropna(subset="date").assign(price=np.nan) if len(table.unsold) else table.rows.iloc[:0]


def _days(rows: pd.DataFrame) -> np.ndarray:
    days = periods.ordinals(rows["date"], "day")
    return (days - days.min()).astype(np.min_scalar_type(np.ptp(days)))  # NumPy sorts small integers in linear time


def _in_time_order(data: Dataset) -> Dataset:
    """Within a day, rows keep the files' order."""
    if data.rows["date"].is_monotonic_increasing:
        return data
    return data.take(np.argsort(_days(data.rows), kind="stable"))
