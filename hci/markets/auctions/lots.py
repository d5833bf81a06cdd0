"""What an auction record's other columns and its headers say of its price: its unit, its basis, and whether it sold."""

import re
import unicodedata
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.money import split_currency
from hci.files.spelling import header_words
from hci.findings import Finding, note, warning
from hci.markets.table import UNSOLD, CleanTable

Basis = Literal["hammer", "with-premium"]
OUTCOMES = {"outcome": "unsold", "bought_in": "yes"}
"""The fields, and their levels, that mark a lot as unsold whatever its price."""
_UNITS = {
    r"\b(thousands?|000s?|k|tsd|tkr|keur|kusd)\b|千|천": 1e3,
    r"\b(millions?|m|mn|mln|mio|musd|meur)\b|百万|百萬|백만": 1e6,
    r"万|萬|만": 1e4,
    r"\b(cents|pence)\b": 0.01,
}
_PREMIUM = r"\W*(?:the )?(?:buyer ?s? )?(?:premium|bp|fees|commission|aufgeld|frais)\b"
_WITH_PREMIUM = re.compile(
    rf"\b(?:incl?|including|includes|inkl|with|plus|avec|mit) {_PREMIUM}|frais (?:compris|inclus)"
)
_WITHOUT_PREMIUM = re.compile(rf"\b(?:excl?|excluding|without|before|hors|sans|ohne) {_PREMIUM}|\bhammer\b")
_USUAL_PREMIUMS = (20, 22, 25, 26, 27, 27.5, 28, 30)
_SAMPLE = 2000
_ENOUGH = 5


def as_lots(table: CleanTable) -> CleanTable:
    """Put money in whole units of the price's currency, and warn of prices that seem to be something else."""
    if "hammer" in table.market.fields:
        table = _in_whole_units(table)
    table = _without_foreign_money(table)
    if "hammer" in table.rows and basis_in_header(table.headers["hammer"]) == "with-premium":
        table = _without(table, ["hammer"])
    return table.with_findings(*_estimate_warnings(table), *_unpriced_warnings(table))


def basis_in_header(header: str) -> Basis | None:
    """
    >>> basis_in_header("Hammer (inc. buyer's premium)"), basis_in_header("Sold, excl. BP"), basis_in_header("Sold")
    ('with-premium', 'hammer', None)
    """
    words = " ".join(header_words(header.replace("+", " plus ")))
    return "with-premium" if _WITH_PREMIUM.search(words) else "hammer" if _WITHOUT_PREMIUM.search(words) else None


def premium_warnings(table: CleanTable) -> list[Finding]:
    """Bids are round figures, so prices that are round only once a usual premium is taken off have it in them."""
    if "hammer" in table.headers and "hammer" not in table.rows:
        price, hammer = table.headers["price"], table.headers["hammer"]
        seen = (
            f"{table.name}: '{price}' may include the buyer's premium, and '{hammer}' may be in another currency, so "
            "it was not used."
        )
        return [warning("hammer-unused", seen, f"To use it, add --column 'price={hammer}'.")]
    prices = _sample(table.rows)["price"].to_numpy()
    odd = prices[~_is_bid(prices)]
    explained = sum(_is_bid(odd / (1 + percent / 100)) for percent in _USUAL_PREMIUMS)
    if np.count_nonzero(explained) < max(_ENOUGH, len(prices) / 3):
        return []
    seen = f"{table.name}: many prices are a round bid plus 20% to 30%, so they seem to include the buyer's premium."
    return [warning("premium-suspected", seen, "If so, add --prices-are with-premium.")]


