"""Numbers that count rows, lots or orders. In a file that is sorted by date they would absorb the trend."""

import numpy as np

from hci.dataset.drafting.proposal import Candidate, Proposal

_COUNTED = {"row", "index", "idx", "order", "lot", "unnamed", "sequence", "seq", "invoice", "transaction", "record"}
_FILLERS = {"no", "id", "auction", "sale", "place", "position"}


def leave_out(proposal: Proposal) -> None:
    for own in proposal.kept():
        headed_so = own.words & _COUNTED and own.words <= _COUNTED | _FILLERS and "measured_in" not in own.field
        if own.kind == "number" and _counts_rows(own):
            own.leave_out("It is a running number.")
        elif headed_so and own.levels > 10 and not (own.words == {"lot"} and _is_an_area(own)):
            own.leave_out("It numbers the lots or the rows.")


def _counts_rows(own: Candidate) -> bool:
    """Whole numbers that hardly repeat, and lie closer together than so many measurements would without repeating."""
    known = own.values[np.isfinite(own.values)]
    if len(known) < 10 or (known % 1).any() or own.share_alone < 0.98:
        return False
    return bool(np.median(np.diff(np.sort(known))) <= (1 if len(known) < 100 else 3))


def _is_an_area(own: Candidate) -> bool:
    """A home's "lot" is an area, in square feet or in parts of an acre."""
    return own.numbers is not None and bool(np.nanmedian(own.values) > 2000 or np.nansum(own.values % 1))
