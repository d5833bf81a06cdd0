"""Which artists stand for a sector in each year."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from hci.files.spelling import key
from hci.methods.regression.least_squares import Mask
from hci.settings import Settings, read_settings

YEARS_BACK = 6


class _PrintWords(Settings):
    format: int = 1
    words: list[str]


def print_words() -> list[str]:
    return read_settings(Path(__file__).with_name("prints.toml"), _PrintWords).words


def are_prints(media: pd.Series, words: Sequence[str]) -> Mask:
    """Whether each medium has a word that starts with one of `words`.

    >>> are_prints(pd.Series(["Colour Lithograph", "oil", "eau-forte", None]), ["litho", "eau forte"])
    array([ True, False,  True, False])
    """
    starts = tuple(filter(None, map(key, words)))

    def is_print(medium: str) -> bool:
        return any(key(medium[word.start() :]).startswith(starts) for word in re.finditer(r"\w+", medium))

    return media.isin([medium for medium in media.dropna().unique() if is_print(medium)]).to_numpy()


def rank_artists(
    artists: pd.Series, years: pd.Series, prices: pd.Series, until: int, top: int, lag: int = 0
) -> pd.DataFrame:
    """The `top` artists of each year up to `until`: `year`, `rank`, `artist` and `score`.

    An artist's turnover in a year is the median price x the lots sold. The score counts last year's in full,
    and each of the five before it e times less than the next. With a `lag`, all six lie that many years earlier.
    """
    sold = prices.groupby([artists.rename("artist"), years.rename("year")], observed=True)
    turnover = (sold.median() * sold.size()).rename("score").reset_index().astype({"artist": "str"})
    carried = pd.concat(
        turnover.assign(year=turnover["year"] + 1 + lag + back, score=turnover["score"] * np.exp(-back))
        for back in range(YEARS_BACK)
    )
    scores = carried[carried["year"] <= until].groupby(["year", "artist"], as_index=False)["score"].sum()
    ranked = scores.sort_values(["year", "score", "artist"], ascending=[True, False, True]).groupby("year").head(top)
    ranked.insert(1, "rank", ranked.groupby("year").cumcount() + 1)
    return ranked.reset_index(drop=True)
