"""Auction records: hammer prices or prices with the buyer's premium, as the method wants them, in one currency."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.currency import currencies, in_one_currency
from hci.dataset.options import ReadOptions
from hci.dataset.reader import read_tables
from hci.errors import InputError, check_choice
from hci.files.locating import Input, Inputs
from hci.files.money import UNSETTLED_SIGNS
from hci.markets.auctions.lots import as_lots, basis_in_header, premium_warnings
from hci.markets.auctions.premiums import Schedule, Tiers, is_percent, load_schedules
from hci.markets.auctions.sizes import with_areas
from hci.markets.table import CleanTable

Basis = Literal["hammer", "with-premium"]
BASES = ("hammer", "with-premium")
_WORDS = {"hammer": "hammer prices", "with-premium": "prices with the buyer's premium"}
_BELIEVABLE_PREMIUM = (0.03, 0.5)


def read_lots(
    sources: Inputs,
    options: ReadOptions,
    *,
    basis: Basis,
    needs: Sequence[str] = (),
    default_currency: str | None = None,
    prices_are: str | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
) -> list[CleanTable]:
    """Read sales with `price` on the wanted basis, and `area` wherever the file gives a size.

    A market with no `hammer` field has no premiums, unless `prices_are` says so.
    """
    if prices_are is not None:
        check_choice("--prices-are", prices_are, BASES)
    if flat_premium is not None and not is_percent(flat_premium):
        raise InputError(f"--flat-premium is a percentage, such as 25 for 25%, not {flat_premium:g}.")
    schedules = load_schedules(premiums)
    tables = [
        with_areas(as_lots(_with_settled_signs(table, options.currency, default_currency)))
        for table in read_tables(sources, options, needs=needs, one_currency=False)
    ]
    unstated = [table.name for table in tables if _is_auction(table) and not (prices_are or _stated_basis(table))]
    if unstated and (premiums is not None or flat_premium is not None) and len(unstated) == len(tables):
        raise InputError(
            f"{unstated[0]}: does not say whether its prices include the buyer's premium, so no premium can be added "
            "or removed. Add --prices-are hammer or --prices-are with-premium."
        )
    if unstated:
        others = f" and {len(unstated) - 1} more" if len(unstated) > 1 else ""
        note = f"{unstated[0]}{others}: prices are taken as {_WORDS[basis]}. If they are not, say so with --prices-are."
        tables[0] = replace(tables[0], notes=(*tables[0].notes, note))
    if basis == "hammer":
        tables = [
            replace(table, warnings=(*table.warnings, *premium_warnings(table))) if table.name in unstated else table
            for table in tables
        ]
    # Premiums first: a schedule's steps are in the currency of the sale.
    tables = [_on_basis(table, basis, prices_are, schedules, flat_premium) for table in tables]
    return in_one_currency(tables, options.currency or default_currency, options.rates)


def _with_settled_signs(table: CleanTable, chosen: str | None, default: str | None) -> CleanTable:
    """No rate converts "kr" or "¥". Where they are the file's only currency, --currency may say which they are."""
    target = (chosen or default or "").strip().upper()
    if not target or table.currency not in UNSETTLED_SIGNS:
        return table
    codes = UNSETTLED_SIGNS[table.currency]
    if target not in codes:
        raise InputError(
            f"{table.name}: prices in '{table.currency.lower()}' could be {' or '.join(codes)}. Say which, as in "
            f"--currency {codes[0]}; or, to convert them, add the code to the header '{table.headers['price']}'."
        )
    note = f"{table.name}: prices in '{table.currency.lower()}' are taken as {target}."
    return replace(table, currency=target, notes=(*table.notes, note))


def _is_auction(table: CleanTable) -> bool:
    return "hammer" in table.market.fields and bool({"artist", "title", "house", "hammer"} & set(table.rows))