def _is_bid(prices: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Two significant digits at most."""
    leading = prices / 10 ** (np.floor(np.log10(prices)) - 1)
    return np.abs(leading - leading.round()) < 1e-3


def _sample(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[:: len(rows) // _SAMPLE + 1]


def _money(table: CleanTable) -> list[str]:
    return [name for name, field in table.market.fields.items() if field.kind == "money" and name in table.rows]


def _without(table: CleanTable, fields: list[str]) -> CleanTable:
    if not fields:
        return table
    return replace(
        table, rows=table.rows.drop(columns=fields), unsold=table.unsold.drop(columns=fields, errors="ignore")
    )


def _unit(header: str) -> float:
    words = unicodedata.normalize("NFC", " ".join(header_words(header)))
    return next((unit for pattern, unit in _UNITS.items() if re.search(pattern, words)), 1.0)


def _in_whole_units(table: CleanTable) -> CleanTable:
    units = {name: unit for name in ["price", *_money(table)] if (unit := _unit(table.headers[name])) != 1}
    if not units:
        return table
    stated = table.rows["currency"].unique() if "currency" in table.rows else [table.currency]
    if units.get("price", 1) < 1 and {"JPY", "KRW"} & set(stated):
        raise InputError(
            f"{table.name}: '{table.headers['price']}' is in cents, and yen and won have none. "
            "Name a column in whole units or in dollars with --column price=HEADER."
        )
    rows, unsold = (
        frame.assign(**{name: (frame[name] * unit).round(6) for name, unit in units.items()})
        for frame in (table.rows, table.unsold)
    )
    said = {table.headers[name]: unit for name, unit in units.items()}
    notes = [
        note("header-unit", f"{table.name}: '{header}' was multiplied by {unit:,.10g}, as its header says.")
        for header, unit in said.items()
    ]
    return replace(table, rows=rows, unsold=unsold).with_findings(*notes)


def without_marked_unsold(table: CleanTable) -> CleanTable:
    for name, level in OUTCOMES.items():
        if name in table.rows and (marked := (table.rows[name] == level).to_numpy()).any():
            lots = table.rows[marked].assign(price=np.nan)
            unsold = pd.concat([table.unsold, lots]).sort_index() if len(table.unsold) else lots
            table = replace(table.leave_out(marked, UNSOLD), unsold=unsold)
    return table


def _without_foreign_money(table: CleanTable) -> CleanTable:
    """Beside "price_usd", "hammer" may still be in the currency of the sale; and so the other way round."""
    own = {name: split_currency(header)[1] for name, header in table.headers.items()}
    if own.get("price") is not None:
        foreign = [name for name in _money(table) if own[name] != own["price"] and (own[name] or "currency" in own)]
    elif table.currency or "currency" in table.rows:
        foreign = [name for name in _money(table) if own[name] not in (None, table.currency)]
    else:
        foreign = []
    return _without(table, foreign)


def _estimate_warnings(table: CleanTable) -> list[Finding]:
    rows = _sample(table.rows)
    for name in sorted({"estimate_low", "estimate_high"}.intersection(_money(table)), reverse=True):
        ratios = (rows["price"] / rows[name].where(rows[name] > 1)).dropna()
        if len(ratios) < _ENOUGH:
            continue
        price, estimate = table.headers["price"], table.headers[name]
        if not 0.2 < (typical := ratios.median()) < 7:
            seen = (
                f"{table.name}: '{price}' is typically {typical:.3g} times '{estimate}', so one of them may be in "
                "another unit or currency."
            )
            return [warning("far-from-estimate", seen, "Put the unit and the currency in the headers.")]
        if (ratios == 1).mean() > 0.9:
            seen = f"{table.name}: '{price}' nearly always equals '{estimate}', so it may be no sale's price."
            return [warning("price-is-estimate", seen, "Name another with --column price=HEADER.")]
    return []


def _unpriced_warnings(table: CleanTable) -> list[Finding]:
    if "hammer" not in table.unsold or any(name in table.unsold for name in OUTCOMES):
        return []
    if not (count := int((table.unsold["hammer"] > 1).sum())):
        return []
    price, hammer = table.headers["price"], table.headers["hammer"]
    seen = f"{table.name}: {count:,} lots count as unsold, since they have no '{price}', though they have a '{hammer}'."
    return [warning("unsold-with-hammer", seen, f"If they sold, add --column 'price={hammer}'.")]
