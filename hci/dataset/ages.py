"""Age, from the year in which an item was made and the date of its sale.

The period, the age and the year made cannot all be free in one model. So an age field holds either the age, which
gives an index at constant age, or the year made, which gives an index of the same item as it grows older.
"""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.spelling import header_words
from hci.findings import Finding, note
from hci.markets.market import Market
from hci.markets.table import CleanTable

FIRST_YEAR = 1000
_YEARS_AHEAD = 10
"""Cars are sold before their model year, and homes before they are built."""


def decimal_years(days: NDArray[np.datetime64]) -> NDArray[np.float64]:
    """
    >>> decimal_years(np.array(["2021-07-02", "NaT"], "datetime64[s]")).round(2).tolist()
    [2021.5, nan]
    """
    return 1970 + (days - np.datetime64("1970-01-01")) / np.timedelta64(1, "D") / 365.2425


def with_age_rule(market: Market, asked: str | None) -> Market:
    """State the rule in the market, so that a baseline, which stores it, reads later files in the same way."""
    if not market.ages:
        if asked:
            raise InputError(f'--age needs a field with kind = "age", and the {market.name} market has none.')
        return market
    if asked and market.age not in (None, asked):
        raise InputError(
            f'The {market.name} market has age = "{market.age}", so --age cannot be {asked}. '
            "Change that line of the market file, and train any baseline again."
        )
    return market.model_copy(update={"age": asked or market.age or "constant"})


def with_ages(table: CleanTable, *, priced: bool) -> CleanTable:
    """Items that are only to be valued need no date: they have the age that they have today."""
    names = [name for name in table.market.ages if name in table.rows]
    if not names:
        return table
    findings = [_which_index(table.market, used)] if (used := [n for n in names if n in table.market.features]) else []
    undated = table.date
    if undated is None and not priced:
        undated = date.today()
        if "date" not in table.rows or table.rows["date"].isna().any():
            findings.append(note("age-today", f"{table.name}: items with no date have their age on {undated}."))
    if undated is None and "date" not in table.rows:
        raise InputError(
            f"{table.name}: {names[0]} is an age, which needs a date. "
            "Name its column with --column date=HEADER, or date the whole file with --date."
        )

    def aged(rows: pd.DataFrame) -> pd.DataFrame:
        days = rows["date"].to_numpy() if "date" in rows else np.full(len(rows), "NaT", "datetime64[s]")
        when = decimal_years(np.where(np.isnat(days), np.datetime64(undated, "s"), days))
        made = {name: _years_made(rows[name].to_numpy(), when, table.headers[name]) for name in names if name in rows}
        same_item = table.market.age == "same-item"
        return rows.assign(**{name: (years if same_item else when - years).round(2) for name, years in made.items()})

    rows = aged(table.rows)
    for name in names:
        if lost := int((rows[name].isna() & table.rows[name].notna()).sum()):
            seen = f"{table.name}, column '{table.headers[name]}': {lost:,} cells give no age, and count as empty."
            findings.append(note("unread-numbers", seen, figures={"field": name, "cells": lost}))
    return replace(table, rows=rows, unsold=aged(table.unsold)).with_findings(*findings)


def _years_made(cells: NDArray[np.float64], when: NDArray[np.float64], header: str) -> NDArray[np.float64]:
    """A column that is headed as an age, as in the output of `hci check`, may hold ages already."""
    is_age = (np.abs(cells) < FIRST_YEAR) & ("age" in header_words(header))
    years = np.where(is_age, when - cells, cells)
    return np.where((years >= FIRST_YEAR) & (years <= when + _YEARS_AHEAD), years, np.nan)


def _which_index(market: Market, names: list[str]) -> Finding:
    figures = {"age": market.age or "constant", "fields": names}
    if market.age == "same-item":
        seen = "The index follows the same item as it ages, so it includes what an item gains or loses with age."
        return note("age", seen, figures=figures)
    seen = "The index holds age constant, so it leaves out what an item gains or loses with age."
    return note("age", seen, "To follow the same item as it ages, pass --age same-item.", figures=figures)
