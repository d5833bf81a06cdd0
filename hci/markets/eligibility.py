"""The market's rules on which rows belong in it."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from hci.files.cells import Column, Sheet, text_array
from hci.findings import Finding, warning
from hci.markets.market import Exclusion, Market
from hci.markets.matching import find

_BLANK = r"[-\s]*|#?n/?a|nan|null"


def excluded_rows(
    market: Market,
    headers: Sequence[str],
    columns: Mapping[int, Column],
    positions: Mapping[str, int],
    discounts: NDArray[np.float64] | None,
) -> Iterator[tuple[Exclusion, NDArray[np.bool_], Column | None]]:
    """Each rule that applies to this file, the rows that it excludes, and the column that shows it."""
    for rule in market.exclude:
        marks = find(headers, rule.headers)
        if rule.field and rule.field in positions:
            marks.append(positions[rule.field])
        for position in marks:
            if columns[position].sample:
                yield rule, _widened(rule, _marked(rule, columns[position])), columns[position]
        if rule.discount_over is not None and discounts is not None:
            yield rule, _widened(rule, discounts > rule.discount_over), None


def caption_warnings(market: Market, sheet: Sheet, found: Collection[str]) -> list[Finding]:
    """A file that calls itself what the market excludes, though no row was `found` to be so for that reason.

    Its rows stay, since "lab-grown removed" and a letterhead use the same words as a list of lab-grown stones.
    """
    captions = [sheet.name, *sheet.captions]
    words = Column(text_array([caption.replace("_", " ") for caption in captions]))
    unmet = [
        rule for rule in market.exclude if rule.reason not in found and rule.matches and find(["title"], rule.headers)
    ]
    claims = {rule.reason: captions[marked.argmax()] for rule in unmet if (marked := _marked(rule, words)).any()}
    return [
        warning(
            "caption",
            f"{sheet.name}: '{caption[:80]}' suggests rows that do not belong in the {market.name} market ({reason}), "
            "but none is marked so, and none was left out for it.",
            "If there are any, mark or remove them.",
        )
        for reason, caption in claims.items()
    ]


def _marked(rule: Exclusion, column: Column) -> NDArray[np.bool_]:
    marked = column.matches(rule.matches) if rule.matches else ~column.matches(_BLANK)
    return marked & ~column.matches(rule.unless) if rule.unless and marked.any() else marked


def _widened(rule: Exclusion, marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.ones_like(marked) if rule.whole_file_over and marked.mean() > rule.whole_file_over else marked
