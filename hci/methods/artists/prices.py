"""`artist_prices`: one month's Artist Prices."""

from collections.abc import Iterator, Sequence
from typing import Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least, check_choice
from hci.findings import note, warning
from hci.methods.artists.keywords import SalesKeywords
from hci.methods.artists.sales import Sales, load_sales, month_label, parse_month
from hci.methods.artists.windows import CORE, WEIGHTINGS, Weighting, Window, frequency, moving_windows
from hci.parallel import read_ahead
from hci.periods import MAX_PERIODS

_BATCH = 12


def artist_prices(
    sources: Sources,
    *,
    month: str | None = None,
    window: int = 24,
    weighting: Weighting = "date",
    core: bool = False,
    **reading: Unpack[SalesKeywords],
) -> pd.DataFrame:
    """Each artist's weighted mean hammer price over the `window` months to `month`, dearest first.

    The columns are `artist`, `price`, `lots` and `frequency`; `attrs` holds `notes`, `warnings` and `sources`.
    `month` defaults to that of the last sale, and `core` keeps artists with 30 or more lots. Besides the options for
    reading a file, it takes `houses`, `prices_are`, `premiums` and `flat_premium`.

    weighting: weighs a sale by its age ("date"), or by its place in the order of sales.
    """
    check_window(window, weighting)
    wanted = parse_month("--month", month)
    sales = load_sales(sources, **reading)
    end = sales.last if wanted is None else wanted
    (found,) = windows_of(sales, [end], window, weighting)
    if not found.lots.any():
        raise InputError(
            f"{sales.name}: nothing was sold in the {window} months to {month_label(end)}. The sales run from "
            f"{sales.span}; choose another --month."
        )
    span, currency = f"{window} months to {month_label(end)}", sales.data.currency
    findings = [note("window", f"Prices{f' in {currency}' if currency else ''} over the {span}.")]
    if end - window + 1 < sales.first or end > sales.last:
        findings.append(warning("partial", f"the sales run from {sales.span}, so they cover only part of the {span}."))
    chosen = np.flatnonzero(found.lots >= least_lots(core))
    if not len(chosen):
        findings.append(warning("no-core", f"no artist sold the {CORE} lots that --core needs."))
    return sales.annotate(price_table(sales, found, chosen), findings)


def check_window(window: int, weighting: str) -> None:
    check_at_least("--window", window, 1)
    if window > MAX_PERIODS or window != int(window):
        raise InputError(f"--window is a whole number of months up to {MAX_PERIODS:,}, not {window}.")
    check_choice("--weighting", weighting, WEIGHTINGS)


def least_lots(core: bool) -> int:
    return CORE if core else 1


def windows_of(sales: Sales, ends: Sequence[int], length: int, weighting: str) -> Iterator[Window]:
    artist, month, price = sales.artist, sales.month, sales.lots["price"].to_numpy()

    def batch(start: int) -> list[Window]:
        own = ends[start : start + _BATCH]
        return moving_windows(
            artist, month, price, artists=len(sales.artists), ends=own, length=length, weighting=weighting
        )

    for windows in read_ahead(batch, range(0, len(ends), _BATCH)):
        yield from windows


def price_table(sales: Sales, window: Window, chosen: NDArray[np.intp]) -> pd.DataFrame:
    """The chosen artists, dearest first, and indexed from 0."""
    chosen = chosen[np.argsort(-window.price[chosen], kind="stable")]
    lots = window.lots[chosen]
    return pd.DataFrame(
        {"artist": sales.artists[chosen], "price": window.price[chosen], "lots": lots, "frequency": frequency(lots)}
    )
