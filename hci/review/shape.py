"""Shape of the ratios: some of the prices are of another kind, or in another unit, than the model knows."""

from collections.abc import Iterator

import numpy as np

from hci.baseline.coded import Floats
from hci.findings import Finding
from hci.review.case import SURE, Case, share_error, typical
from hci.review.digest import Digest
from hci.review.residuals import EDGES

TAILS, SCATTER, SLOPE = "ratio-tail", "ratio-scatter", "ratio-slope"
_MIDDLES = (EDGES[1:] + EDGES[:-1]) / 2
_REACHES = (3, 5, 8)
"""Where a tail starts, in robust standard deviations."""
_AGEING = 1.5
"""The scatter about a frozen model widens with time, and up to this factor the tails may widen with it."""
_WIDER = 2.5
_LEAST_SLOPE = 0.15
_OTHER_GOODS = "Look for other goods, another unit of price or another currency among these rows."


def tails(case: Case) -> Iterator[Finding]:
    """A second mode shows as a heavy tail. Rows count equally, and then by their weight in the index."""
    now, past = case.digest, [own.digest for own in case.usual if own.digest.spread]
    if not now.spread or not past:
        return
    spread = typical(own.spread for own in past)[0]
    wider = float(np.clip(now.spread / spread, 1, _AGEING))
    for side, sign in (("below", -1), ("above", 1)):
        found = []
        for by, shape in now.shapes.items():
            size = typical(own.shapes[by]["size"] for own in past)[0]
            for reach in spread * np.array(_REACHES):
                tail, usual_tail = sign * _MIDDLES > reach * wider, sign * _MIDDLES > reach
                share = float(_shares(now, by)[tail].sum())
                usual, wander = typical(float(_shares(own, by)[usual_tail].sum()) for own in past)
                if share - usual <= max(usual, SURE * share_error(share, shape["size"], usual, size), SURE * wander):
                    continue
                move = (1 - usual / share) * float(_shares(now, by)[tail] @ _MIDDLES[tail])
                if case.matters(move):
                    found.append((abs(move), share, usual, reach * wider, by))
        if found:
            move, share, usual, reach, by = max(found)
            yield case.finding(
                TAILS,
                f"many prices far {side} the model",
                f"{share:.1%} of the {by} {'are' if by == 'rows' else 'is'} priced more than "
                f"{abs(np.expm1(sign * reach)):.0%} {side} what the other rows imply, against a usual {usual:.1%}.",
                _OTHER_GOODS,
                move,
                now.lines([place for place in now.far.get(side, []) if abs(place[2]) > reach]),
                side=side,
                share=share,
                usual=usual,
                ratio=float(np.exp(sign * reach)),
            )


def _shares(digest: Digest, by: str) -> Floats:
    return np.array(digest.shapes[by]["shares"])


def scatter(case: Case) -> Iterator[Finding]:
    """Two modes of like size leave no tail, since the centre falls between them."""
    now, past = case.digest, [own.digest for own in case.usual if own.digest.spread]
    if not now.spread or not past:
        return
    usual, wander = typical(np.log(own.spread) for own in past)
    sizes = np.array([own.shapes["rows"]["size"] for own in (now, past[-1])])
    if np.log(now.spread) - usual > max(np.log(_WIDER), SURE * wander, SURE * 1.2 * np.sqrt(np.sum(1 / sizes))):
        yield case.finding(
            SCATTER,
            "prices no longer fit the model",
            f"prices scatter by {now.spread:.0%} about the model, against a usual {np.exp(usual):.0%}.",
            f"{_OTHER_GOODS} If there is none, the model is out of date.",
            float(np.sqrt(now.spread**2 - np.exp(2 * usual))),
            now.lines([place for places in now.far.values() for place in places]),
            spread=now.spread,
            usual=float(np.exp(usual)),
        )


def slope(case: Case) -> Iterator[Finding]:
    """Prices per unit among totals make the ratios fall with size, and the reverse makes them rise."""
    now, past = case.digest, [own.digest.slope for own in case.usual if own.digest.slope]
    if not now.slope or not past:
        return
    (seen, error, sizes), (usual, wander) = now.slope, typical(own[0] for own in past)
    error = np.hypot(error, typical(own[1] for own in past)[0])
    if abs(seen - usual) > max(_LEAST_SLOPE, SURE * error, SURE * wander) and case.matters((seen - usual) * sizes):
        yield case.finding(
            SLOPE,
            f"ratios {'fall' if seen < usual else 'rise'} with size",
            f"the ratio of price to model has a slope of {seen:.2f} on size, in logarithms, "
            f"against a usual {usual:.2f}.",
            "Check whether some prices are per unit and others are totals. --price-is says which a file holds.",
            (seen - usual) * sizes,
            now.lines([place for places in now.far.values() for place in places]),
            slope=seen,
            usual=usual,
        )
