"""Comparing text as people mean it, whatever its case, accents, spacing or punctuation."""

import re
import unicodedata

EMPTY = frozenset({"", "na", "nan", "nat", "null", "notavailable", "notapplicable", "notspecified"})
_CURRENCY_SIGNS = frozenset("$£€¥₩₹₪")
NO_STORED_VALUE = "#FORMULA!"
"""Stands for a formula that was saved without its result."""
SPREADSHEET_ERRORS = frozenset(
    {"#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#N/A", "#SPILL!", "#CALC!", NO_STORED_VALUE}
)
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe", "\u0131": "i"})
# Signs that tell values apart: NM+ and NM-, 9.8 and 98, -1 and 1.
_MEANINGFUL = re.compile(r"\+|(?<=\d)\.(?=\d)|^-(?=\d)|(?<=[^\W_])\s*-$")
_NEEDS_CARE = re.compile(r"[-+.,\x80-\U0010ffff](?:(?<![-.,])|(?=\d)|(?<=-)(?=[^\S\n]*$)).*", re.MULTILINE)
"""The rest of a line from where its key may be more than its ASCII letters and digits."""
_ASCII_SIGNS = bytes(code for code in range(128) if not chr(code).isalnum() and code != ord("\n"))
_INVISIBLE = dict.fromkeys(map(ord, "\x00\u200b\ufeff"))
_HEADER_WORDS = {"#": "no", "number": "no", "num": "no", "nr": "no", "%": "pct", "percent": "pct", "colour": "color"}


def tidy(text: str) -> str:
    """A cell without its padding, or the apostrophe that kept a spreadsheet from running it."""
    if text.isascii() and text[:1].isalnum() and "\0" not in text:
        return text.strip()
    text = (text if text.isascii() else unicodedata.normalize("NFC", text)).translate(_INVISIBLE).strip()
    if text.startswith('="') and text.endswith('"'):  # how exports keep leading zeros
        return text[2:-1]
    return text[1:] if text[:1] == "'" and text[1:2] in tuple("=+-@") else text


def _fold(text: str) -> str:
    if text.isascii():
        return text.casefold().strip()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return re.sub("[\u0300-\u036f]", "", letters).strip()


def key(text: str) -> str:
    """Stored baselines find their levels and folds by this key, so it must never change.

    >>> key(" Józef  CHEŁMOŃSKI"), key("Sotheby's"), key("NM-"), key("9.8"), key("7.0"), key("-")
    ('jozefchelmonski', 'sothebys', 'nm-', '9.8', '7', '')
    """
    if text.isascii() and (bare := text.replace(" ", "")).isalnum():
        return bare.lower()
    folded = re.sub(r"^(-?\d+)[.,]0+$", r"\1", _fold(text))
    kept = {match.end() - 1 for match in _MEANINGFUL.finditer(folded)}
    return "".join(
        letter
        for position, letter in enumerate(folded)
        if letter.isalnum() or position in kept or unicodedata.category(letter) in ("Mn", "Mc", "So")
    )


def keys_of(texts: list[str]) -> list[str]:
    """The `key` of each, many times as fast where most are plain names.

    >>> keys_of(["O'Keeffe, G.", "Miró", "NM-"])
    ['okeeffeg', 'miro', 'nm-']
    """
    joined = "\n".join(texts)
    if joined.count("\n") != len(texts) - 1:
        return list(map(key, texts))
    keys = joined.encode("ascii", "ignore").lower().translate(None, _ASCII_SIGNS).decode().split("\n")
    line = at = 0
    for found in _NEEDS_CARE.finditer(joined):
        line, at = line + joined.count("\n", at, found.start()), found.start()
        keys[line] = key(texts[line])
    return keys


EMPTY_KEYS = EMPTY | set(map(key, SPREADSHEET_ERRORS))
"""The keys that a cell which `is_empty` can have."""


def is_empty(text: str) -> bool:
    if text[-1:].isdigit() or text in _CURRENCY_SIGNS:  # most cells; and those whose key loses all that they say
        return False
    return key(text) in EMPTY or text in SPREADSHEET_ERRORS


def header_words(header: str) -> list[str]:
    """
    >>> header_words("VendorStock # ($/ct)")
    ['vendor', 'stock', 'no', '$', 'ct']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return [_HEADER_WORDS.get(word, word) for word in re.findall(r"[^\W_]+|[#%$€£¥₹]", _fold(spaced))]


def header_key(header: str) -> str:
    """The same for "Stock #", "stock_no" and "STOCKNUMBER"."""
    joined = "".join(header_words(header.lower()))
    return re.sub("(number|num)$", "no", joined).replace("colour", "color")
