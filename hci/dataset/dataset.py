"""The rows that every method works on."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.options import ReadOptions
from hci.display import Shown, Summary
from hci.errors import InputError, did_you_mean
from hci.findings import Finding, Remarks
from hci.markets.auctions.names import NO_ARTIST, unattributed
from hci.markets.market import Market
from hci.markets.table import CleanTable, Source, nothing_left, rejections

Mask = NDArray[np.bool_]
Codes = NDArray[np.integer]


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Remarks, Shown):
    """Prices in time order, on one basis and in one currency, with an account of every row that was left out.

    `rows` holds the market's fields and nothing else. The bookkeeping is in the arrays that run along it.
    """

    rows: pd.DataFrame
    periods: Codes
    """Each row's position among `labels`."""
    files: Codes
    """Each row's position among `tables`."""
    lines: NDArray[np.int64]
    """Each row's line in its file."""
    labels: list[str]
    period: str | None
    """Such as "month". None where each file is a snapshot."""
    tables: Sequence[CleanTable]
    """Each file on the dataset's basis and in its currency, before any row was `dropped`."""
    as_read: Sequence[CleanTable]
    """Each file as it was read, from which another method can take another basis."""
    options: ReadOptions
    findings: tuple[Finding, ...] = ()
    dropped: tuple[pd.DataFrame, ...] = ()
    """What `leave_out` took, indexed by line: `reason`, `value`, `file`, `period` (its label) and `price`."""

    @property
    def market(self) -> Market:
        return self.tables[0].market

    @property
    def listings(self) -> bool:
        return self.market.rows == "listings"

    @property
    def scale(self) -> float:
        """Listings share the scale of `hci.score`, so that the curves overlay."""
        return 1000.0 if self.listings else 100.0

    @property
    def currency(self) -> str | None:
        return next((table.currency for table in self.tables if table.currency), None)

    @property
    def basis(self) -> str | None:
        """Whether auction prices are "hammer" or "with-premium". None where no file says."""
        return next((table.basis for table in self.tables if table.basis), None)

    @property
    def name(self) -> str:
        return self.tables[0].name + (f" and {len(self.tables) - 1} more" if len(self.tables) > 1 else "")

    def _view(self) -> Summary:
        span = " to ".join(dict.fromkeys([*self.labels[:1], *self.labels[-1:]]))
        title = f"Dataset({self.name}: {len(self.rows):,} rows of {self.market.name}, {span})"
        return Summary(title, table=self.rows, findings=self.findings)

    def definition(self, base: str | None = None) -> dict[str, str | None]:
        """What the values of an index of these rows mean, for `IndexSeries.definition`."""
        return {"market": self.market.name, "currency": self.currency, "basis": self.basis, "base": base}

    def has(self, field: str) -> bool:
        """Whether every file has the field."""
        return all(field in table.rows for table in self.tables)

    def require(self, field: str, purpose: str) -> None:
        if field not in self.market.names:
            hint = did_you_mean(field, self.market.names) or f" Its fields are {', '.join(self.market.names)}."
            raise InputError(f"{purpose} needs the field {field!r}, which the {self.market.name} market lacks.{hint}")
        if lacking := [table.name for table in self.tables if field not in table.rows]:
            raise InputError(
                f"{lacking[0]}: {purpose} needs a column for {field}. Name it with --column {field}=HEADER."
            )

    def require_periods(self) -> None:
        if len(self.labels) > 1:
            return
        mend = "Add other dates, or choose a shorter --period"
        if self.period is None:
            mend = "Give a file for each snapshot, or split the rows by their dates with --period"
        raise InputError(
            f"{self.name}: all prices fall in one period, {self.labels[0]}, and an index needs two. {mend}."
        )

    def codes(self, field: str) -> Codes:
        """A number for each of the field's values, and -1 for an empty cell."""
        column = self.rows[field]
        codes = (
            column.cat.codes.to_numpy() if isinstance(column.dtype, pd.CategoricalDtype) else pd.factorize(column)[0]
        )
        return codes.astype(np.int32, copy=False)

    def counts(self) -> Codes:
        return np.bincount(self.periods, minlength=len(self.labels))

    def position(self, base: str | int) -> int:
        wanted = str(base).strip().upper()
        if wanted not in (labels := [label.upper() for label in self.labels]):
            raise InputError(
                f"--base {base} is not one of the periods, which run from {self.labels[0]} to {self.labels[-1]}."
            )
        return labels.index(wanted)

    def span(self, position: int) -> slice:
        """The rows of one period."""
        return slice(*map(int, np.searchsorted(self.periods, [position, position + 1])))

    def lines_by_file(self, which: Mask | Codes | slice) -> Mapping[str, list[int]]:
        """Some rows as a `Finding` names them."""
        files, lines = self.files[which], self.lines[which]
        return {self.tables[file].name: np.sort(lines[files == file]).tolist() for file in np.unique(files)}

    def take(self, which: Mask | Codes | slice) -> "Dataset":
        """Some of the rows, for a calculation on a part. The account does not learn of the others."""
        along = {name: getattr(self, name)[which] for name in ("periods", "files", "lines")}
        return replace(self, rows=self.rows.iloc[which].reset_index(drop=True), **along)

    def leave_out(
        self, mask: Mask | pd.Series, reason: str, field: str | None = None, *, may_empty: bool = False
    ) -> "Dataset":
        """Count these rows as left out, showing `field` as the value at fault. Refuses to leave no row at all."""
        mask = np.asarray(mask)
        if not mask.any():
            return self
        prices = self.rows["price"].to_numpy() if "price" in self.rows else np.zeros(len(mask))
        sold = ~np.isnan(prices)
        gone = mask & sold  # an unsold lot is already counted
        values = self.rows[field][gone].astype("str").fillna("").to_numpy() if field else ""
        periods = pd.Categorical.from_codes(self.periods[gone], self.labels)
        dropped = rejections(self.lines[gone], reason, values).assign(
            file=self.files[gone], period=periods, price=prices[gone]
        )
        rest = replace(self.take(~mask), dropped=(*self.dropped, dropped))
        if not may_empty and not (sold & ~mask).any():
            raise InputError("\n".join(map(nothing_left, rest.sources())))
        return rest

    def with_known_artists(self, also: Collection[str] = ()) -> "Dataset":
        """Without the lots of unknown artists, of schools and of followers, unless their name is among `also`."""
        data = self
        for reason, names in unattributed(self.rows["artist"].cat.categories).items():
            data = data.leave_out(data.rows["artist"].isin(names.difference(list(also))), reason, "artist")
        return data if "" in also else data.leave_out(data.rows["artist"].isna(), NO_ARTIST)

    def with_findings(self, *findings: Finding) -> "Dataset":
        return replace(self, findings=(*self.findings, *findings))

    def trimmed(self) -> "Dataset":
        """Without the empty calendar periods at either end."""
        if self.period is None:
            return self
        first, last = int(self.periods[0]), int(self.periods[-1])
        return replace(self, periods=self.periods - first, labels=self.labels[first : last + 1])

    def dropped_from(self, file: int) -> pd.DataFrame:
        return pd.concat([rejections(), *(own.loc[own["file"] == file, ["reason", "value"]] for own in self.dropped)])

    def sources(self) -> tuple[Source, ...]:
        """What became of each file."""
        labels: Sequence[str | None] = self.labels if self.period is None else [None] * len(self.tables)
        return tuple(table.source(labels[file], self.dropped_from(file)) for file, table in enumerate(self.tables))
