"""From a title or a description to its terms. Stored baselines rest on these rules, so they must never change."""

import re
import unicodedata
from bisect import bisect_right
from itertools import pairwise

_NUMBER = r"(?:[0-9]{1,3}(?:[,.'][0-9]{3})+(?![0-9])|[0-9]+)(?:[.,][0-9]+)?"
_AMOUNT = rf"(?:[0-9]{{1,3}}(?: [0-9]{{3}})+(?![0-9])|{_NUMBER})(?: ?(?:k|m|mn|million|thousand)\b)?"
_AMOUNTS = rf"{_AMOUNT}(?: ?(?:-|\u2013|to) ?{_AMOUNT})?"
_CODES = "usd|eur|gbp|chf|jpy|cny|rmb|hkd|sgd|aud|cad|nzd|inr|krw|pln|sek|nok|dkk|zł|kr|dollars?|euros?"
_PRICE_WORDS = (
    "sold|price[ds]?|asking|bids?|estimated?|est|hammer|reali[sz]ed|paid|valued?|reserve|offers?|auction(?:ed)?"
)
_MONTH = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|nov(?:ember)?|dec(?:ember)?)\b\.?"
)
_DAY, _YEAR = "[0-9]{1,2}(?:st|nd|rd|th)?", "(?:19|20)[0-9]{2}"
_GIVEAWAYS = re.compile(
    "|".join(
        [
            rf"\b(?:{_YEAR}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.](?:19|20)?[0-9]{{2}})\b",
            rf"\b(?:{_DAY} )?{_MONTH}(?: {_DAY})?,? {_YEAR}\b|\b{_DAY} {_MONTH}|\b{_MONTH} {_DAY}\b",
            rf"(?:[$£€¥₩₹₪]|\b(?:{_CODES})) ?{_AMOUNTS}",
            rf"(?<![0-9])(?<![0-9][,.']){_AMOUNTS} ?(?:[$£€¥₩₹₪](?! ?[0-9])|(?:{_CODES})\b(?! ?[0-9]))",
            rf"\b(?:{_PRICE_WORDS})(?: (?:for|at|to|of|in|on)|:) ?{_AMOUNTS}(?![-/.]?[0-9])",
        ]
    )
)
_TOKEN = re.compile(rf"({_NUMBER})(k\b)?|[\u3040-\u9fff]|[^\W0-9_\u3040-\u9fff]+|\n")
_STEPS = [step * 10.0**power for power in range(-2, 9) for step in (1, 1.5, 2, 3, 5, 7)]
_LONGEST, _OPENING = 20_000, 12
BREAK = "\n"
"""Stands for whatever was removed. No term spans it."""

Token = str | float


def tokens_of(text: str) -> list[Token]:
    """Words in lower case without accents, and numbers. Amounts of money and dates are removed.

    >>> tokens_of("29k-Mile Citroën, sold for $12,000 on 3 May 2021")
    [29000.0, 'mile', 'citroen', 'sold', 'for', '\\n', 'on', '\\n']
    """
    plain = " ".join(text[:_LONGEST].lower().split())
    if not plain.isascii():
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", plain))
    return [
        _value(found[1]) * (1000 if found[2] else 1) if found[1] else found[0]
        for found in _TOKEN.finditer(_GIVEAWAYS.sub(BREAK, plain))
    ]


def _value(digits: str) -> float:
    """A mark before exactly three digits separates thousands, unless the number starts with 0."""
    whole = digits if digits[0] == "0" else re.sub(r"[,.'](?=[0-9]{3}(?![0-9]))", "", digits)
    return float(".".join(re.split("[,.']", whole)[:2]))


def terms_of(tokens: list[Token]) -> set[str]:
    """Each token, each pair of neighbours, and each number's rough size, so that 29,000 miles is like 28,000.

    A text's first year also pairs its decade with the opening words: a coupe of the 1960s is not one of the 1990s.

    >>> sorted(terms_of([29000.0, "miles"]))
    ['29000', '29000 miles', '<30000 miles', '<<30000 miles', 'miles']
    """
    words = [token if isinstance(token, str) else f"{token:.10g}" for token in tokens]
    terms = {*words, *(f"{first} {second}" for first, second in pairwise(words) if BREAK not in (first, second))}
    for token, following in pairwise([*tokens, BREAK]):
        if isinstance(token, str):
            continue
        if _is_year(token):
            terms |= {f"{token // span * span:.0f}+{span}" for span in (5, 10, 20)}
        if token < _STEPS[-6] and isinstance(following, str):
            step, unit = bisect_right(_STEPS, token), following.strip()
            terms |= {f"<{_STEPS[step]:.10g} {unit}", f"<<{_STEPS[-(-step // 3) * 3]:.10g} {unit}"}
    if year := next((token for token in tokens if not isinstance(token, str) and _is_year(token)), None):
        terms |= {f"{year // 10 * 10:.0f}&{word}" for word in words[:_OPENING] if word != BREAK}
    return terms - {BREAK}


def _is_year(number: float) -> bool:
    return 1500 <= number < 2100 and number.is_integer()
