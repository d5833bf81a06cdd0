"""Currencies that are written in words, such as "Great Britain Pound (£)"."""

import re

from hci.files.money import CODES, SHARED_SIGNS, currency_code
from hci.files.spelling import header_words

_BY_COUNTRY = {
    "dollar": {
        "USD": "us|u s|usa|united states|american",
        "CAD": "canada|canadian",
        "AUD": "australian?",
        "NZD": "new zealand|nz",
        "HKD": "hong ?kong|hk",
        "SGD": "singapore(an)?",
        "TWD": "(new )?taiwan(ese)?",
    },
    "pound": {"GBP": "|(great )?britain|british|uk|gb|united kingdom|english"},
    "franc": {"CHF": "swiss|switzerland", "FRF": "french", "BEF": "belgian"},
    "kron(a|e|or|er)": {"SEK": "swedish|sweden", "DKK": "danish|denmark", "NOK": "norwegian|norway"},
    "rupee": {"INR": "|indian?"},
    "peso": {"MXN": "mexican|mexico"},
    "(real|reais)": {"BRL": "brazil(ian)?"},
    "koruna": {"CZK": "czech"},
    "dirham": {"AED": "uae|emirati|united arab emirates"},
    "won": {"KRW": "(south )?korean?"},
    "yen": {"JPY": "|japan(ese)?"},
    "(yuan|renminbi|yuan renminbi)": {"CNY": "|china|chinese"},
    "zloty": {"PLN": "|polish"},
    "forint": {"HUF": "|hungarian"},
    "rand": {"ZAR": "south african?"},
    "baht": {"THB": "|thai"},
    "ringgit": {"MYR": "|malaysian"},
    "shekel": {"ILS": "|israeli( new)?"},
    "euro": {"EUR": "|european"},
    "(ether|ethereum)": {"ETH": ""},
    "bitcoin": {"BTC": ""},
}
_NAMES = {
    code: re.compile(rf"({country}) ?{money}s?( sterling)?")
    for money, countries in _BY_COUNTRY.items()
    for code, country in countries.items()
}


def named_currency(cell: str) -> str | None:
    """A bracketed "$" settles nothing, since an unknown dollar must not pass for the American one.

    >>> [named_currency(cell) for cell in ["Great Britain Pound (£)", "Euro (EUR)", "yen", "Fiji Dollar ($)"]]
    ['GBP', 'EUR', 'JPY', None]
    """
    name = " ".join(word for word in header_words(re.sub(r"\(.*?\)", " ", cell[:80])) if word.isalpha())
    codes = {word for word in re.findall(r"\b[A-Z]{3}\b", cell[:80]) if word in CODES}
    if code := next((code for code, pattern in _NAMES.items() if pattern.fullmatch(name)), None):
        return code
    if len(codes) == 1:
        return codes.pop()
    bare = re.sub(r"\(.*?\)", "", cell[:80]).strip()
    return currency_code(cell) or (None if bare in SHARED_SIGNS else currency_code(bare))
