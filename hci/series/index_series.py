"""The one result type that every method returns."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from hci.display import Shown, Summary
from hci.findings import Finding, distinct, from_sentences, sentences
from hci.markets.table import Source
from hci.series.marks import OK, read_status, shown, status_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["period", "index", "lower", "upper", "n", "status"]
WHOLE = "all"


@dataclass(frozen=True, eq=False, repr=False)
class IndexSeries(Shown):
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
    """These two are the text of `findings`. Any other text that is given becomes a finding."""
    findings: tuple[Finding, ...] = ()
    """All that there is to say, of the run and of each period. Each `status` is made from them."""
    covariance: pd.DataFrame | None = None
    """Of the logarithms of the values, with the periods that have one as its index and its columns."""
    group_covariances: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """The same for each sub-index."""
    definition: Mapping[str, Any] = field(default_factory=dict)
    """Plain JSON: facts that define it and are no settings, such as its currency, or the series that it is made of."""

    def __post_init__(self) -> None:
        findings = distinct([*self.findings, *from_sentences(self.notes, self.warnings)])
        by_row: dict[tuple[str | None, str | None], list[Finding]] = defaultdict(list)
        for finding in findings:
            by_row[finding.group, finding.period].append(finding)
        stated: list[Finding] = []

        def with_statuses(table: pd.DataFrame, groups: list[str | None]) -> pd.DataFrame:
            statuses, given = [], table["status"].tolist() if "status" in table else [OK] * len(table)
            for group, period, status in zip(groups, table["period"].tolist(), given, strict=True):
                own = by_row.get((group, period), [])
                said = {words for finding in own for words in (shown(finding), finding.shown_status)}
                read = read_status(status) if isinstance(status, str) and status != OK else []
                stated.extend(new := [f.at(period, group) for f in read if shown(f) not in said])
                statuses.append(status_of([*new, *own]) if own or new else OK)
            return table.assign(status=pd.array(statuses, dtype="str"))

        settled: dict[str, Any] = {"rows": with_statuses(self.rows, [None] * len(self.rows))}
        if self.groups is not None:
            settled["groups"] = with_statuses(self.groups, self.groups["group"].tolist())
        settled |= {"notes": sentences(findings, "note"), "warnings": sentences(findings, "warning", "review")}
        for name, value in {**settled, "findings": (*findings, *stated)}.items():
            object.__setattr__(self, name, value)

    def with_findings(self, *findings: Finding) -> "IndexSeries":
        return replace(self, findings=(*self.findings, *findings))

    def has(self, code: str) -> pd.Series:
        """Along `rows`: whether the period has a finding with this code."""
        return self.rows["period"].isin({f.period for f in self.findings if f.code == code and f.group is None})

    def to_frame(self) -> pd.DataFrame:
        """The index as a table. With sub-indices it gains `group`, in which the whole index is "all"."""
        if self.groups is None:
            return self.rows[COLUMNS].reset_index(drop=True)
        both = pd.concat([self.rows.assign(group=WHOLE), self.groups], ignore_index=True)
        return both[[*COLUMNS, "group"]]

    def to_pandas(
        self, column: Literal["index", "lower", "upper", "n", "status"] = "index", *, year_starts: int | None = None
    ) -> pd.Series:
        """One column of the whole index, with a `PeriodIndex`. Snapshots with no dates keep their names instead.

        year_starts: the month, from 2 to 12, in which fiscal years start. Without it they keep their labels.
        """
        from hci.series.converting import period_index

        values = self.rows[column].set_axis(period_index(list(self.rows["period"]), year_starts))
        return values.rename(self.name or column if column == "index" else column)

    def summary(self) -> Summary:
        """The latest value, its changes with their confidence intervals, and what needs attention."""
        from hci.series import showing

        return showing.summary(self)

    def plot(self, ax: "Axes | None" = None, *, label: str | None = None) -> "Axes":
        """Draw the index with its confidence band, and mark the periods that have a warning or need review.

        ax: the matplotlib axes to draw on. By default, those of a new figure.
        label: the line's name in the legend.
        """
        from hci.series import showing

        return showing.plot(self, ax, label)

    def _view(self) -> Summary:
        groups = "" if self.groups is None else f", {self.groups['group'].nunique():,} sub-indices"
        title = f"IndexSeries({self.name or self.method}: {len(self.rows):,} periods{groups})"
        known = self.rows[COLUMNS].dropna(axis=1, how="all")
        return Summary(title, table=known, findings=self.findings)
