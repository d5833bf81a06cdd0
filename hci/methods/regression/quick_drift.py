"""How far quick resales move a repeat-sales index in all. Their effect in each period may be small, but it adds up."""

from collections.abc import Iterator

import numpy as np

from hci.dataset.dataset import Dataset
from hci.findings import Finding, warning
from hci.methods.regression.effects import Effects
from hci.methods.regression.pair_fit import fit_weighted
from hci.methods.resales import Pairs
from hci.review.records import LEAVE_OUT_QUICK, QUICK

_LEAST_MOVE = 0.02


def quick_drift(data: Dataset, pairs: Pairs, whole: Effects, base: int, weighting: str) -> Iterator[Finding]:
    if data.listings or pairs.held is None or (quick := pairs.held < QUICK).all() or not quick.any():
        return
    count, slow = len(data.labels), pairs.take(~quick)
    rest = Effects.of(fit_weighted(slow, count, weighting), slow.touching(count), "robust")
    if len(both := np.flatnonzero(whole.linked_to(base) & rest.linked_to(base))) < 2:
        return
    first, last = both[0], both[-1]
    move = whole.values[last] - whole.values[first] - rest.values[last] + rest.values[first]
    if abs(move) > np.fmax(rest.error(first, last), _LEAST_MOVE):
        yield warning(
            "quick-drift",
            f"{quick.sum():,} of {len(quick):,} pairs were resold within {QUICK} months. They move the change from "
            f"{data.labels[first]} to {data.labels[last]} by {np.expm1(move):+.1%}.",
            LEAVE_OUT_QUICK,
            figures={"count": int(quick.sum()), "could_move": abs(float(np.expm1(move)))},
            rows=data.lines_by_file(np.isin(data.codes("id"), pairs.items[quick])),
        )
