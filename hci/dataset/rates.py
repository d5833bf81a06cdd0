"""Exchange rates by day: the ECB's history, the Bank of England's CSV, or the user's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.euro import REPLACED, in_euros
from hci.errors import InputError
from hci.files.locating import Input
from hci.files.side_files import SideFile, read_side_file
from hci.findings import Finding

LONGEST_HOLIDAY = np.timedelta64(7, "D")
# The Bank of England's daily spot series, each in units per pound.
_BANK_SERIES = {
    "XUDLADS": "AUD", "XUDLCDS": "CAD", "XUDLSFS": "CHF", "XUDLBK89": "CNY", "XUDLBK25": "CZK", "XUDLDKS": "DKK",
    "XUDLERS": "EUR", "XUDLHDS": "HKD", "XUDLBK33": "HUF", "XUDLBK78": "ILS", "XUDLBK97": "INR", "XUDLJYS": "JPY",
    "XUDLBK93": "KRW", "XUDLBK83": "MYR", "XUDLNKS": "NOK", "XUDLNDS": "NZD", "XUDLBK47": "PLN", "XUDLBK85": "RUB",
    "XUDLSRS": "SAR", "XUDLSKS": "SEK", "XUDLSGS": "SGD", "XUDLBK87": "THB", "XUDLBK95": "TRY", "XUDLTWS": "TWD",
    "XUDLUSS": "USD", "XUDLZRS": "ZAR",
}  # fmt: skip
_ECB_COLUMNS = {"USD", "JPY", "GBP", "CHF", "SEK", "DKK"}
_NO_RATE = ("", "-", "..", "N/A", "NA", "ND")

Pair = tuple[str, str]


@dataclass(frozen=True, eq=False)
class Rates:
    name: str
    quotes: Mapping[Pair, pd.Series]
    """What one unit of the pair's first currency buys of its second, indexed by day."""
    findings: tuple[Finding, ...] = ()
    fallback: "Rates | None" = None
    """For the days and currencies that these lack."""

    def on(self, days: NDArray[np.datetime64], source: str, target: str) -> NDArray[np.float64]:
        """A currency that the euro replaced has its fixed rate from that day, and earlier where it has no quote."""
        quoted = self.quoted_on(days, source, target)
        if not (replaced := [REPLACED[code] for code in (source, target) if code in REPLACED]):
            return quoted
        rates = quoted.copy()
        # Where both were replaced, one may still have been floating.
        for code in {source, target} & set(REPLACED):
            through = self._through_euro(days, source, target, {code})
            rates = np.where(np.isnan(rates), through, rates)
        fixed = self._through_euro(days, source, target, {source, target})
        is_fixed = days >= max(currency.since for currency in replaced)
        return np.where(np.isnan(rates) | (is_fixed & ~np.isnan(fixed)), fixed, rates)

    def _through_euro(
        self, days: NDArray[np.datetime64], source: str, target: str, fixed: set[str]
    ) -> NDArray[np.float64]:
        (start, worth), (end, cost) = (in_euros(code) if code in fixed else (code, 1.0) for code in (source, target))
        return worth / cost * (np.ones(len(days)) if start == end else self.quoted_on(days, start, end))

    def quoted_on(self, days: NDArray[np.datetime64], source: str, target: str) -> NDArray[np.float64]:
        """The rate of each day, or of the next business day. NaN where there is none within a week."""
        history = self._history(source, target)
        if history.empty:
            return np.full(len(days), np.nan)
        quoted = history.index.to_numpy().astype("datetime64[D]")
        following = np.minimum(np.searchsorted(quoted, days), len(quoted) - 1)
        usable = (quoted[following] >= days) & (quoted[following] - days <= LONGEST_HOLIDAY)
        return np.where(usable, history.to_numpy()[following], np.nan)

    def _history(self, source: str, target: str) -> pd.Series:
        """A quote of the pair itself comes first, then one through a third currency on the same day."""
        others = sorted(self._partners(source) & self._partners(target) - {source, target})
        routes = [self._quoted(source, target)]
        routes += [(self._quoted(source, via) * self._quoted(via, target)).dropna() for via in others]
        if (rest := self.fallback) is not None:
            ends = {source, target}
            mixed = [
                self._quoted(source, via) * rest._history(via, target) for via in sorted(self._partners(source) - ends)
            ]
            mixed += [
                rest._history(source, via) * self._quoted(via, target) for via in sorted(self._partners(target) - ends)
            ]
            routes += [rest._history(source, target), *(route.dropna() for route in mixed)]
        return _first_of(routes)

    def _partners(self, currency: str) -> set[str]:
        return {code for pair in self.quotes if currency in pair for code in pair}

    def _quoted(self, source: str, target: str) -> pd.Series:
        nothing = pd.Series([], index=pd.DatetimeIndex([]), dtype=float)
        return _first_of([self.quotes.get((source, target), nothing), 1 / self.quotes.get((target, source), nothing)])


