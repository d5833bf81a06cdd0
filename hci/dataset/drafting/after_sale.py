"""What is known only once the sale is over. It follows the price, so a model would explain the price change by it."""

from hci.dataset.drafting import words as say
from hci.dataset.drafting.outcome import OUTCOME_WORDS
from hci.dataset.drafting.proposal import Proposal

_COUNTS = frozenset(
    "views pageviews viewers viewings visits visitors hits clicks impressions bids bidders watchers watching watchlist "
    "likes favourites favorites saves followers comments offers enquiries inquiries sold sales volume dom cdom".split()
)
_COUNTED = {"view", "bid", "bidder", "watch", "watcher", "like", "comment", "favorite", "favourite", "offer", "visit"}
_CALENDAR = say.YEAR | say.MONTH | say.DAY | say.QUARTER
_WAITING = {"market", "sell", "sale", "listed", "online", "active"}


def leave_out(proposal: Proposal) -> None:
    for own in proposal.kept():
        counts = own.words & _COUNTS or (own.words & _COUNTED and own.words & {"count", "no", "n", "total", "cnt"})
        waited = own.words & {"days", "weeks", "time"} and own.words & _WAITING
        outcome = own.words <= OUTCOME_WORDS and own.words & {"status", "result", "outcome"}
        if outcome or (own.kind == "number" and (counts or waited) and own.levels > 5 and not own.words & _CALENDAR):
            own.leave_out("It is known only after the sale.")
