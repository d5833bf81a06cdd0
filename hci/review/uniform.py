"""Uniform move: the prices changed as a change of currency or unit changes them, and not as a market does."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hci import periods
from hci.findings import Finding
from hci.review.case import SURE, Case, typical
from hci.series.marks import CHANGED_UNIT

UNIFORM, JUMP = "uniform-move", CHANGED_UNIT.code
_ROUTINE_IN_A_WEEK, _ROUTINE_AT_MOST = 0.03, 0.045
_SAME = 0.001
_LEAST_MATCHES = 20
_JUMP, _JUMP_WITHOUT_INTERVAL = 1.5, 5
_ADVICE = "Check that the unit of price and the currency are the same as before."


def uniform_move(case: Case) -> Iterator[Finding]:
    """Of listings only, since a sale is no repricing."""
    if not case.digest.listings or not case.usual or (even := case.matches.even).sum() < _LEAST_MATCHES:
        return
    changes, prices = case.matches.changes[even], case.matches.prices[even]
    factor = float(np.median(changes))
    rounding = np.minimum(0.5 / prices, 2 * _SAME)  # to whole units of money
    share = float(np.mean(np.abs(changes - factor) <= _SAME + rounding))
    if share > 0.5 and abs(factor) > _routine(case):
        yield case.finding(
            UNIFORM,
            f"most prices moved by exactly {np.expm1(factor):+.1%}",
            f"{share:.0%} of the items that were also in {case.last.name} are at {np.exp(factor):.4g} times "
            "their price there. A market does not move so evenly.",
            f"{_ADVICE} If the seller did reprice everything, accept the finding.",
            float(np.expm1(-factor)),
            factor=float(np.exp(factor)),
            share=share,
            against=case.last.digest.period,
        )


def _routine(case: Case) -> float:
    """The largest move of a whole price list that calls nobody. Small ones add up over the weeks."""
    now, last = periods.span(case.digest.period), periods.span(case.last.digest.period)
    weeks = abs((now[0] - last[0]).days) / 7 if now and last else 1
    return float(np.clip(_ROUTINE_IN_A_WEEK * np.sqrt(weeks), _ROUTINE_IN_A_WEEK, _ROUTINE_AT_MOST))


def jump(case: Case) -> Iterator[Finding]:
    """It needs no matched items, and so catches only a gross change of unit."""
    if not case.usual:
        return
    # After a period in doubt, a jump back to where the series stood before is the cure and no fault.
    back = abs(case.change) < np.log(_JUMP) / 2
    before = case.last if back or abs(case.change) > np.log(_JUMP) else case.earlier[-1]
    change = case.now.level - before.level
    moves = [later.level - sooner.level for sooner, later in pairwise(case.earlier[-13:])]
    noise = SURE * case.change_error if np.isfinite(case.change_error) else np.log(_JUMP_WITHOUT_INTERVAL)
    if abs(change) > max(np.log(_JUMP), noise, SURE * typical(moves)[1]):
        move = float(np.exp(change))
        seen = f"the index is {move:.3g} times that of {before.name}."
        yield case.finding(JUMP, CHANGED_UNIT.status, seen, _ADVICE, 1 / move - 1, factor=move)
