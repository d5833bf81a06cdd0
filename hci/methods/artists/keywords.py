"""The keywords that the artist indices share, for editors and type checkers."""

from collections.abc import Sequence

from hci.dataset.keywords import ReadKeywords


class SalesKeywords(ReadKeywords, total=False):
    houses: Sequence[str]
    """Keep only the sales of these auction houses."""


class ScoreKeywords(SalesKeywords, total=False):
    heritage: Sequence[str]
    """The segments with a higher floor on the institutional weight."""
    high_value: float
    """The price from which a lot counts towards days to sale."""
