"""The currency that a header or a cell states."""

import unicodedata

from hci.files.spelling import header_words

# A header is searched only for these: other codes, such as TRY and ALL, are also words.
CODES = frozenset(
    "USD EUR GBP CHF JPY CNY HKD INR AUD CAD NZD SGD TWD KRW ILS AED ZAR SEK NOK DKK PLN CZK HUF BRL MXN THB IDR MYR "
    "ETH BTC ATS BEF BGN CYP DEM EEK ESP FIM FRF GRD HRK IEP ITL LTL LUF LVL MTL NLG PTE SKK".split()
)
CODES_IN_CELLS = CODES | {"TRY", "RUB", "SIT", "RON", "ISK", "PHP", "SAR"}
SIGNS = {
    **{"$": "USD", "US$": "USD", "DOLLAR": "USD", "DOLLARS": "USD", "HK$": "HKD", "A$": "AUD", "AU$": "AUD"},
    **{"C$": "CAD", "CA$": "CAD", "NZ$": "NZD", "S$": "SGD", "NT$": "TWD", "R$": "BRL", "€": "EUR", "EURO": "EUR"},
    **{"EUROS": "EUR", "£": "GBP", "STERLING": "GBP", "₹": "INR", "RS": "INR", "RUPEES": "INR", "ZŁ": "PLN"},
    **{"ZL": "PLN", "RMB": "CNY", "₩": "KRW", "₪": "ILS", "Ξ": "ETH", "SFR": "CHF"},
    **{
        "JP¥": "JPY",
        "円": "JPY",
        "CN¥": "CNY",
        "人民币": "CNY",
        "港币": "HKD",
        "港元": "HKD",
        "원": "KRW",
        "NTD": "TWD",
    },
    **{"MX$": "MXN", "SG$": "SGD", "SKR": "SEK", "DKR": "DKK", "NKR": "NOK", "KČ": "CZK"},
}
SHARED_SIGNS = ("$", "¥", "KR", "元")
"""Used by several currencies, so they give way to whatever else the file states."""
UNSETTLED_SIGNS = {"¥": ("JPY", "CNY"), "KR": ("SEK", "DKK", "NOK"), "元": ("CNY", "TWD", "HKD")}
"""What those may be that have no usual meaning."""


def currency_code(text: str) -> str | None:
    """
    >>> currency_code("hk$"), currency_code("Rs."), currency_code("try"), currency_code("each")
    ('HKD', 'INR', 'TRY', None)
    """
    sign = text.upper().replace(" ", "").rstrip(".")
    if sign in SIGNS or sign in SHARED_SIGNS:
        return SIGNS.get(sign, sign)
    return sign if len(sign) == 3 and sign.isascii() and sign.isalpha() else None


def split_currency(header: str) -> tuple[str, str | None]:
    """A header without its currency, and that currency.

    >>> split_currency("Price/Cts INR"), split_currency("Price (in HK$)"), split_currency("Total")
    (('price cts', 'INR'), ('price', 'HKD'), ('total', None))
    """
    words = [unicodedata.normalize("NFC", word).upper() for word in header_words(header)]
    if not CODES.isdisjoint(words):  # "Price $ CAD"
        words = [word for word in words if word != "$"]
    for size in (2, 1):
        for start in range(len(words) - size + 1):
            sign = "".join(words[start : start + size])
            if sign in CODES or sign in SIGNS:
                before = words[: start - 1] if words[start - 1 : start] == ["IN"] else words[:start]
                rest = [word for word in before + words[start + size :] if word != "$"]
                return " ".join(rest).lower(), SIGNS.get(sign, sign)
    return " ".join(words).lower(), None
