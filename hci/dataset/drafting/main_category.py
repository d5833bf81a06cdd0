"""The category that says most about what an item is, which a regression absorbs."""

import numpy as np

from hci.dataset.drafting.kinds import as_text
from hci.dataset.drafting.proposal import Candidate, Proposal

_MOST_LEVELS = 500


def choose(proposal: Proposal) -> None:
    """The one that best predicts the price, alone and beside the numbers. Of two that tie, the broader."""
    numbers = proposal.kept("number", "age")
    categories = [own for own in proposal.kept("category") if own.levels > 1]
    knows = {own: proposal.price_explained([], own) + proposal.price_explained(numbers, own) for own in categories}
    best = max(knows.values(), default=0)
    proposal.main = min((own for own in knows if knows[own] > best - 0.002), key=lambda own: own.levels, default=None)


def leave_out_rivals(proposal: Proposal) -> None:
    """Each level of any other category costs a column, so one of thousands is better read as words."""
    main = proposal.main
    for own in proposal.kept("category"):
        if main is None or own is main:
            continue
        if own.levels > 2 and _repeats(own, main):
            own.leave_out(f"It repeats '{main.header}'.")
        elif own.levels > _MOST_LEVELS:
            as_text(own)
    for own in proposal.kept("text"):
        if not own.field.get("words") and not own.remark:
            own.leave_out("It has too many values for a category, and no words to learn from.")


def _repeats(own: Candidate, main: Candidate) -> bool:
    pairs = len(np.unique(main.codes.astype(np.int64) * len(own.column.counts) + own.codes))
    return bool(pairs <= min(np.count_nonzero(own.column.counts), np.count_nonzero(main.column.counts)))
