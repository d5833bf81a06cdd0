"""A dataset as the artist methods take it: dated hammer prices of known artists, oldest first."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci import periods
from hci.dataset.cleaning import Demands
from hci.dataset.dataset import Dataset
from hci.dataset.loading import Needs, Sources, load, options_for
from hci.errors import InputError, did_you_mean
from hci.files.spelling import key
from hci.findings import Finding, sentences, warning

CURRENCY = "GBP"
BASE_VALUE = 1000
THIN = 10
LEADING = 200
"""How many artists have their history kept, so that a ledger and a report stay small."""


@dataclass(frozen=True, eq=False)
class Sales:
    data: Dataset
    artists: pd.Index
    artist: NDArray[np.uint32]
    """Each lot's position in `artists`."""
    month: NDArray[np.int64]
    """Each lot's ordinal."""
    first: int
    last: int
    """The months of the first and last sales."""
    settings: dict[str, Any]

    @property
    def lots(self) -> pd.DataFrame:
        """`price` is NaN for an unsold lot."""
        return self.data.rows

    @property
    def name(self) -> str:
        return self.data.name

    @property
    def span(self) -> str:
        return f"{month_label(self.first)} to {month_label(self.last)}"

    def annotate(self, frame: pd.DataFrame, findings: Iterable[Finding]) -> pd.DataFrame:
        """Give a plain table the account that an `IndexSeries` carries, as JSON in its `attrs`."""
        every = [*self.data.findings, *findings]
        frame.attrs = {
            "sources": [asdict(source) for source in self.data.sources()],
            "notes": list(sentences(every, "note")),
            "warnings": list(sentences(every, "warning", "review")),
            "findings": [finding.to_dict() for finding in every],
        }
        return frame


def several(given: Any) -> tuple[Any, ...]:
    """One value where a list is expected is a list of one."""
    if given is None:
        return ()
    return tuple(given) if isinstance(given, Sequence) and not isinstance(given, str) else (given,)


def month_label(month: int) -> str:
    return periods.label(month, "month")


def parse_month(option: str, text: str | None) -> int | None:
    if text is None:
        return None
    parsed = periods.parse_label(text)
    if parsed is None or parsed[0] != "month":
        raise InputError(f"{option} takes a month, such as 2020-04, not {text!r}.")
    return parsed[1]


def load_sales(sources: Sources, houses: Sequence[str] = (), *, with_unsold: bool = False, **reading: Any) -> Sales:
    options, houses = options_for(sources, reading, market="art"), several(houses)
    demands = Demands(("artist", *(["house"] if houses else [])))
    data = load(sources, options, "month", Needs("hammer", CURRENCY, unsold=with_unsold, demands=demands))
    data = _of_houses(data.with_known_artists(), houses)
    month, sold = periods.ordinals(data.rows["date"], "month"), data.rows["price"].notna().to_numpy()
    return Sales(
        data.with_findings(*_bare_years(data)),
        data.rows["artist"].cat.categories,
        data.codes("artist").astype(np.uint32),
        month,
        int(month[sold.argmax()]),
        int(month[::-1][sold[::-1].argmax()]),
        ({"houses": sorted(houses)} if houses else {}) | options_for(sources, reading).settings(),
    )


def _bare_years(data: Dataset) -> list[Finding]:
    """Bare years under "Date" or "End date" are as likely the work's, or the artist's death, as the sale's."""
    return [
        warning(
            "bare-years",
            f"{table.name}: '{table.headers['date']}' holds only years ({days.min():%Y} to {days.max():%Y}), so each "
            "year's sales all count in its January.",
            "If they are the works' years, name the sales' dates with --column date=HEADER.",
        )
        for table in data.tables
        if table.found("coarse-dates") and ((days := table.rows["date"]).dt.day_of_year == 1).mean() > 0.5
    ]


def _of_houses(data: Dataset, houses: Sequence[str]) -> Dataset:
    if not houses:
        return data
    column, wanted = data.rows["house"], set(map(key, houses))
    selling = {key(house): house for house in column[data.rows["price"].notna()].dropna().unique()}
    absent = [
        f"--house {house!r} made no sale here.{did_you_mean(house, selling.values())}"
        for house in houses
        if key(house) not in selling
    ]
    if wanted.isdisjoint(selling):
        raise InputError(f"{data.name}: there are no sales to use. {absent[0]}")
    listed = column.isin([house for house in column.cat.categories if key(house) in wanted])
    data = data.leave_out(~listed, "from a house that is not listed", "house")
    return data.with_findings(*(warning("absent-house", text) for text in absent))
