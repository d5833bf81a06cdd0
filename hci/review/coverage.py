"""Coverage: the file holds another part of the market than the earlier ones did."""

from collections.abc import Iterator

import numpy as np

from hci.findings import Finding
from hci.markets.table import UNSOLD
from hci.review.case import SURE, Case, Period, share_error, typical
from hci.review.digest import Digest
from hci.review.items import chances

LEFT_OUT, EMPTY_CELLS, ROW_COUNT, PRICE_RANGE = "left-out", "empty-cells", "row-count", "price-range"
NOT_RESOLD, ALONE_IN_SET = "with no price of the same id in another period", "with no other price in their set"
"""These follow from a method and not from the file: the latest period's new items cannot have a pair yet."""
_MORE_LEFT_OUT, _MORE_VALUE_LEFT_OUT, _MORE_EMPTY = 0.05, 0.15, 0.25
_MORE_SALES_LEFT_OUT = 0.15
_COUNT_FACTOR = 1.75
_EDGE_SLACK = 0.05
_MISSING_WEIGHT = 0.02
_MISSING_ROWS = 25
"""So many rows were to be expected beyond the edge. A change of mix can take two thirds of them, but not all."""
_WHOLE_FILE = "Ask for the whole file. If the market itself has changed, accept the finding."


def left_out(case: Case) -> Iterator[Finding]:
    """By reason, so that what is left out of every file, such as goods of another market, does not count."""
    now, past = case.digest, [own.digest for own in case.usual]
    if not past:
        return
    rises, size = {}, typical(own.read for own in past)[0]
    for reason in now.left_out.keys() - {UNSOLD, NOT_RESOLD, ALONE_IN_SET}:
        share = now.left_out[reason] / now.read
        usual, wander = typical(own.left_out.get(reason, 0) / own.read for own in past)
        if share - usual > SURE * max(share_error(share, now.read, usual, size), wander):
            rises[reason] = share - usual
    usual_value, wander = typical(own.value_left_out for own in past)
    rise, value = sum(rises.values()), now.value_left_out - usual_value
    many = rise >= (_MORE_LEFT_OUT if now.listings else _MORE_SALES_LEFT_OUT)
    if not rises or (not many and value < max(_MORE_VALUE_LEFT_OUT, SURE * wander)):
        return
    reasons = {reason: now.left_out[reason] for reason in now.left_out if reason in rises}
    share = sum(reasons.values()) / now.read
    yield case.finding(
        LEFT_OUT,
        f"{share:.0%} of rows left out" if many else f"{now.value_left_out:.0%} of value left out",
        f"{share:.1%} of the rows were left out, against a usual {share - rise:.1%} for the same reasons: "
        f"{'; '.join(f'{count:,} {reason}' for reason, count in reasons.items())}.",
        "`hci check` shows how the file was read. Correct it, or train a baseline that covers these rows.",
        _if_unlike(now, max(rise, value)),
        now.lines([place for reason in reasons for place in now.lost.get(reason, [])]),
        share=share,
        usual=share - rise,
        value_share=now.value_left_out,
        reasons=reasons,
    )


def empty_cells(case: Case) -> Iterator[Finding]:
    now = case.digest
    for name, share in now.empty.items():
        past = [own.digest for own in case.usual if name in own.digest.empty]
        if not past:
            continue
        usual, wander = typical(own.empty[name] for own in past)
        error = share_error(share, now.used, usual, typical(own.used for own in past)[0])
        if (abs(share - usual) if now.listings else share - usual) > max(_MORE_EMPTY, SURE * error, SURE * wander):
            yield case.finding(
                EMPTY_CELLS,
                f"{name} is {'more' if share > usual else 'less'} often empty",
                f"{share:.0%} of the rows have no {name}, against a usual {usual:.0%}.",
                f"Check that {name} is read from the same column as before. `hci check` shows which.",
                _if_unlike(now, share - usual),
                field=name,
                share=share,
                usual=usual,
            )


def row_count(case: Case) -> Iterator[Finding]:
    """Of listings only. The number of sales follows the season, and few sales make a thin period and no fault."""
    now = case.digest
    if not now.listings or not case.usual:
        return
    usual, wander = typical(np.log(own.digest.used) for own in case.usual)
    last, count = case.last.digest.used, np.log(now.used)
    limit = max(np.log(_COUNT_FACTOR), SURE * wander, SURE * np.sqrt(1 / now.used + 1 / last))
    if min(abs(count - usual), abs(count - np.log(last))) > limit:
        yield case.finding(
            ROW_COUNT,
            f"far {'fewer' if now.used < last else 'more'} rows than before",
            f"{now.used:,} rows were used, against {last:,} in {case.last.name}.",
            _WHOLE_FILE if now.used < last else "Check whether the file holds rows twice, or new sources.",
            _if_unlike(now, 1 - min(now.used, last) / max(now.used, last)),
            rows_used=now.used,
            usual=last,
        )


def price_range(case: Case) -> Iterator[Finding]:
    """A file that is cut by price keeps the bargains among the dear items, so it is biased at any mix."""
    if not case.usual:
        return
    now, last = case.digest, case.last.digest
    # One sale is of prints and the next of paintings, so the edge must be new to all of the recent periods.
    past = [case.last] if now.listings else case.usual
    for edge, sign, side, word in zip(now.prices, (-1, 1), ("below", "above"), ("cheap", "dear"), strict=True):
        missing = [_beyond(case.now, own, edge, sign) for own in past]
        rows, weight, _ = missing[-1]
        if min(surprise for *_, surprise in missing) > _MISSING_ROWS and weight > _MISSING_WEIGHT:
            yield case.finding(
                PRICE_RANGE,
                f"the {word} items are missing",
                f"no price is {side} {edge:,.0f}. In {case.last.name}, {rows / last.used:.1%} of the rows "
                f"and {weight:.0%} of the index's weight were.",
                _WHOLE_FILE,
                _if_unlike(last, weight),
                side=side,
                edge=edge,
                share=rows / last.used,
                weight=weight,
            )


def _beyond(now: Period, before: Period, edge: float, sign: int) -> tuple[float, float, float]:
    """The earlier rows beyond this edge: their number, their weight, and minus the log chance of none now."""
    items, size = before.digest.items, before.digest.used
    beyond = items[sign * (items["price"] - np.log(edge)) > _EDGE_SLACK + max(0, sign * (before.level - now.level))]
    counts = beyond["rows"] / chances(beyond["weight"], size)
    surprise = min(counts.sum() * np.log1p(now.digest.used / size), 3 * len(beyond))
    return float(counts.sum()), float(counts @ beyond["weight"]), float(surprise)


def _if_unlike(digest: Digest, share: float) -> float:
    """The move, if this share of the market differs from the rest by one standard deviation."""
    return share * digest.spread if digest.spread else np.nan
