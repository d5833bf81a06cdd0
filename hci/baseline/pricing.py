"""Reading a later file the way that the baseline's was read, and putting the model's price on each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_all, predict_by_fold
from hci.dataset.cleaning import Demands
from hci.dataset.dataset import Dataset
from hci.dataset.loading import Needs, Sources, load
from hci.dataset.options import ReadOptions
from hci.errors import InputError
from hci.findings import Finding, note, warning
from hci.hashing import Hashes
from hci.markets.auctions.basis import WORDS, Basis, basis_of_header
from hci.markets.auctions.names import spelt_as
from hci.markets.auctions.sizes import SIZE_FIELDS
from hci.markets.market import load_market
from hci.markets.table import CleanTable, left_out

WARN_UNSEEN, REFUSE_UNSEEN = 0.02, 0.5
_SIZE_MARGIN = 1.5
_UNSEEN = "the baseline never saw"


@dataclass(frozen=True, eq=False)
class Priced:
    """The arrays run along `data.rows`."""

    data: Dataset
    expected: Floats
    classes: NDArray[np.int16]
    hashes: Hashes

    def take(self, rows: slice) -> "Priced":
        return Priced(self.data.take(rows), self.expected[rows], self.classes[rows], self.hashes[rows])


def reading_for(baseline: Baseline, options: ReadOptions, also: Sequence[str] = ()) -> tuple[ReadOptions, Demands]:
    """Fields that bear on neither the model nor the price are not read, so they cannot cost a row."""
    market, reading = baseline.market, baseline.manifest["reading"]
    if options.market is not None and (other := load_market(options.market).name) != market.name:
        raise InputError(f"The baseline is for {market.name}, not {other}. Leave --market out: it stores its own.")
    needed = [*(feature.name for feature in baseline.encoder.features), *also]
    unused = (
        [] if "hammer" in market.fields else [name for name in market.fields if name not in (*needed, *SIZE_FIELDS)]
    )
    converts = reading["converted"] or options.rates is not None
    return replace(
        options,
        market=market,
        without=[*options.without, *unused],
        means={**reading["means"], **options.means},
        currency=options.currency or (baseline.manifest["currency"] if converts else None),
    ), Demands(needed, True, reading["columns"], reading["price_is"])


def load_for(
    baseline: Baseline,
    sources: Sources,
    options: ReadOptions,
    also: Sequence[str] = (),
    period: str | None = None,
    *,
    priced: bool = True,
) -> Dataset:
    """On the baseline's basis and in its currency, with artists' names as it spells them."""
    options, demands = reading_for(baseline, options, also)
    basis, reduced = _how_it_was_priced(baseline)
    data = load(sources, options, period, Needs(basis, sales_period=None, demands=replace(demands, priced=priced)))
    if artists := next(
        (f.levels for f in baseline.encoder.features if f.name == "artist" and f.kind == "category"), ()
    ):
        column = data.rows["artist"]
        spelt = pd.Categorical(spelt_as(column.cat.categories, artists))
        renamed = pd.Categorical.from_codes(np.append(spelt.codes, -1)[column.cat.codes], dtype=spelt.dtype)
        data = replace(data, rows=data.rows.assign(artist=renamed))
        data = data.with_known_artists(also=artists) if priced else data
    if not priced:
        return data
    return data.with_findings(*(f for table in data.tables for f in _differences(baseline, table, basis, reduced)))


def _how_it_was_priced(baseline: Baseline) -> tuple[Basis | None, bool]:
    """The basis of its prices, and whether they were a retailer's reduced ones."""
    reading = baseline.manifest["reading"]
    if "basis" in reading:
        return reading["basis"], reading["reduced"]
    # Up to 0.2, only this account of the price column was stored.
    stored = re.fullmatch(
        r"'(.*?)'(, or the reduced price where there is one,)? (?:is|less) .*", reading["price_basis"]
    )
    return (basis_of_header(stored[1], baseline.market), bool(stored[2])) if stored else (None, False)


