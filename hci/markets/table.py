"""The clean table, and the account of how it came from a file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date as Date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci import periods
from hci.display import Shown, Summary
from hci.findings import Finding, Remarks
from hci.markets.market import BUILT_IN, Market, load_market

EXAMPLES = 5
UNSOLD = "unsold"
CONVERTED = "converted"
"""The code of the finding that prices are no longer in the currency of their sale."""


@dataclass(frozen=True)
class LeftOut:
    reason: str
    count: int
    values: tuple[str, ...] = ()
    """The commonest offending values."""
    lines: tuple[int, ...] = ()
    """The first line numbers."""

    def __str__(self) -> str:
        values = f": {', '.join(map(repr, self.values))}" if self.values else ""
        more = ", ..." if self.count > len(self.lines) else ""
        return f"{self.count:,} {self.reason}{values} (line {', '.join(map(str, self.lines))}{more})"


@dataclass(frozen=True)
class Source:
    """What became of one file. Rows read = kept + left out."""

    name: str
    sha256: str
    kept: int
    left_out: tuple[LeftOut, ...] = ()
    path: str | None = None
    """Absolute; None for a DataFrame."""
    period: str | None = None
    """The one period that the file gave, where each file is a snapshot."""

    @property
    def read(self) -> int:
        return self.kept + sum(group.count for group in self.left_out)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Source":
        """The inverse of `dataclasses.asdict` and a trip through JSON."""
        groups = (LeftOut(g["reason"], g["count"], tuple(g["values"]), tuple(g["lines"])) for g in stored["left_out"])
        return cls(**{**stored, "left_out": tuple(groups)})


def nothing_left(source: Source) -> str:
    reasons = "".join(f"\n  {group}" for group in source.left_out)
    return f"{source.name}: no row can be used. `hci check` shows how it was read. Left out:{reasons}" + (
        f"\n{advice}" if (advice := better_market(source.left_out)) else ""
    )


def better_market(groups: Sequence[LeftOut]) -> str:
    """Advice that names the built-in market which is made of most of these rows, if there is one."""
    for name in BUILT_IN:
        reasons = [reason for only in load_market(name).only for reason in only.reasons]
        if sum(group.count if group.reason in reasons else -group.count for group in groups) > 0:
            return f"Such rows have a market of their own: pass --market {name}, or use a baseline trained with it."
    return ""


def snapshot_label(name: str, day: Date | None) -> str:
    """The period that a file stands for: its date, else a week, month or quarter in its name, else its name."""
    if day:
        return day.isoformat()
    stem = re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$", "", name)
    found = re.search(r"(?<![\d-])\d{4}-(W\d\d|Q\d|\d\d)(?![\d-])", stem)
    return found[0] if found and periods.parse_label(found[0]) else stem


def rejections(lines: Any = (), reason: Any = "", values: Any = "") -> pd.DataFrame:
    """Rows for `CleanTable.rejected`."""
    index = pd.Index(np.asarray(lines, dtype=np.int64), name="line")
    return pd.DataFrame({"reason": reason, "value": values}, index=index, dtype="str")


def left_out(rejected: pd.DataFrame) -> tuple[LeftOut, ...]:
    """Those rows by their reason, the commonest first."""
    groups = [
        LeftOut(
            str(reason),
            len(group),
            tuple(group["value"][group["value"] != ""].value_counts().index[:EXAMPLES]),
            tuple(int(line) for line in np.sort(group.index)[:EXAMPLES]),
        )
        for reason, group in rejected.groupby("reason")
    ]
    return tuple(sorted(groups, key=lambda group: -group.count))


@dataclass(frozen=True, eq=False, repr=False)
class CleanTable(Remarks, Shown):
    """One file, understood."""

    rows: pd.DataFrame
    """The kept rows, indexed by line number, with a column for each of the market's fields that the file has.
    `price` is the total. Numbers are floats, `date` is datetime64, `id` is text, and the rest are categoricals, in
    which an empty cell is NaN unless the market gives it a level."""
    rejected: pd.DataFrame
    """The rows left out, indexed by line number: `reason`, and the `value` at fault."""
    market: Market
    name: str
    sha256: str
    path: str | None = None
    date: Date | None = None
    """The snapshot's date, from `--date` or the file's name."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The column that was taken for each field."""
    price_basis: str = ""
    currency: str | None = None
    """The currency of every row, where the file states one. A file that mixes them has a `currency` column instead."""
    unsold: pd.DataFrame = field(default_factory=pd.DataFrame)
    """In a market of sales, the lots that found no buyer: shaped like `rows`, and counted in `rejected`."""
    findings: tuple[Finding, ...] = ()
    basis: str | None = None
    """Whether auction prices are "hammer" or "with-premium", once the loader knows."""
    reduced: bool = False
    """Whether a retailer's sale prices took the place of its usual ones."""
    date_range: tuple[Date, Date] | None = None
    """The first and last date in its date column."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The keywords that `hci.read` was given."""

    @property
    def label(self) -> str:
        return snapshot_label(self.name, self.date)

    def _view(self) -> Summary:
        source = self.source()
        title = f"CleanTable({self.name}: {source.kept:,} of {source.read:,} rows kept, as {self.market.name})"
        facts = {"Left out": "; ".join(map(str, source.left_out[:EXAMPLES]))} if source.left_out else {}
        return Summary(title, facts, self.rows, self.findings)

    def leave_out(self, mask: NDArray[np.bool_] | pd.Series, reason: str, field: str | None = None) -> "CleanTable":
        """Move rows to `rejected`, showing `field` as the value at fault."""
        mask = np.asarray(mask)
        if not mask.any():
            return self
        values = self.rows[field][mask].astype("str").fillna("").to_numpy() if field else ""
        rejected = pd.concat([self.rejected, rejections(self.rows.index[mask], reason, values)])
        return replace(self, rows=self.rows[~mask], rejected=rejected)

    def without(self, dropped: pd.DataFrame) -> "CleanTable":
        """Move rows to `rejected`. `dropped` is shaped like it."""
        if dropped.empty:
            return self
        return replace(self, rows=self.rows.drop(dropped.index), rejected=pd.concat([self.rejected, dropped]))

    def with_findings(self, *findings: Finding) -> "CleanTable":
        return replace(self, findings=(*self.findings, *findings))

    def found(self, code: str, field: str | None = None) -> bool:
        return any(f.code == code and field in (None, f.figures.get("field")) for f in self.findings)

    def currencies(self, rows: pd.DataFrame) -> pd.Series:
        """The currency of each of its sold or unsold rows; NaN where none is stated."""
        return rows["currency"] if "currency" in rows else pd.Series(self.currency, index=rows.index, dtype="category")

    def source(self, period: str | None = None, dropped: pd.DataFrame | None = None) -> Source:
        """`dropped` are the rows that a method left out later, shaped like `rejected`."""
        rejected = pd.concat([self.rejected, dropped])
        kept = len(self.rows) + len(self.rejected) - len(rejected)
        return Source(self.name, self.sha256, kept, left_out(rejected), self.path, period)
