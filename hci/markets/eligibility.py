"""The market's rules on which rows belong in it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from hci.files.cells import Column, Sheet, text_array
from hci.findings import Finding, warning
from hci.markets.market import Exclusion, Market
from hci.markets.matching import find

_BLANK = r"[-\s]*|#?n/?a|nan|null"
_NEARLY = 0.88

Mask = NDArray[np.bool_]
Mark = tuple[Exclusion, Mask, Column | None]


def marked_rows(
    market: Market,
    headers: Sequence[str],
    columns: Mapping[int, Column],
    fields: Mapping[str, Column],
    discounts: NDArray[np.float64] | None,
) -> Iterator[Mark]:
    """Each rule that applies to this file, the rows that it marks, and the column that shows it."""
    for rule in market.exclude:
        marks = [columns[position] for position in find(headers, rule.headers) if columns[position].sample]
        if rule.field and rule.field in fields:
            marks.append(fields[rule.field])
        for column in marks:
            yield rule, _widened(rule, marked(rule, column)), column
        if rule.discount_over is not None and discounts is not None:
            yield rule, _widened(rule, discounts > rule.discount_over), None


def ineligible(
    market: Market, sheet: Sheet, marks: Sequence[Mark], discounts: NDArray[np.float64] | None, *, whole_feed: bool
) -> tuple[list[tuple[str, Mask, Column | None]], list[Finding]]:
    """The rows to leave out, by reason. Outside a `whole_feed`, one row's mark says nothing of another."""
    wanted = {reason for only in market.only for reason in only.reasons}
    faults = [(rule.reason, rows, column) for rule, rows, column in marks if rule.reason not in wanted]
    met = [rule for rule, rows, _ in marks if rows.any() and rule.reason not in wanted]
    findings = [warning("excluded", f"{sheet.name}: {rule.warning}") for rule in met if rule.warning]
    settled = wanted | {rule.reason for rule in met}
    findings += [*_caption_warnings(market, sheet, settled), *_depth_warnings(market, sheet, settled, discounts)]
    for only in market.only:
        own = [(rule, rows, column) for rule, rows, column in marks if rule.reason in only.reasons]
        # A column of flags speaks for every row, even where each says no.
        has_flags = any(column is not None and not rule.matches for rule, _, column in own)
        if has_flags or (whole_feed and any(rows.any() for _, rows, _ in own)):
            faults.append((only.otherwise, ~np.logical_or.reduce([rows for _, rows, _ in own]), None))
        elif whole_feed and not (faults and np.logical_or.reduce([rows for _, rows, _ in faults]).all()):
            seen = f"{sheet.name}: no row is marked as {only.reasons[0]}, so all were taken to be."
            findings.append(warning("unmarked", seen, "Check that they are."))
    return faults, findings


def _depth_warnings(
    market: Market, sheet: Sheet, found: Collection[str], discounts: NDArray[np.float64] | None
) -> list[Finding]:
    """A file whose discounts are nearly all just short of those that the market excludes."""
    for rule in market.exclude:
        if discounts is None or not (rule.discount_over and rule.whole_file_over) or rule.reason in found:
            continue
        if np.mean(discounts > rule.discount_over * _NEARLY) > rule.whole_file_over:
            typical = float(np.nanmedian(discounts))
            seen = (
                f"{sheet.name}: the median price is {typical:.0%} under the list, which suggests rows that do not "
                f"belong in the {market.name} market ({rule.reason}). None was left out for it."
            )
            return [
                warning("deep-discounts", seen, "If there are any, mark or remove them.", figures={"discount": typical})
            ]
    return []


def _caption_warnings(market: Market, sheet: Sheet, found: Collection[str]) -> list[Finding]:
    """A file that calls itself what the market excludes, though no row was `found` to be so for that reason.

    Its rows stay, since "lab-grown removed" and a letterhead use the same words as a list of lab-grown stones.
    """
    captions = [sheet.name, *sheet.captions]
    words = Column(text_array([caption.replace("_", " ") for caption in captions]))
    unmet = [
        rule for rule in market.exclude if rule.reason not in found and rule.matches and find(["title"], rule.headers)
    ]
    claims = {rule.reason: captions[rows.argmax()] for rule in unmet if (rows := marked(rule, words)).any()}
    return [
        warning(
            "caption",
            f"{sheet.name}: '{caption[:80]}' suggests rows that do not belong in the {market.name} market ({reason}), "
            "but none is marked so, and none was left out for it.",
            "If there are any, mark or remove them.",
        )
        for reason, caption in claims.items()
    ]


def marked(rule: Exclusion, column: Column) -> Mask:
    rows = column.matches(rule.matches) if rule.matches else ~column.matches(_BLANK)
    return rows & ~column.matches(rule.unless) if rule.unless and rows.any() else rows


def _widened(rule: Exclusion, rows: Mask) -> Mask:
    if rule.whole_file_over and rows.mean() > rule.whole_file_over:
        return np.ones_like(rows)
    return np.zeros_like(rows) if rule.whole_file_only else rows