def _first_of(histories: list[pd.Series]) -> pd.Series:
    together = pd.concat(histories)
    return together[~together.index.duplicated()].sort_index()


def load_rates(source: Input | None, more: Input | None = None) -> Rates:
    rates = _ecb() if source is None else _read_rates(source)
    if more is None:
        return rates
    added = _read_rates(more)
    name, findings = f"{rates.name} and {added.name}", rates.findings + added.findings
    return replace(added, name=name, findings=findings, fallback=rates)


@cache
def _ecb() -> Rates:
    from currency_converter import CURRENCY_FILE

    history = pd.read_csv(Path(CURRENCY_FILE), index_col="Date", parse_dates=True).dropna(axis=1, how="all")
    return Rates("the ECB's rates", {("EUR", code): history[code].dropna() for code in history})


def _read_rates(source: Input) -> Rates:
    file = read_side_file(source, "the rates", known=_is_header)
    file.require("date")
    quotes = _quotes(file).assign(day=lambda rows: file.dates("date").loc[rows.index]).dropna(subset="rate")
    file.refuse(quotes["rate"] <= 0, "a rate must be above 0")
    quotes = quotes.drop_duplicates()
    file.refuse(quotes.duplicated(["from", "to", "day"]), "this day already has another rate")
    by_pair = {pair: own.set_index("day")["rate"] for pair, own in quotes.groupby(["from", "to"])}
    return Rates(f"the rates in {file.name}", by_pair, file.findings)


def _is_header(cell: str) -> bool:
    """Not "series", which also heads the list of codes above the Bank of England's table."""
    return cell.lower() in ("date", "from", "to", "rate", "value") or bool(_pair(cell.upper(), per_euro=False))


def _quotes(file: SideFile) -> pd.DataFrame:
    """`from`, `to` and `rate`, indexed by line, whichever layout the file has."""
    if file.has("from", "to", "rate"):
        codes = {name: file.currencies(name) for name in ("from", "to")}
        return pd.DataFrame({**codes, "rate": file.numbers("rate", blank=_NO_RATE)})
    if file.has("series", "value"):
        quoted = file.text("series").str.upper().map(_BANK_SERIES)
        if quoted.notna().any():
            return pd.DataFrame({"from": "GBP", "to": quoted, "rate": file.numbers("value", blank=_NO_RATE)}).dropna()
    headers = {header.upper() for header in file.headers}
    per_euro = headers >= _ECB_COLUMNS and "EUR" not in headers
    columns = [
        pd.DataFrame({"from": pair[0], "to": pair[1], "rate": file.numbers(header, blank=_NO_RATE)})
        for header in file.headers
        if (pair := _pair(header.upper(), per_euro))
    ]
    if not columns:
        raise InputError(
            f"{file.name}: no column says which way its rate runs. Use the columns date, from, to, rate; or head each "
            "column with its pair, such as GBP/USD for dollars per pound; or give the ECB's history file, or the "
            "Bank of England's daily spot rates against sterling with their series codes."
        )
    return pd.concat(columns)


def _pair(header: str, per_euro: bool) -> Pair | None:
    """The pair that a column quotes.

    >>> _pair("GBP/USD", False), _pair("SPOT RATE, US $ INTO STERLING XUDLUSS", False), _pair("USD", False)
    (('GBP', 'USD'), ('GBP', 'USD'), None)
    """
    if (series := re.search(r"XUDL\w+", header)) and series[0] in _BANK_SERIES:
        return "GBP", _BANK_SERIES[series[0]]
    if pair := re.fullmatch(r"([A-Z]{3}) ?/ ?([A-Z]{3})", header):
        return pair[1], pair[2]
    return ("EUR", header) if per_euro and re.fullmatch("[A-Z]{3}", header) else None
