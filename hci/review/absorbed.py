"""Absorbed trend: a field gives the date away, so the model credits the market's move to that field."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hci.dataset.ages import decimal_years
from hci.dataset.dataset import Codes, Dataset
from hci.dataset.explained import Floats, share_explained, within
from hci.findings import Finding

GIVES_AWAY, FOLLOWS = 0.5, 0.1
"""Shares of the dates' variance. A number that only follows the date must also account for a large move."""
_LARGE_MOVE = np.log(1.15)
_LEAST_LEFT = 0.02
_FEWEST_LEVELS = 12


def absorbed_trend(
    data: Dataset, fields: Sequence[str], groups: Codes | None, periods: Sequence[str], absorbed: Sequence[str] = ()
) -> Iterator[Finding]:
    """A review of each of `periods`, the last with the message. `groups` are the levels of the `absorbed` fields."""
    groups = np.zeros(len(data.rows), np.int64) if groups is None else groups
    if (suspect := next(_suspects(data, fields, groups), None)) is None:
        return
    share, named, move = suspect
    if data.market.fields[named[0]].kind == "category":  # either of the two may be the one that changes with time
        named = [*named, *absorbed]
    names, size = " and ".join(named), f" That could move the index by about {move:.0%}." if move else ""
    seen = (
        f"Among items that are otherwise alike, {names} can explain {share:.0%} of the dates' variance. The model may "
        f"take the market's move for an effect of {'these fields' if len(named) > 1 else 'this field'}.{size}"
    )
    advice = "Use --without to leave out a field that changes with time, or that is known only after the sale."
    figures = {"fields": named, "share": share, "could_move": move}
    for period in periods:
        words = (seen, advice) if period == periods[-1] else ("", "")
        yield Finding("absorbed-trend", "review", *words, f"the date shows in {names}", period, figures=figures)


def _suspects(data: Dataset, fields: Sequence[str], groups: Codes) -> Iterator[tuple[float, list[str], float | None]]:
    """A share of the dates' variance within `groups`, the fields that explain it, and their effect if it is known."""
    time = decimal_years(data.rows["date"].to_numpy()) if data.period else data.periods.astype(float)
    if (left := 1 - (known := share_explained(time, None, groups))) < _LEAST_LEFT:
        return

    def explained(numbers: Floats | None, levels: Codes) -> float:
        return (share_explained(time, numbers, levels) - known) / left

    kinds = data.market.fields
    numbers = [field for field in fields if kinds[field].kind == "number"]
    matrix = data.rows[numbers].to_numpy(float)
    alone = {field: explained(matrix[:, at], groups) for at, field in enumerate(numbers)}
    for field in sorted(alone, key=alone.__getitem__, reverse=True):
        if alone[field] >= GIVES_AWAY:
            yield alone[field], [field], None
        follows = alone[field] >= FOLLOWS and field != data.market.unit
        if follows and (move := _move(data, data.rows[field].to_numpy(float), groups, time)) >= _LARGE_MOVE:
            yield alone[field], [field], float(np.expm1(move))
    for field in (field for field in fields if kinds[field].kind == "category"):
        codes = data.codes(field) + 1
        if codes.max() >= _FEWEST_LEVELS and (share := explained(None, _crossed(groups, codes))) >= GIVES_AWAY:
            yield share, [field], None
    if len(numbers) > 1 and (share := explained(matrix, groups)) >= GIVES_AWAY:  # such as an age and a year of making
        without = {field: explained(np.delete(matrix, at, axis=1), groups) for at, field in enumerate(numbers)}
        yield share, sorted(numbers, key=without.__getitem__)[:2], None


def _move(data: Dataset, values: Floats, groups: Codes, time: Floats) -> float:
    """The number's price within a period, times its drift from the first date to the last."""
    known = np.isfinite(values)
    values, groups, time, logs = values[known], groups[known], time[known], np.log(data.rows["price"].to_numpy()[known])
    return abs(
        _slope(values, logs, _crossed(groups, data.periods[known])) * _slope(time, values, groups) * np.ptp(time)
    )


def _slope(x: Floats, y: Floats, groups: Codes) -> float:
    x = within(x, groups)
    return float(x @ y / (x @ x)) if np.abs(x).max() > 1e-9 else 0.0


def _crossed(groups: Codes, codes: Codes) -> Codes:
    crossed: Codes = pd.factorize(groups.astype(np.int64) * (int(codes.max()) + 1) + codes)[0]
    return crossed
