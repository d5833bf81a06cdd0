"""Every table's money in one currency."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.euro import REPLACED
from hci.errors import InputError
from hci.files.locating import Input
from hci.files.money import UNSETTLED_SIGNS
from hci.findings import Finding, note, warning
from hci.markets.table import CONVERTED, CleanTable

if TYPE_CHECKING:
    from hci.dataset.rates import Rates


def in_one_currency(
    tables: list[CleanTable], to: str | None, rates: Input | None, more_rates: Input | None = None
) -> list[CleanTable]:
    """Convert prices and other money at each row's date, or else at the snapshot's. Without `to`, refuse a mixture."""
    tables = [_without_unstated(table) for table in tables]
    stated = [_stated(table) for table in tables]
    found = sorted(set().union(*stated))
    if to is None:
        if len(found) > 1:
            names = ", ".join([table.name for table, own in zip(tables, stated, strict=True) if own][:3])
            raise InputError(
                f"{names}: prices are in {', '.join(found)}. Choose one to convert to, such as --currency {found[-1]}."
            )
        if rates is not None or more_rates is not None:
            option = "--more-rates" if rates is None else "--rates"
            raise InputError(f"{option} needs a currency to convert to. Add it, such as --currency GBP.")
        if not found:
            return tables
    target = found[0] if to is None else _code(to)
    exchange = None
    if set(found) - {target}:
        from hci.dataset.rates import load_rates  # most runs convert nothing

        exchange = load_rates(rates, more_rates)
    return [_in_currency(table, own, target, exchange) for table, own in zip(tables, stated, strict=True)]


def with_settled_signs(table: CleanTable, currency: str | None) -> CleanTable:
    """No rate converts "kr" or "¥". Where they are the file's only currency, --currency may say which they are."""
    target = (currency or "").strip().upper()
    if not target or table.currency not in UNSETTLED_SIGNS:
        return table
    codes = UNSETTLED_SIGNS[table.currency]
    if target not in codes:
        raise InputError(
            f"{table.name}: prices in '{table.currency.lower()}' could be {' or '.join(codes)}. Say which, as in "
            f"--currency {codes[0]}; or, to convert them, add the code to the header '{table.headers['price']}'."
        )
    seen = f"{table.name}: prices in '{table.currency.lower()}' are taken as {target}."
    return replace(table, currency=target).with_findings(note("currency-sign", seen))


def _code(currency: str) -> str:
    code = currency.strip().upper()
    if not (len(code) == 3 and code.isalpha()):
        raise InputError(f"--currency takes a three-letter code, such as USD or GBP, not {currency!r}.")
    return code


def _stated(table: CleanTable) -> set[str]:
    if "currency" in table.rows:
        return {str(code) for code in table.rows["currency"].dropna().unique()}
    return {table.currency} if table.currency else set()


def _without_unstated(table: CleanTable) -> CleanTable:
    """Where other rows name their currency, a row that names none could be in any."""
    if "currency" not in table.rows or table.rows["currency"].isna().all():
        return table
    return table.leave_out(table.rows["currency"].isna(), "with no currency")


def _in_currency(table: CleanTable, stated: set[str], to: str, rates: "Rates | None") -> CleanTable:
    if not stated:
        seen = f"{table.name} states no currency, so its prices are taken as they are."
        return table.with_findings(note("no-currency", seen))
    if rates is not None and stated != {to}:
        seen = f"{table.name}: {', '.join(sorted(stated - {to}))} converted to {to} at {rates.name}."
        table = _without_undated(table, to).with_findings(note(CONVERTED, seen), *rates.findings)
        table = table.with_findings(*_fixed_rate_findings(table, stated, to, rates))
    factors = _factors(table.rows, table, to, rates)
    if rates is not None and np.isnan(factors).any():
        raise InputError(_missing_rates(table, np.isnan(factors), to, rates.name))
    # An unsold lot has no price to get wrong, so a missing rate costs it only its estimates.
    unsold = _scaled(table.unsold, table, _factors(table.unsold, table, to, rates))
    return replace(table, rows=_scaled(table.rows, table, factors), unsold=unsold, currency=to)


def _fixed_rate_findings(table: CleanTable, stated: set[str], to: str, rates: "Rates") -> Iterator[Finding]:
    for code in sorted({*stated, to} & set(REPLACED)):
        fixed, codes = REPLACED[code], table.currencies(table.rows)
        days = _days(table.rows, table)[(codes != to if code == to else codes == code).to_numpy()]
        early = days[days < fixed.since]
        lacks_quote = [np.isnan(rates.quoted_on(early, code, other)) for other in {"EUR", *stated, to} - {code}]
        seen = f"{table.name}: {code} is converted at its fixed rate of {fixed.per_euro:g} to the euro"
        if unquoted := int(np.all(lacks_quote, axis=0).sum()):
            seen += f", also in {unquoted:,} rows from before {fixed.since}, when it was not yet fixed."
            yield warning("before-fixed-rate", seen, "For the market rates of those days, add --more-rates FILE.")
        elif len(early) < len(days):
            yield note("fixed-rate", f"{seen} from {fixed.since}.")


def _without_undated(table: CleanTable, to: str) -> CleanTable:
    undated = np.isnat(_days(table.rows, table))
    if undated.all():
        raise InputError(f"{table.name}: has no date, so no exchange rate to {to} applies. Give one with --date.")
    return table.leave_out(undated & (table.currencies(table.rows) != to).to_numpy(), "with no date to convert at")


def _days(rows: pd.DataFrame, table: CleanTable) -> NDArray[np.datetime64]:
    snapshot = np.datetime64(table.date or "NaT", "D")
    if "date" not in rows:
        return np.full(len(rows), snapshot)
    days = rows["date"].to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), snapshot, days)


def _factors(rows: pd.DataFrame, table: CleanTable, to: str, rates: "Rates | None") -> NDArray[np.float64]:
    codes = table.currencies(rows)
    factors = np.where(codes == to, 1.0, np.nan)
    if rates is not None:
        days = _days(rows, table)
        for code in set(codes.dropna().unique()) - {to}:
            chosen = (codes == code).to_numpy()
            factors[chosen] = rates.on(days[chosen], code, to)
    return factors


def _scaled(rows: pd.DataFrame, table: CleanTable, factors: NDArray[np.float64]) -> pd.DataFrame:
    rows = rows.drop(columns="currency", errors="ignore")
    if (factors == 1).all():
        return rows
    money = ["price", *(name for name, field in table.market.fields.items() if field.kind == "money")]
    return rows.assign(**{name: rows[name] * factors for name in money if name in rows})


def _missing_rates(table: CleanTable, missing: NDArray[np.bool_], to: str, source: str) -> str:
    days = pd.Series(_days(table.rows, table)[missing])
    gaps = [
        f"{code} to {to} for {len(own):,} rows dated {own.min():%Y-%m-%d} to {own.max():%Y-%m-%d}"
        for code, own in days.groupby(table.currencies(table.rows)[missing].to_numpy())
    ]
    return (
        f"{table.name}: {source} have no rate from {'; nor from '.join(gaps)}. "
        "Add them with --more-rates FILE, replace all rates with --rates FILE, or leave those dates out with "
        "--from and --until."
    )
