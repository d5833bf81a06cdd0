"""What the words of a header suggest. A word only proposes: the cells must fit too."""

import re

from hci.files.spelling import header_words

_JOINED = re.compile(r"\b(?!discount|postcode)(\w{3,})(price|date|preis|datum|prijs|year|jahr|jaar|code|count)\b")


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def words_of(header: str) -> set[str]:
    """
    >>> sorted(words_of("YrSold")), sorted(words_of("saledate2")), sorted(words_of("Date of sale"))
    (['sold', 'yr'], ['date', 'sale'], ['date', 'sale'])
    """
    parts = [part for word in header_words(header) for part in re.findall(r"[^\W\d]+|[^\w]", word)]
    split = _JOINED.sub(r"\1 \2", " ".join(parts)).split()
    return set(split) - _set("of the in on at de du der")


PRICE = _set("price prices prix preis precio prezzo preco cena pris prijs hinta fiyat harga")
MONEY = _set("amount amt cost proceeds consideration value valeur valor bid total")
SALE = _set(
    "sold sale sales selling resale paid hammer final realised realized winning close closing closed transaction "
    "purchase order auction transfer deed vente venta venda vendita verkauf verkaufs verkoop kauf"
)
OFFER = _set("ask asking list listing listed offer per unit")
"""Beside a price word, a price that may serve where no other does."""
NOT_PAID = _set(
    "estimate estimates estimated est low high lowest highest min max start starting opening reserve retail msrp rrp "
    "original previous prev prior fee fees commission shipping tax taxes vat assessed assessment appraised appraisal "
    "valuation discount profit margin markup mortgage deposit average avg median predicted"
)
DATE = _set("date datetime timestamp time day datum fecha data period month quarter week dt")
YEAR = _set("year yr jahr jaar annee ano anno rok")
MONTH = _set("month mo mon mois monat maand mes mese")
DAY = _set("day dy jour tag dia")
QUARTER = _set("quarter qtr")
MADE = _set(
    "built build construction constructed made manufacture manufactured production produced model vintage release "
    "released launch launched registration registered completed completion distilled minted issued bau bouw"
)
NOT_MADE = _set("birth born death died renovated renovation remodel remod remodeled restored bottled expiry end")
ID = _set("id uuid sku serial vin chassis parcel pin apn token certificate")
PEOPLE = _set("seller sellers buyer bidder user username owner dealer vendor agent broker consignor wallet customer")
CODE = _set("zip zipcode postal postcode plz district ward zone code tract borough region ref reference block")
PROSE = _set("title description descr desc details detail notes note remarks comment comments summary headline")
