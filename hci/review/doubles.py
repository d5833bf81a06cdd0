"""Sales that were entered twice, where no id shows it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset, Mask
from hci.dataset.sales_records import REPEAT
from hci.findings import Finding

_NARROWING = 0.2
"""With this share of a period's rows entered twice, its interval is too narrow by a sixth or so."""
_SHORTEST_FILE = 5
_ODDS = 10_000


def entered_twice(data: Dataset) -> Iterator[Finding]:
    """Without ids, two equal rows may be two sales. A long stretch of nothing but such rows is no coincidence."""
    if data.listings or not (doubled := _doubled(data)).any():
        return
    shares = np.bincount(data.periods, doubled) / np.maximum(np.bincount(data.periods), 1)
    advice = "Remove the copies. With an id for each item, as in --column id=HEADER, hci leaves them out."
    for position in np.flatnonzero(shares):
        period, own = data.labels[position], doubled & (data.periods == position)
        seen = (
            f"{period}: {shares[position]:.0%} of the sales were entered more than once. They count for too much, "
            "and any confidence interval is too narrow."
        )
        yield Finding(
            "entered-twice",
            "review" if shares[position] >= _NARROWING else "warning",
            seen,
            advice,
            "sales entered twice",
            period,
            figures={"share": float(shares[position])},
            rows=data.lines_by_file(own),
        )


def _doubled(data: Dataset) -> Mask:
    """The rows in runs of records that each come an even number of times, or each a multiple of three times.

    By chance a record does so half the time at most, so a run must be longer than a fair coin would give.
    """
    # The files' own rows, since a method that drops the items sold once leaves the doubled ones over-represented.
    found = np.zeros(len(data.rows), bool)
    gone = [own[own["reason"] == REPEAT] for own in map(data.dropped_from, range(len(data.tables)))]
    kept = (table.rows.drop(own.index) for table, own in zip(data.tables, gone, strict=True))
    hashes = [pd.util.hash_pandas_object(rows, index=False) for rows in kept]
    every = pd.concat(hashes, keys=range(len(hashes)))
    if data.period is None:
        every = every + every.index.get_level_values(0).to_numpy(np.uint64)  # snapshots are compared by another check
    records, distinct = pd.factorize(every)
    copies = np.bincount(records)
    shortest = max(min(np.log2(_ODDS * max(len(distinct), 1)), len(distinct)), _SHORTEST_FILE)
    in_run = np.zeros(len(distinct), bool)
    for times in (2, 3):
        multiple = copies % times == 0
        runs = np.cumsum(~multiple)
        in_run |= multiple & (np.bincount(runs, multiple)[runs] >= shortest)
    if in_run.any():
        found = pd.MultiIndex.from_arrays([data.files, data.lines]).isin(every.index[in_run[records]])
    return found