def _stated_basis(table: CleanTable) -> str | None:
    """What the price column holds, by its header or by the hammer prices beside it."""
    header = table.headers.get("price")
    if header is not None and header == table.headers.get("with_premium"):
        return "with-premium"
    if header is not None and (said := basis_in_header(header)):
        return said
    if "hammer" not in table.rows:
        return None
    markup = (table.rows["price"] / table.rows["hammer"].where(table.rows["hammer"] > 0)).median()
    if markup == 1:
        return "hammer"
    return "with-premium" if 1 < markup <= 1 + _BELIEVABLE_PREMIUM[1] else None


def _on_basis(
    table: CleanTable, basis: Basis, prices_are: str | None, schedules: list[Schedule], flat_premium: float | None
) -> CleanTable:
    given = prices_are or (_stated_basis(table) if "hammer" in table.market.fields else None)
    if given is None or given == basis:
        return table
    rows, price = table.rows, table.rows["price"].to_numpy()
    wanted = _from_columns(rows, basis)
    counts = {"the file's own figures": int(np.isfinite(wanted).sum())}

    def convert(chosen: NDArray[np.bool_], tiers: Tiers, origin: str) -> None:
        chosen = chosen & np.isnan(wanted)
        wanted[chosen] = tiers.take_from(price[chosen]) if basis == "hammer" else tiers.add_to(price[chosen])
        counts[origin] = counts.get(origin, 0) + int(chosen.sum())

    if {"house", "date"} <= set(rows):
        for schedule in schedules:
            convert(schedule.covers(rows["house"], currencies(rows, table), rows["date"]), schedule.tiers, "schedules")
    if flat_premium is not None:
        convert(np.isnan(wanted), Tiers((0,), (flat_premium / 100,)), f"a flat {flat_premium:g}%")
    if np.isnan(wanted).any():
        raise InputError(_missing_schedules(table, np.isnan(wanted), given, basis))
    origins = ", ".join(f"{count:,} by {origin}" for origin, count in counts.items() if count)
    note = f"{table.name}: {_WORDS[given]} became {_WORDS[basis]}: {origins}."
    return replace(table, rows=rows.assign(price=wanted), notes=(*table.notes, note))


def _from_columns(rows: pd.DataFrame, basis: Basis) -> NDArray[np.float64]:
    """The price on the other basis, where the file's own columns give one that can be believed."""
    price, sign = rows["price"], -1 if basis == "hammer" else 1
    other = "hammer" if basis == "hammer" else "with_premium"
    candidates = [rows[other]] if other in rows else []
    if "premium" in rows:
        candidates.append(price + sign * rows["premium"])
    wanted = pd.Series(np.nan, index=rows.index)
    for candidate in candidates:
        believable = (sign * (candidate - price) / np.minimum(price, candidate)).between(*_BELIEVABLE_PREMIUM)
        # Such columns hold 0 or 1 for "not known"; one that is mostly unbelievable holds something else, like a rate.
        if believable.sum() >= ((candidate - price).abs() > 1).sum() / 2:
            wanted = wanted.fillna(candidate.where(believable))
    return wanted.to_numpy(copy=True)


def _missing_schedules(table: CleanTable, missing: NDArray[np.bool_], given: str, basis: Basis) -> str:
    lots = table.rows[missing].reindex(columns=["house", "date"]).assign(currency=currencies(table.rows, table))
    gaps = []
    for (house, currency), own in lots.groupby(["house", "currency"], dropna=False):
        days = own["date"].dropna()
        gaps.append(
            f"{house if pd.notna(house) else 'an unnamed house'}{f' in {currency}' if pd.notna(currency) else ''}"
            f"{f', {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}' if len(days) else ''} ({len(own):,} lots)"
        )
    more = f"; and {len(gaps) - 8} more" if len(gaps) > 8 else ""
    return (
        f"{table.name}: holds {_WORDS[given]}, and this index uses {_WORDS[basis]}. No premium schedule covers "
        f"{'; '.join(gaps[:8])}{more}. Add schedules with --premiums FILE, or name a rate for these lots, such as "
        "--flat-premium 25; --flat-premium 0 takes them as they are."
    )
