"""An index and its sub-indices as one long table, which is how the ledger and the transforms work on them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hci.series.index_series import COLUMNS, IndexSeries
from hci.series.timeline import in_order

LEVELS = ["index", "lower", "upper"]
HEADLINE = ""
"""The `group` of the index itself."""


def stacked(series: IndexSeries) -> pd.DataFrame:
    """`group`, `COLUMNS` and `change_se`, the index itself first."""
    parts = [series.rows.assign(group=HEADLINE), *([] if series.groups is None else [series.groups])]
    values = pd.concat(parts, ignore_index=True).reindex(columns=["group", *COLUMNS, "change_se"])
    return values.astype(
        dict.fromkeys(["group", "period", "status"], "str") | dict.fromkeys([*LEVELS, "change_se"], float)
    )


def unstacked(values: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """`IndexSeries.rows` and `IndexSeries.groups`."""
    values = in_time_order(values)
    count = values["n"].astype(float)
    values = values.assign(n=count.astype("Int64" if count.isna().any() else "int64"))
    whole = values["group"] == HEADLINE
    with_errors = "change_se" in values and values["change_se"][whole].notna().any()
    rows = values.loc[whole, COLUMNS + ["change_se"] * int(with_errors)].reset_index(drop=True)
    return rows, None if whole.all() else values.loc[~whole, ["group", *COLUMNS]].reset_index(drop=True)


def in_time_order(values: pd.DataFrame) -> pd.DataFrame:
    """Group by group as they first came, and period by period within each."""
    time = pd.Index(in_order(values["period"].unique())).get_indexer(values["period"])
    return values.iloc[np.lexsort([time, pd.factorize(values["group"])[0]])].reset_index(drop=True)


def scaled(values: pd.DataFrame, factors: Mapping[str, float]) -> pd.DataFrame:
    """Multiply each group by its factor. A group that has none takes the index's."""
    factor = values["group"].map(factors).astype(float).fillna(factors[HEADLINE])
    return values.assign(**{column: values[column] * factor for column in LEVELS})
