"""Absorbed trend: a field gives the date away, so the model credits the market's move to that field."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hci.dataset.ages import decimal_years
from hci.dataset.dataset import Codes, Dataset
from hci.dataset.explained import share_explained
from hci.findings import Finding

GIVES_AWAY = 0.5
_LEAST_LEFT = 0.02
_FEWEST_LEVELS = 12


def absorbed_trend(
    data: Dataset, fields: Sequence[str], groups: Codes | None, periods: Sequence[str]
) -> Iterator[Finding]:
    """A review of each of `periods`, the last with the message. `groups` is the absorbed category of each row."""
    share, named = date_explained(data, fields, groups)
    if share < GIVES_AWAY:
        return
    seen = (
        f"Among items that are otherwise alike, {' and '.join(named)} can explain {share:.0%} of the dates' variance. "
        "The model may take the market's move for the effect of that, and leave it out of the index."
    )
    advice = f"If {named[0]} changes with time and not with quality, pass --without {named[0]}."
    for period in periods:
        words = (seen, advice) if period == periods[-1] else ("", "")
        figures = {"fields": named, "share": share}
        yield Finding("absorbed-trend", "review", *words, f"{named[0]} gives the date away", period, figures=figures)


def date_explained(data: Dataset, fields: Sequence[str], groups: Codes | None) -> tuple[float, list[str]]:
    """The largest share of the date's variance within `groups` that fields explain, and which they are.

    Each field is tried alone, and then the numbers together, as an age and a year of making would need.
    """
    time = decimal_years(data.rows["date"].to_numpy()) if data.period else data.periods.astype(float)
    if (left := 1 - (known := share_explained(time, None, groups))) < _LEAST_LEFT:
        return 0.0, []
    kinds, shares = data.market.fields, {}
    numbers = [field for field in fields if kinds[field].kind == "number"]
    for field in fields:
        if field in numbers:
            shares[field] = share_explained(time, data.rows[field].to_numpy(float), groups)
        elif kinds[field].kind == "category" and (codes := data.codes(field) + 1).max() >= _FEWEST_LEVELS:
            joint = codes if groups is None else pd.factorize(groups.astype(np.int64) * (codes.max() + 1) + codes)[0]
            shares[field] = share_explained(time, None, joint)
    if not shares:
        return 0.0, []
    best = max(shares, key=shares.__getitem__)
    if (share := (shares[best] - known) / left) >= GIVES_AWAY or len(numbers) < 2:
        return share, [best]
    matrix = data.rows[numbers].to_numpy(float)
    if (together := (share_explained(time, matrix, groups) - known) / left) < GIVES_AWAY:
        return max(share, together), [best]
    without = {name: share_explained(time, np.delete(matrix, at, axis=1), groups) for at, name in enumerate(numbers)}
    return together, sorted(numbers, key=without.__getitem__)[:2]
