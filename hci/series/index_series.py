"""The one result type that every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from hci.intake.table import Source

COLUMNS = ["period", "index", "lower", "upper", "n", "status"]
OK = "ok"
WHOLE = "all"


@dataclass(frozen=True, eq=False)
class IndexSeries:
    """An index, a row per period in time order.

    A period with no value keeps its row, with NaN for `index` and the reason in `status`.
    """

    rows: pd.DataFrame
    """`COLUMNS`, and optionally `change_se`: the standard error of the log change since the previous value."""
    method: str
    """The function of `hci` that made it, such as "score" or "sets"."""
    level: float = 0.95
    name: str = ""
    groups: pd.DataFrame | None = None
    """Sub-indices: `group` and `COLUMNS`."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Plain JSON. `getattr(hci, method)(sources=files, **settings)` makes the series again."""
    sources: tuple[Source, ...] = ()
    baseline: Mapping[str, Any] | None = None
    """The frozen model behind it, as plain JSON: `Baseline.summary()`."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """The method's details. A table with a `period` column is stored period by period. A name that starts with an
    underscore is state that the method carries from one period to the next, and is not shown."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """The index as a table. With sub-indices it gains `group`, in which the whole index is "all"."""
        if self.groups is None:
            return self.rows[COLUMNS].reset_index(drop=True)
        both = pd.concat([self.rows.assign(group=WHOLE), self.groups], ignore_index=True)
        return both[[*COLUMNS, "group"]]

    def __repr__(self) -> str:
        return f"IndexSeries({self.name or self.method})\n{self.to_frame()}"