def _differences(baseline: Baseline, table: CleanTable, basis: str | None, reduced: bool) -> list[Finding]:
    own, found = baseline.manifest["currency"], []
    if table.market.name != baseline.market.name:
        raise InputError(
            f"{table.name}: was read as {table.market.name}, and the baseline is for {baseline.market.name}. "
            "Give the file itself, or read it with the baseline's market."
        )
    if own and table.currency and table.currency != own:
        raise InputError(
            f"{table.name}: is in {table.currency}, and the baseline in {own}. Convert it with --currency {own}."
        )
    if table.currency and not own:
        seen = f"{table.name} is in {table.currency}. The baseline's file states no currency"
        found.append(note("no-currency", f"{seen}, and is taken to be in the same."))
    if table.basis and not basis:
        seen = (
            f"{table.name} holds {WORDS[table.basis]}. The baseline's file does not say, and is taken to hold the same."
        )
        found.append(warning("basis-assumed", seen, "If it does not, train it again with --prices-are."))
    if table.reduced != reduced:
        seen = (
            f"{table.name}: here {table.price_basis}; in the baseline, {baseline.manifest['reading']['price_basis']}."
        )
        found.append(warning("reduced-prices", seen, "Check that they compare."))
    return found


def within_reach(baseline: Baseline, data: Dataset) -> Dataset:
    """Leave out the rows whose price the model could only guess at."""
    for name in (feature.name for feature in baseline.encoder.features):
        data = data.leave_out(baseline.encoder.unseen(name, data.rows), f"whose {name} {_UNSEEN}", name, may_empty=True)
    if unit := baseline.market.unit:
        (low, high), sizes = baseline.manifest["unit_range"], data.rows[unit].to_numpy()
        beyond = (sizes < low / _SIZE_MARGIN) | (sizes > high * _SIZE_MARGIN)
        reason = f"with {unit} far outside the baseline's {low:g} to {high:g}"
        data = data.leave_out(beyond, reason, unit, may_empty=True)
    return data


def price_rows(baseline: Baseline, data: Dataset, jobs: int | None, *, by_all: bool = False) -> Priced:
    """By each row's own fold, as the index needs, or `by_all` the folds' models, which values an item better."""
    inputs, hashes = baseline.encoder.encode(data.rows)
    models, unit = baseline.models, baseline.market.unit
    predicted = predict_by_all(models, inputs, jobs) if by_all else predict_by_fold(models, inputs, hashes, jobs)
    expected = np.exp(predicted) * (data.rows[unit].to_numpy() if unit else 1)
    return Priced(data, expected, baseline.scheme.classes(baseline.scheme.bands(inputs, expected)), hashes)


def price_known(baseline: Baseline, data: Dataset, jobs: int | None) -> Priced:
    """Price what the baseline can vouch for, and say so if that is not nearly all."""
    offered, known = len(data.rows), within_reach(baseline, data)
    scheme, field = baseline.scheme, baseline.market.classes.field
    if scheme.empty_bands and scheme.edges is not None:  # prices jump at an edge, by an amount that was never seen
        unknown = np.isin(np.searchsorted(scheme.edges, known.rows[field], side="right"), scheme.empty_bands)
        known = known.leave_out(unknown, f"whose class of {field} {_UNSEEN}", field, may_empty=True)
    lost = offered - len(known.rows)
    if lost > WARN_UNSEEN * offered:
        causes = "; ".join(map(str, left_out(pd.concat(known.dropped[len(data.dropped) :]))))
        seen = f"{data.name}: {lost / offered:.1%} of its rows are unlike any in the baseline: {causes}."
        if lost > REFUSE_UNSEEN * offered:
            raise InputError(f"{seen} Train a baseline that covers them, or one --without that field.")
        unseen = warning("unseen", f"{seen} The index leaves them out.", figures={"share": lost / offered})
        known = known.with_findings(unseen)
    return price_rows(baseline, known, jobs)
