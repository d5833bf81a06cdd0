"""`hci.ratio_study`: how well values match prices, by the assessors' measures."""

import os

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.baseline.ratio_study import COLUMNS, study_rows
from hci.errors import InputError, did_you_mean
from hci.files.cells import Column
from hci.files.locating import Input
from hci.files.numbers import read_numbers
from hci.files.sheets import open_sheet
from hci.markets.matching import find
from hci.tracking.store import is_address

_VALUES, _PRICES = ("value", "estimate", "assessed value"), ("price", "sale price")


def ratio_study(source: Baseline | Input, *, value: str | None = None, price: str | None = None) -> pd.DataFrame:
    """The median ratio of value to price, COD, PRD and PRB: for all items, and by class and price band.

    Args:
        source: A baseline, whose held-out items are studied, or a file or DataFrame of values and prices.
        value: The header of the file's values. The default is "value" or "estimate".
        price: The header of its prices. The default is "price" or "sale price".
    """
    if isinstance(source, Baseline):
        return _held_out(source)
    if isinstance(source, str | os.PathLike) and (os.path.isdir(source) or is_address(str(source))):
        return _held_out(load(source))
    sheet = open_sheet(source)
    cells, columns = sheet.frame(), []
    for option, wanted in {"--value": [value] if value else _VALUES, "--price": [price] if price else _PRICES}.items():
        if not (found := find(sheet.headers, wanted)):
            hint = did_you_mean(wanted[0], sheet.headers)
            raise InputError(f"{sheet.name}: has no column '{wanted[0]}'. Name one with {option} HEADER.{hint}")
        where = f"{sheet.name}, column '{sheet.headers[found[0]]}'"
        columns.append(read_numbers(Column.of(cells.iloc[:, found[0]]), where, likely=sheet.decimal).values)
    usable = np.all(np.array(columns) > 0, axis=0)
    if usable.sum() < 2:
        raise InputError(f"{sheet.name}: has under two rows with both a value and a price. Give a fuller file.")
    study = pd.DataFrame(study_rows(columns[0][usable], columns[1][usable]), columns=COLUMNS)
    lost = int((~usable).sum())
    study.attrs["warnings"] = [f"Rows left out, with no value or no price above 0: {lost:,}."] * bool(lost)
    return study


def _held_out(baseline: Baseline) -> pd.DataFrame:
    if (study := baseline.ratio_study).empty:
        raise InputError(
            "This baseline is from an earlier release, and its one model saw every item, so it has no held-out ratios. "
            "Train it again, or value a later file with `hci value --out` and give that file instead."
        )
    return study
