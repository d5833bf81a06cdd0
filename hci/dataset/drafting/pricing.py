"""Which column is the price that was paid, and which is that price's currency."""

import numpy as np

from hci.dataset.currency_names import named_currency
from hci.dataset.drafting import words as say
from hci.dataset.drafting.sample import Sample, share_numeric
from hci.dataset.drafting.words import words_of
from hci.dataset.explained import share_explained
from hci.errors import InputError
from hci.files.cells import Column, text_array
from hci.files.money import CODES, SIGNS, split_currency
from hci.files.numbers import read_numbers

_CURRENCY = {"currency", "ccy", "cur", "curr", "devise", "wahrung", "moneda", "valuta"}
_PAID, _PLAIN, _BARE, _MONEY, _OFFER = 5, 4, 3, 2, 1


def has_currency_signs(column: Column) -> bool:
    signs = read_numbers(Column(text_array(column.sample)), "", likely="point").currencies
    return signs is not None and bool(signs.notna().mean() > 0.5)


def _rank(header: str, column: Column) -> int:
    rest, currency = split_currency(header)
    words = words_of(rest if currency else header)
    if words & say.NOT_PAID - {"tax", "fees", "vat"} or (words & say.NOT_PAID and not words & say.PRICE):
        return 0
    if share_numeric(column) < 0.5:
        return 0
    is_money = words & say.MONEY or currency or has_currency_signs(column)
    if not (words & say.PRICE or is_money):
        return (
            _BARE
            if words and words <= say.SALE - {"order", "auction", "transaction"} | {"for"} and len(column.values) > 4
            else 0
        )
    if (
        words & say.OFFER
        or "/" in header
        or "rate" in words
        or ("premium" in words and not words & (say.PRICE | say.SALE))
    ):
        return _OFFER
    return _PAID if words & say.SALE else _PLAIN if words & say.PRICE else _MONEY


def find_price(sample: Sample, taken: list[str]) -> str:
    if "price" in sample.chosen:
        return sample.chosen["price"]
    ranks = {
        header: _rank(header, column)
        for header, column in sample.columns.items()
        if header not in (*taken, *sample.chosen.values())
    }
    # "Sold" may count units. It is the price paid where it goes with another price.
    priced = [header for header, rank in ranks.items() if rank == _PLAIN]
    for header in [header for header, rank in ranks.items() if rank == _BARE]:
        if _PAID not in ranks.values() and any(_go_together(sample, header, other) for other in priced):
            ranks[header] = _PAID
    if not (best := max(ranks.values(), default=0)):
        raise InputError(f"{sample.name}: no column looks like the price. Name it with --column price=HEADER.")
    first, *others = [header for header, rank in ranks.items() if rank == best]
    if rivals := [h for h in others if not np.array_equal(sample.numbers(h), sample.numbers(first), equal_nan=True)]:
        raise _question(sample, "is the price that was paid", "price", [first, *rivals])
    return first


def _go_together(sample: Sample, one: str, other: str) -> bool:
    first, second = (np.log(np.where(values > 0, values, np.nan)) for values in map(sample.numbers, (one, other)))
    return bool(share_explained(first, second) > 0.3 and abs(np.nanmedian(first - second)) < np.log(5))


def holds_currencies(header: str, column: Column) -> bool:
    codes = [named_currency(cell) for cell in column.sample]
    if words_of(header) & _CURRENCY:
        return bool(np.mean([code is not None for code in codes]) > 0.5)
    return all(code in CODES for code in codes) and not set(codes).isdisjoint(SIGNS.values())


def find_currency(sample: Sample, price: str) -> str | None:
    if "currency" in sample.chosen or "currency" in sample.options.without:
        return sample.chosen.get("currency")
    own = words_of(price)

    def fit(header: str) -> int:
        words = words_of(header) - _CURRENCY
        if words & (say.OFFER | say.NOT_PAID) - own:
            return -1
        return 2 * len(words & own - say.PRICE) + bool(words & (say.SALE | say.PRICE))

    fits = {header: fit(header) for header, column in sample.columns.items() if holds_currencies(header, column)}
    if not fits or (split_currency(price)[1] and max(fits.values()) < 0):
        return None
    first, *others = [header for header, score in fits.items() if score == max(fits.values())]
    rivals = [header for header in others if not sample.columns[header].text.equals(sample.columns[first].text)]
    if rivals:
        raise _question(sample, f"is the currency of '{price}'", "currency", [first, *rivals])
    if fits[first] < 0 and len(set(sample.columns[first].sample)) > 1:
        raise InputError(
            f"{sample.name}: is '{first}' also the currency of '{price}'? "
            f"If so, add --column 'currency={first}'. If not, add --without currency."
        )
    return first if fits[first] >= 0 else None


def _question(sample: Sample, what: str, role: str, headers: list[str]) -> InputError:
    choices = " or ".join(f"'{header}'" for header in headers)
    return InputError(f"{sample.name}: which column {what}, {choices}? Name it with --column {role}=HEADER.")
