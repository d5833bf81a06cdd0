"""Auction prices on one basis: hammer prices, or prices with the buyer's premium."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.locating import Input
from hci.findings import note
from hci.markets.auctions.lots import Basis, basis_in_header, premium_warnings
from hci.markets.auctions.premiums import Tiers, load_schedules
from hci.markets.market import Market
from hci.markets.matching import find, spellings
from hci.markets.table import CONVERTED, CleanTable

BASES = ("hammer", "with-premium")
WORDS = {"hammer": "hammer prices", "with-premium": "prices with the buyer's premium"}
_BELIEVABLE_PREMIUM = (0.03, 0.5)


def on_one_basis(
    tables: list[CleanTable],
    wanted: Basis | None,
    prices_are: str | None,
    premiums: Input | None,
    flat_premium: float | None,
) -> list[CleanTable]:
    """Without `wanted`, the basis is the one that the files state, or with premium where they differ.

    A market with no `hammer` field has no premiums, unless `prices_are` says so.
    """
    given = [prices_are or _stated_basis(table) for table in tables]
    stated = set(filter(None, given))
    unstated = [table for table, own in zip(tables, given, strict=True) if _is_auction(table) and not own]
    if (premiums is not None or flat_premium is not None) and len(unstated) == len(tables):
        raise InputError(
            f"{unstated[0].name}: does not say whether its prices include the buyer's premium, so no premium can be "
            "added or removed. Add --prices-are hammer or --prices-are with-premium."
        )
    if wanted is None and not stated:
        return tables
    basis: Basis = wanted or ("hammer" if stated == {"hammer"} else "with-premium")
    tables = [
        _on_basis(table, own, basis, premiums, flat_premium) if own else table
        for table, own in zip(tables, given, strict=True)
    ]
    if unstated:
        others = f" and {len(unstated) - 1} more" if len(unstated) > 1 else ""
        seen = f"{unstated[0].name}{others}: prices are taken as {WORDS[basis]}."
        doubts = [finding for table in unstated if basis == "hammer" for finding in premium_warnings(table)]
        assumed = note("basis-assumed", seen, "If they are not, say so with --prices-are.")
        tables[0] = tables[0].with_findings(assumed, *doubts)
    return tables


def basis_of_header(header: str, market: Market) -> Basis | None:
    """What a price column holds, by its header alone."""
    if "hammer" not in market.fields:
        return None
    if "with_premium" in market.fields and find([header], spellings(market, "with_premium")):
        return "with-premium"
    return basis_in_header(header) or ("hammer" if find([header], spellings(market, "hammer")) else None)


def _is_auction(table: CleanTable) -> bool:
    return "hammer" in table.market.fields and bool({"artist", "title", "house", "hammer"} & set(table.rows))


def _stated_basis(table: CleanTable) -> str | None:
    """What the price column holds, by its header or by the hammer prices beside it."""
    if "hammer" not in table.market.fields:
        return None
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
    table: CleanTable, given: str, basis: Basis, premiums: Input | None, flat_premium: float | None
) -> CleanTable:
    if given == basis:
        return replace(table, basis=basis)
    rows, price = table.rows, table.rows["price"].to_numpy()
    wanted = _from_columns(rows, basis)
    counts = {"the file's own figures": int(np.isfinite(wanted).sum())}

    def convert(chosen: NDArray[np.bool_], tiers: Tiers, origin: str) -> None:
        chosen = chosen & np.isnan(wanted)
        wanted[chosen] = tiers.take_from(price[chosen]) if basis == "hammer" else tiers.add_to(price[chosen])
        counts[origin] = counts.get(origin, 0) + int(chosen.sum())

    if {"house", "date"} <= set(rows) and not table.found(CONVERTED):  # the steps are in the currency of the sale
        for schedule in load_schedules(premiums):
            table = table.with_findings(*(finding for finding in schedule.findings if finding not in table.findings))
            convert(schedule.covers(rows["house"], table.currencies(rows), rows["date"]), schedule.tiers, "schedules")
    if flat_premium is not None:
        convert(np.isnan(wanted), Tiers((0,), (flat_premium / 100,)), f"a flat {flat_premium:g}%")
    if np.isnan(wanted).any():
        raise InputError(_missing_schedules(table, np.isnan(wanted), given, basis))
    origins = ", ".join(f"{count:,} by {origin}" for origin, count in counts.items() if count)
    seen = f"{table.name}: {WORDS[given]} became {WORDS[basis]}: {origins}."
    return replace(table, rows=rows.assign(price=wanted), basis=basis).with_findings(note("basis-changed", seen))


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
    lots = table.rows[missing].reindex(columns=["house", "date"]).assign(currency=table.currencies(table.rows))
    gaps = []
    for (house, currency), own in lots.groupby(["house", "currency"], dropna=False):
        days = own["date"].dropna()
        gaps.append(
            f"{house if pd.notna(house) else 'an unnamed house'}{f' in {currency}' if pd.notna(currency) else ''}"
            f"{f', {days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}' if len(days) else ''} ({len(own):,} lots)"
        )
    more = f"; and {len(gaps) - 8} more" if len(gaps) > 8 else ""
    return (
        f"{table.name}: holds {WORDS[given]}, and this index uses {WORDS[basis]}. No premium schedule covers "
        f"{'; '.join(gaps[:8])}{more}. Add schedules with --premiums FILE, or name a rate for these lots, such as "
        "--flat-premium 25; --flat-premium 0 takes them as they are."
    )
