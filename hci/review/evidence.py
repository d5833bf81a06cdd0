"""What a method hands to the review about one period. Nothing in it is particular to a method or a market."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.baseline.outliers import OUTLIER
from hci.dataset.dataset import Codes, Dataset
from hci.hashing import BUCKETS, Hashes, absorb, hash_text
from hci.markets.market import FEATURE_KINDS, Market

Along = TypeVar("Along", bound=np.ndarray)
Pull = Literal["ratio", "log", "bounded"]
"""A row moves the index by its price over its expected price, by the logarithm of that, or only up to a limit."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """The arrays run along `rows`."""

    period: str
    market: Market
    rows: pd.DataFrame
    keys: Hashes
    """The same for the same item in every period."""
    residuals: Floats | None = None
    """Log price less the model's, about any centre. NaN where the model has none."""
    weights: Floats | None = None
    """Each row's weight in the period's value, on any scale."""
    classes: Codes | None = None
    """Parts of the market that the method lets move apart."""
    left_out: Mapping[str, int] = field(default_factory=dict)
    value_left_out: float = 0.0
    places: Dataset | None = None
    """The same rows with their files and lines, if they are at hand."""
    lost: Sequence[pd.DataFrame] = ()
    """The rows that were left out, by line, with their `reason` and `file`."""
    pull: Pull = "log"
    fields: Collection[str] | None = None
    """Those that the model prices by, whose empty cells matter. None means all."""

    @property
    def by_id(self) -> bool:
        return "id" in self.rows and bool(self.rows["id"].count())


def evidence_of(
    data: Dataset,
    position: int,
    residuals: Floats | None = None,
    weights: Floats | None = None,
    classes: Codes | None = None,
    kinds: Hashes | None = None,
) -> Evidence:
    """One period of a dataset. The arrays run along that period's rows, and `kinds` hashes their characteristics."""
    span, label = data.span(position), data.labels[position]
    own: Dataset = data if span.stop - span.start == len(data.rows) else data.take(span)
    if not (sold := own.rows["price"].notna().to_numpy()).all():
        own = own.take(sold)
        residuals, weights = part(residuals, sold), part(weights, sold)
        classes, kinds = part(classes, sold), part(kinds, sold)
    gone = [rows[rows["period"] == label] for rows in data.dropped]
    # A typing error's price is no measure of what was lost.
    value = sum(float(rows["price"][rows["reason"] != OUTLIER].sum()) for rows in gone)
    lost = [*(data.tables[file].rejected.assign(file=file) for file in files_within(data, position)), *gone]
    keys, counts = item_keys(own.rows, data.market, kinds), count_reasons(lost)
    return Evidence(label, data.market, own.rows, keys, residuals, weights, classes, counts, value, own, lost)


def part(along: Along | None, rows: slice | NDArray[np.bool_]) -> Along | None:
    return None if along is None else cast(Along, along[rows])


def files_within(data: Dataset, position: int) -> list[int]:
    """The files that lie wholly in one period. A row that could not be read has a period only through its file."""
    if data.period is None:
        return [position]
    span = data.span(position)
    inside = np.bincount(data.files[span], minlength=len(data.tables))
    if len(data.tables) == 1:
        return [0] if inside[0] == len(data.files) else []
    return np.flatnonzero((inside > 0) & (inside == np.bincount(data.files, minlength=len(data.tables)))).tolist()


def count_reasons(parts: list[pd.DataFrame]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for rows in filter(len, parts):
        for reason, count in rows["reason"].value_counts().items():
            counts[str(reason)] = counts.get(str(reason), 0) + int(count)
    return dict(sorted(counts.items(), key=lambda pair: (-pair[1], pair[0])))


def item_keys(rows: pd.DataFrame, market: Market, kinds: Hashes | None = None) -> Hashes:
    """By id, and by characteristics for a row that has none.

    With `kinds`, an id that comes back on another item is another key, so row numbers cannot pass for ids.
    """
    missing = rows["id"].isna().to_numpy() if "id" in rows else np.ones(len(rows), bool)
    if missing.all():
        return _kinds(rows, market) if kinds is None else kinds
    keys = hash_text(rows["id"])
    if kinds is not None:
        keys = mixed(keys, kinds & np.uint64(BUCKETS - 1))
    if missing.any():
        keys[missing] = _kinds(rows[missing], market) if kinds is None else kinds[missing]
    return keys


def mixed(hashes: Hashes, values: NDArray[np.uint64]) -> Hashes:
    result = hashes.copy()
    absorb(result, np.require(values, requirements=["C", "W"]), np.arange(len(values), dtype=np.int32))
    return result


def characteristics(rows: pd.DataFrame, market: Market) -> list[str]:
    return [name for name, about in market.fields.items() if name in rows and about.kind in FEATURE_KINDS]


def _kinds(rows: pd.DataFrame, market: Market) -> Hashes:
    hashes = mixed(np.zeros(len(rows), np.uint64), np.zeros(len(rows), np.uint64))
    for name in characteristics(rows, market):
        codes, values = pd.factorize(rows[name], use_na_sentinel=False)
        absorb(hashes, hash_text([str(value) for value in values]), codes.astype(np.int32))
    return hashes
