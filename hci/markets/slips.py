"""Typing slips and abbreviations."""

from functools import lru_cache

from hci.files.spelling import header_words

_SHORTEST_WORD = 4
"""One letter more or less makes another word of "cm", "min" or "cut"."""


@lru_cache(maxsize=20_000)
def words_of(header: str) -> tuple[str, ...]:
    """Remembered, since each strange header is set against every spelling."""
    return tuple(header_words(header))


def one_slip_apart(typed: str, meant: str) -> bool:
    """One letter added, dropped or changed, or two swapped. A digit or a sign is never a slip.

    >>> [one_slip_apart(typed, "clarity") for typed in ("clarty", "clairty", "claritty", "clarity", "clarity2")]
    [True, True, True, False, False]
    """
    if typed == meant or abs(len(typed) - len(meant)) > 1:
        return False
    start = _agreeing(typed, meant)
    end = _agreeing(typed[start:][::-1], meant[start:][::-1])
    one, other = typed[start : len(typed) - end], meant[start : len(meant) - end]
    return (one + other).isalpha() and (max(len(one), len(other)) == 1 or (len(one) == 2 and one == other[::-1]))


def _agreeing(one: str, other: str) -> int:
    shorter = min(len(one), len(other))
    return next((at for at in range(shorter) if one[at] != other[at]), shorter)


def misspells(header: str, spelling: str) -> bool:
    """
    >>> misspells("FluorescenseIntensity", "fluorescence intensity"), misspells("Width mm", "width cm")
    (True, False)
    """
    typed, words = "".join(words_of(header)), words_of(spelling)
    if len(words_of(header)) > len(words) or abs(len(typed) - sum(map(len, words))) > 1:
        return False
    for at, word in enumerate(words):
        before, after = "".join(words[:at]), "".join(words[at + 1 :])
        around = len(word) >= _SHORTEST_WORD and typed.startswith(before) and typed.endswith(after)
        if around and one_slip_apart(typed[len(before) : len(typed) - len(after)], word):
            return True
    return False


def abbreviates(header: str, spelling: str) -> bool:
    """Word for word, with letters left out of the middle.

    >>> abbreviates("Stk No", "stock #"), abbreviates("Sr No", "stock #")
    (True, False)
    """
    typed, words = words_of(header), words_of(spelling)
    return len(typed) == len(words) and all(map(_contracts, typed, words))


def _contracts(short: str, word: str) -> bool:
    letters = iter(word)
    ends = len(short) > 2 and (short[0], short[-1]) == (word[0], word[-1])
    return short == word or (ends and not set(short[1:]) & set("aeiou") and all(letter in letters for letter in short))
