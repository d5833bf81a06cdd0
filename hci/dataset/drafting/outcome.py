"""The column that says whether a lot sold. An unsold lot may carry its highest bid, which is no price."""

import re
from dataclasses import dataclass

from hci.dataset.drafting.sample import Sample
from hci.dataset.drafting.words import words_of
from hci.files.spelling import is_empty

OUTCOME_WORDS = {"status", "result", "outcome", "sale", "lot", "listing", "auction", "order"}
_MOST_LEVELS = 12
_YES, _NO = r"true|yes|y|t|x|1|1\.0", r"false|no|n|f|0|0\.0"
_SOLD = r"sold.*|completed?|closed|won"
_UNSOLD = (
    r"unsold|not.?sold|no.?sale|bought.?in|passed|withdrawn|cancell?ed|expired|reserve.?not.?met|high.?bid|"
    r"for.?sale|active|live|available|upcoming"
)


@dataclass(frozen=True)
class UnsoldFlag:
    header: str
    rule: dict[str, str]
    """The keys of an exclusion."""


def find_unsold_flag(sample: Sample, price: str) -> UnsoldFlag | None:
    for header, column in sample.columns.items():
        if header != price and len(column.distinct) <= _MOST_LEVELS:
            cells = [cell for cell, count in zip(column.values, column.counts, strict=True) if count]
            if rule := _rule(words_of(header) - {"is", "was", "flag", "item"}, cells):
                return UnsoldFlag(header, rule)
    return None


def _rule(words: set[str], cells: list[str]) -> dict[str, str] | None:
    filled = [cell for cell in cells if not is_empty(cell)]

    def some(pattern: str) -> bool:
        return any(re.fullmatch(pattern, cell, re.IGNORECASE) for cell in filled)

    if all(re.fullmatch(f"{_YES}|{_NO}", cell, re.IGNORECASE) for cell in filled):
        said = words - OUTCOME_WORDS
        if said in ({"sold"}, {"reserve", "met"}, {"successful"}):
            return {"matches": _NO} if some(_NO) or filled == cells else {"matches": ".*", "unless": _YES}
        unsold = ({"unsold"}, {"not", "sold"}, {"bought"}, {"passed"}, {"withdrawn"}, {"reserve", "not", "met"})
        return {"matches": _YES} if said in unsold else None
    if some("sold") or (words & (OUTCOME_WORDS | {"sold"}) and some(r"sold\b.*")):
        return {"unless": _SOLD}
    about_outcome = words and words <= OUTCOME_WORDS | {"sold"}
    is_mixed = not all(re.fullmatch(_UNSOLD, cell, re.IGNORECASE) for cell in cells)
    return {"matches": _UNSOLD} if about_outcome and some(_UNSOLD) and is_mixed else None
