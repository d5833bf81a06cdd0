"""The id: a column whose rows, where they share a value, behave like one item."""

import numpy as np

from hci.dataset.drafting import words as say
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.dataset.explained import Codes, share_explained

_MOST_SALES_EACH = 5
_FEWEST_PAIRS = 5
_CHANGES = {"age", "mileage", "miles", "odometer", "km", "condition", "auction", "sale", "lot"} | say.PEOPLE


def choose_id(proposal: Proposal) -> None:
    for own in proposal.kept():
        if own.words & say.PEOPLE and own.levels > 30 and own.words - say.PEOPLE <= say.ID | {"name", "no", "address"}:
            own.leave_out("It names a person or a firm, not the item.")
    wanted = proposal.id is None and "id" not in proposal.sample.options.without
    for own in sorted(filter(_could_identify, proposal.kept()), key=lambda own: own.levels):
        if wanted and _behaves_like_one_item(own, proposal):
            proposal.id, wanted = own.header, False
            proposal.candidates.remove(own)
        elif own.kind == "number" or (own.kind == "text" and not own.field.get("words")):
            own.field = {"kind": "text"}
            own.leave_out("It is a reference, but does not follow one item." if wanted else "It is another reference.")


def _could_identify(own: Candidate) -> bool:
    if own.kind == "traits" or own.kind == "age" or own.levels * _MOST_SALES_EACH < own.filled.sum():
        return False
    if own.words & (say.ID | {"address"}):
        return True
    if own.words & (say.CODE | {"model", "style"}) and own.share_alone < 0.95:  # it names a kind of item
        return False
    coded = np.mean([" " not in cell and any(map(str.isdigit, cell)) for cell in own.column.sample]) > 0.9
    return own.kind != "number" and own.levels > 30 and bool(coded)


def _pairs(own: Candidate) -> tuple[Codes, Codes]:
    rows = np.flatnonzero(own.filled)
    rows = rows[np.argsort(own.codes[rows], kind="stable")]
    same = own.codes[rows[1:]] == own.codes[rows[:-1]]
    return rows[:-1][same], rows[1:][same]


def _behaves_like_one_item(own: Candidate, proposal: Proposal) -> bool:
    """Its rows agree on what cannot change, far more often than chance. With nothing to compare, their prices agree."""
    first, second = _pairs(own)
    if len(first) < _FEWEST_PAIRS:
        return bool(own.words & say.ID) or not own.field.get("words")
    if proposal.years is not None and (proposal.years[first] == proposal.years[second]).mean() > 0.5:
        return False
    agreements = []
    for other in proposal.kept("number", "category", "traits", "age"):
        chance = float(((other.column.counts / len(other.codes)) ** 2).sum())
        if other is not own and chance < 0.9 and not other.words & _CHANGES and not _could_identify(other):
            agreements.append(((other.codes[first] == other.codes[second]).mean() - chance) / (1 - chance))
    if not agreements:
        return bool(own.words & say.ID) or share_explained(proposal.relative_prices, groups=own.codes) > 0.5
    return bool(np.mean(np.array(agreements) > 0.7) >= (0.6 if own.words & say.ID else 0.85))
