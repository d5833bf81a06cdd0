"""Records of sales that cannot be market prices: token prices, and exact repeats of an item's sale."""

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.dataset import Codes, Dataset, Mask
from hci.findings import Finding

TOKEN, REPEAT = "with a token price", "that repeat an earlier record of the same sale"
TOKEN_FACTOR = 1_000
_SPREADS = 5
_FEWEST = 30
_MOST_CLASHING = 0.05
_MAD_TO_SD = 1.4826


def market_sales(data: Dataset) -> Dataset:
    """Leave those records out, and name their lines in a finding. Listings are returned as they are."""
    if data.listings or data.rows.empty:
        return data
    for code, reason, find, field in (("token-price", TOKEN, _tokens, "price"), ("repeat", REPEAT, _repeats, "id")):
        if (found := find(data)).any():
            # It needs no message, since the account of rows left out has one. That names only the first lines.
            listed = Finding(code, figures={"rows": int(found.sum()), "reason": reason}, rows=data.lines_by_file(found))
            data = data.leave_out(found, reason, field).with_findings(listed)
    return data


def occasions(data: Dataset, unit: str = "day") -> Codes:
    """A number for each row's day or month. Rows without dates have their file's."""
    if "date" not in data.rows or data.rows["date"].isna().any():
        return data.files
    return periods.ordinals(data.rows["date"], unit)


def _tokens(data: Dataset) -> Mask:
    """Under a thousandth of the month's median, and either far outside its spread or no more than 1.

    A month with few sales borrows from those before it. Later months are never used, so a closed month stays as it was.
    """
    prices, found = data.rows["price"].to_numpy(), np.zeros(len(data.rows), bool)
    sold = np.flatnonzero(~np.isnan(prices))
    if not len(sold) or prices[sold].min() * TOKEN_FACTOR > prices[sold].max():
        return found
    months = occasions(data, "month")
    sold = sold[np.argsort(months[sold], kind="stable")]
    logs, edges = np.log(prices[sold]), np.flatnonzero(np.diff(months[sold])) + 1
    for start, stop in zip([0, *edges], [*edges, len(sold)], strict=True):
        peers, own = logs[max(min(start, stop - _FEWEST), 0) : stop], logs[start:stop]
        under = (middle := np.median(peers)) - own
        if (low := under > np.log(TOKEN_FACTOR)).any():
            spread = _MAD_TO_SD * np.median(np.abs(peers - middle))
            found[sold[start:stop]] = low & ((under > _SPREADS * spread) | (own <= 0))
    return found


def _repeats(data: Dataset) -> Mask:
    """Rows that equal an earlier one in every field, the id among them.

    An id that often has different prices on one day names a product, not an item. Two of its sales can be alike.
    That too is judged on the sales up to each month.
    """
    found = np.zeros(len(data.rows), bool)
    if "id" not in data.rows:
        return found
    ids, days = data.codes("id").astype(np.int64), occasions(data)
    known = np.flatnonzero((ids >= 0) & data.rows["price"].notna().to_numpy())
    keys = ids[known] * (np.ptp(days) + 1) + days[known] - days.min()
    shared = pd.Series(keys).duplicated(keep=False).to_numpy()
    rows = data.rows.iloc[known[shared]].assign(id=keys[shared])
    clashes = (rows.duplicated("id") & ~rows.duplicated(["id", "price"])).to_numpy()
    months = (months := occasions(data, "month"))[known] - months.min()
    so_far = np.bincount(months).cumsum()
    of_items = np.bincount(months[shared], clashes, len(so_far)).cumsum() <= np.maximum(_MOST_CLASHING * so_far, 1)
    found[known[shared]] = rows.duplicated().to_numpy() & of_items[months[shared]]
    return found
