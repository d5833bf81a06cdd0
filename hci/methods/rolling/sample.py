"""One window's rows, in a form that neither later periods nor the order of the file can change.

The loader spells each name as the whole file does most often, and numbers its levels among all the file's. Here names
become their keys, levels are the window's own, and rows are sorted by their hashes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.files.spelling import keys_of
from hci.hashing import Hashes, hash_text
from hci.markets.auctions.names import identities
from hci.markets.levels import TRAIT_SEPARATOR
from hci.markets.market import Market
from hci.methods.regression.least_squares import Codes, Floats
from hci.review.evidence import mixed

_CONSTANT, _BY_CHANCE = "constant", 1e-4
_PRODUCT_FROM = 6
"""An id that sells this often in one period names a product, and each of its sales is an item of its own."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The arrays run along `rows`, which holds the usable characteristics and texts."""

    market: Market
    rows: pd.DataFrame
    prices: Floats
    labels: list[str]
    periods: Codes
    """Each row's position among `labels`."""
    items: Hashes
    """The same for the same item in every window."""
    positions: Codes
    """Each row's place in the dataset."""
    unusable: dict[str, str]
    """The fields that would absorb a change in price, with the code of the reason."""

    @property
    def features(self) -> list[str]:
        return [field for field in self.market.features if field in self.rows]

    @property
    def texts(self) -> list[str]:
        return [field for field in self.market.texts if field in self.rows]


def sample_of(data: Dataset, labels: Sequence[str]) -> Sample:
    market, places = data.market, [data.labels.index(label) for label in labels]
    positions = np.arange(data.span(places[0]).start, data.span(places[-1]).stop)
    own, periods = data.rows.iloc[positions], np.searchsorted(places, data.periods[positions]).astype(np.int32)
    columns = {
        field: _plain(market, field, own[field])
        for field in [*market.features, *market.texts]
        if field in own and own[field].notna().any()
    }
    reasons = {field: _why_unusable(column, periods) for field, column in columns.items()}
    rows = pd.DataFrame({field: columns[field] for field in columns if not reasons[field]}, pd.RangeIndex(len(own)))
    hashes, none = {field: _hashes(field, column) for field, column in columns.items()}, np.zeros(len(own), np.uint64)
    lasting = mixed(none, sum((hashes[field] for field in hashes if field not in market.ages), none))
    items = np.where(own["id"].isna(), lasting, hash_text(own["id"])) if "id" in own else lasting
    prices = own["price"].to_numpy()
    order = np.lexsort((prices, sum(hashes.values(), none), items, periods))
    return Sample(
        market,
        rows.iloc[order].reset_index(drop=True),
        prices[order],
        list(labels),
        periods[order],
        _products_parted(items[order], hash_text(list(labels))[periods[order]]),
        positions[order],
        {field: reason for field, reason in reasons.items() if reason not in ("", _CONSTANT)},
    )


def _plain(market: Market, field: str, column: pd.Series) -> Floats | pd.Categorical:
    about = market.fields[field]
    if about.kind == "number":
        return column.to_numpy(float)
    levels = pd.Categorical(column).remove_unused_categories()
    names = levels.categories.astype("str")
    if about.kind == "grade":
        return levels
    if about.kind == "text":
        keys = names.tolist()
    elif about.kind == "traits":
        keys = ["/".join(sorted(keys_of(name.split(TRAIT_SEPARATOR)))) for name in names]
    else:
        keys = keys_of(names.tolist())
        if field == "artist":
            keys = _artists(names, keys)
    distinct, codes = np.unique(np.array(keys, object), return_inverse=True)
    return pd.Categorical.from_codes(np.append(codes, -1)[levels.codes], pd.Index(distinct, dtype="str"))


def _artists(names: pd.Index, keys: list[str]) -> list[str]:
    """An artist's key leaves out life dates and honours, unless they tell two namesakes apart."""
    shared = pd.Index(identities(names), dtype="str")
    return np.where(shared.duplicated(keep=False) | (shared == ""), keys, shared).tolist()


def _why_unusable(column: Floats | pd.Categorical, periods: Codes) -> str:
    """The rows are in the order of their periods."""
    codes, sizes = pd.factorize(column)[0], np.bincount(periods)
    if not (changes := np.diff(codes) != 0).any():
        return _CONSTANT
    # A period's cells may all be empty by chance, where it has few rows or the field is seldom filled.
    if (np.mean(codes < 0) ** sizes[np.bincount(periods, codes >= 0) == 0] < _BY_CHANCE).any():
        return "field-lacking"
    return "" if (changes & (np.diff(periods) == 0)).any() or sizes.max() == 1 else "field-explained"


def _hashes(field: str, column: Floats | pd.Categorical) -> Hashes:
    """An empty cell has 0, so the sum of an item's hashes stays as it is when a file gains a column."""
    if isinstance(column, pd.Categorical):
        cells = np.append(hash_text(column.categories.tolist()), np.uint64(0))[column.codes]
    else:
        cells = (column + 0.0).view(np.uint64)  # adding 0 turns -0 into 0
    return np.where(pd.isna(column), np.uint64(0), mixed(np.repeat(hash_text([field]), len(cells)), cells))


def _products_parted(items: Hashes, periods: Hashes) -> Hashes:
    alike = pd.Series(items).groupby([periods, items])
    many = alike.transform("size").to_numpy() >= _PRODUCT_FROM
    turns = mixed(items, alike.cumcount().to_numpy(np.uint64))
    return np.where(many, mixed(turns, periods), items)
