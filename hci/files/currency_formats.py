"""The currency that a spreadsheet's number format shows, such as [$£-809]#,##0."""

import re

from hci.files.money import CODES_IN_CELLS, SHARED_SIGNS, SIGNS

_TAGGED = re.compile(r"\[\$([^\]-]*)(?:-([^\]]*))?\]")
# The countries of shared signs, by Windows' language code and by the region in a tag such as en-AU.
_COUNTRIES = {
    "$": {
        "USD": "409 540A US", "AUD": "C09 AU", "CAD": "1009 C0C CA", "NZD": "1409 481 NZ", "SGD": "4809 1004 SG",
        "HKD": "3C09 C04 HK", "TWD": "404 TW", "MXN": "80A MX", "ARS": "2C0A AR", "CLP": "340A CL", "COP": "240A CO",
    },
    "¥": {"JPY": "411 JP", "CNY": "804 CN"},
    "KR": {"SEK": "41D SE", "DKK": "406 DK", "NOK": "414 814 NO", "ISK": "40F IS"},
    "R": {"ZAR": "1C09 436 ZA"},
    "FR": {"CHF": "807 100C 810 CH"},
}  # fmt: skip


def currency_in_format(code: str) -> str | None:
    """A code, or a shared sign where the format names no country.

    >>> [currency_in_format(code) for code in ("[$$-C09]0", "[$¥-ja-JP]0", '0 "zł"', "$0", "[$-409]0.00", '0 "ct"')]
    ['AUD', 'JPY', 'PLN', '$', None, None]
    """
    positive = code.partition(";")[0].replace("￥", "¥")
    if (tag := _TAGGED.search(positive)) and (sign := _plain(tag[1])):
        place = (tag[2] or "").rpartition("-")[2].upper()[-4:].lstrip("0")
        named = (currency for currency, places in _COUNTRIES.get(sign, {}).items() if place in places.split())
        return next(named, None) or _known(sign) or sign
    shown = re.sub(r'\[.*?\]|[_*].|[-+#0?,.()"\\]', "", positive)
    return _known(_plain(shown))


def _plain(sign: str) -> str:
    return "".join(sign.split()).upper().rstrip(".")


def _known(sign: str) -> str | None:
    return sign if sign in SHARED_SIGNS or sign in CODES_IN_CELLS else SIGNS.get(sign)
