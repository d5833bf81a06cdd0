"""What the report says of the review: the values in doubt, what was accepted, and the account by period."""

import pandas as pd

from hci.findings import Finding
from hci.report import wording
from hci.report.document import Block, Text
from hci.review.acceptance import still_open, with_verdicts
from hci.review.account import ACCOUNT
from hci.series.index_series import IndexSeries

_MOST_AT_TOP = 4


def needs_review(series: IndexSeries, period: str) -> bool:
    return any(f.period in (period, None) and f.group is None for f in still_open(series.findings))


def banners(series: IndexSeries, last: str) -> list[Block]:
    """The latest open reviews, and those of the `last` value that a person accepted."""
    verdicts = _latest_first(series)
    waiting = [review for review, acceptance in verdicts if acceptance is None]
    told = {(f.code, f.status) for f in waiting if f.message}
    shown = [f for f in waiting if f.message or (f.code, f.status) not in told][:_MOST_AT_TOP]
    texts = [Text(wording.plain(f"Needs review{_place(f)}: {_seen(f)}"), "review") for f in shown]
    if more := len(waiting) - len(shown):
        texts.append(Text(f"Further open reviews: {more:,}. The section Reviews lists them.", "review"))
    for review, acceptance in verdicts:
        if acceptance and review.period in (last, None) and review.group is None:
            texts.append(
                Text(wording.plain(f"Reviewed{_place(review)}: {_seen(review)} {_why(acceptance)}"), "warning")
            )
    return [*texts]


def listing(series: IndexSeries) -> list[Block]:
    rows = [
        (f.period, f.group, _seen(f), _why(acceptance) if acceptance else "Open")
        for f, acceptance in _latest_first(series)
    ]
    table = wording.filled(pd.DataFrame(rows, columns=["period", "sub-index", "finding", "decision"]))
    return [wording.table("", table, printed=20)] if rows else []


def account(series: IndexSeries) -> list[Block]:
    if not len(rows := series.tables.get(ACCOUNT, pd.DataFrame())):
        return []
    dated = rows["period"].notna()
    rows = pd.concat([rows[dated][::-1], rows[~dated].assign(period="No period")])
    changes = {"matched_change": "matched items", "index_change": "index"}
    names = {"against": "since", **changes}
    order = ["period", "read", "used", "left_out", "carried_over", *changes, "against", "reasons"]
    formats = dict.fromkeys(changes.values(), wording.change) | {"carried_over": wording.percent}
    words = (
        "Items that are carried over were also in the earlier period. Their change in price needs no model, so it is "
        "a check on the index's change. Among sales they are quick resales, which are seldom typical of the market."
    )
    shown = wording.filled(rows.reindex(columns=order).rename(columns=names))
    return [
        wording.table("The account by period, latest first", shown, {**formats, "since": _unbroken}, printed=8),
        Text(words, "small"),
    ]


def _unbroken(period: str) -> str:
    return wording.period(period).replace(" ", "\N{NO-BREAK SPACE}")


def _latest_first(series: IndexSeries) -> list[tuple[Finding, Finding | None]]:
    """The index's own reviews come before those of its sub-indices."""
    order = {period: place for place, period in enumerate(series.rows["period"])}
    verdicts = with_verdicts(series.findings)
    return sorted(verdicts, key=lambda pair: (pair[0].group is not None, -order.get(pair[0].period, len(order))))


def _place(review: Finding) -> str:
    return "".join(f", {part}" for part in (review.group, review.period and wording.period(review.period)) if part)


def _seen(review: Finding) -> str:
    words = review.status or review.code
    parts = (f"{words}.", review.message.removeprefix(f"{review.period}: "))
    return " ".join(wording.capitalised(part) for part in parts if part)


def _why(acceptance: Finding) -> str:
    person, recorded, reason = (acceptance.figures[key] for key in ("person", "recorded", "reason"))
    return f"Accepted by {person} on {wording.period(recorded[:10])}: {reason}"
