"""The ledger: every value ever published, in one SQLite file that is only appended to."""

from hci.ledger.book import Ledger
from hci.ledger.receipt import Receipt

__all__ = ["Ledger", "Receipt"]
