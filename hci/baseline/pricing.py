"""Reading a later file the way that the baseline's was read, and putting the model's price on each row."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.averaging import average_over_like_items
from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_all, predict_by_fold
from hci.baseline.reach import fallen_back, in_known_classes, lost_rows, unseen_levels, within_reach
from hci.baseline.unknown import Unknown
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
from hci.markets.table import CleanTable


@dataclass(frozen=True, eq=False)
class Priced:
    """The arrays run along `data.rows`."""

    data: Dataset
    expected: Floats
    classes: NDArray[np.int16]
    hashes: Hashes
    variance: Floats | None = None
    """What unknown fields add to the variance of each log price. None where every field is known."""
    unknown: Unknown = field(default_factory=dict)
    """The cells that were averaged over similar items."""

    def take(self, rows: slice) -> "Priced":
        variance = None if self.variance is None else self.variance[rows]
        unknown = {name: mask[rows] for name, mask in self.unknown.items()}
        return Priced(
            self.data.take(rows), self.expected[rows], self.classes[rows], self.hashes[rows], variance, unknown
        )


def reading_for(baseline: Baseline, options: ReadOptions, also: Sequence[str] = ()) -> tuple[ReadOptions, Demands]:
    """Fields that bear on neither the model nor the price are not read, so they cannot cost a row."""
    market, reading = baseline.market, baseline.manifest["reading"]
    if options.market is not None and (other := load_market(options.market).name) != market.name:
        raise InputError(f"The baseline is for {market.name}, not {other}. Leave --market out: it stores its own.")
    needed = [*(feature.name for feature in baseline.encoder.features), *also]
    unused = (
        [] if "hammer" in market.fields else [name for name in market.fields if name not in (*needed, *SIZE_FIELDS)]
    )
    converts = reading["converted"] or options.has_own_rates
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
    needs = Needs(basis, sales_period=None, demands=replace(demands, priced=priced), always_kinds=True)
    data = load(sources, options, period, needs)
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


def price_rows(
    baseline: Baseline, data: Dataset, jobs: int | None, *, by_all: bool = False, missing: Unknown | None = None
) -> Priced:
    """By each row's own fold, as the index needs, or `by_all` the folds' models, which values an item better.

    A level that the baseline never saw is averaged over similar items. `within_reach` says which such rows get here.
    So are the cells that are `missing`.
    """
    models, unit, rows, variance = baseline.models, baseline.market.unit, data.rows, None
    # A trait that is new is ignored, so that the item keeps those that are known.
    unknown = unseen_levels(baseline, rows, kinds=("grade", "category"))
    unknown |= {name: mask | unknown.get(name, False) for name, mask in (missing or {}).items()}
    if unknown:
        averaged = average_over_like_items(baseline, rows, unknown, jobs, by_all=by_all)
        inputs, hashes = baseline.encoder.encode(averaged.rows)
        predicted, variance = averaged.mean, averaged.variance
    else:
        inputs, hashes = baseline.encoder.encode(rows)
        predicted = predict_by_all(models, inputs, jobs) if by_all else predict_by_fold(models, inputs, hashes, jobs)
    expected = np.exp(predicted) * (rows[unit].to_numpy() if unit else 1)
    classes = baseline.scheme.classes(baseline.scheme.bands(inputs, expected))
    return Priced(data, expected, classes, hashes, variance, unknown)


def price_known(baseline: Baseline, data: Dataset, jobs: int | None, fall_back: Sequence[str] = ()) -> Priced:
    """Price what the baseline can vouch for, and what may `fall_back`. Say so if that is not nearly all."""
    known = in_known_classes(baseline, within_reach(baseline, data, fall_back))
    priced = price_rows(baseline, known.with_findings(*lost_rows(baseline, data, known, fall_back)), jobs)
    if not fall_back:
        return priced
    counted = fallen_back(baseline, priced.data, np.log(known.rows["price"].to_numpy() / priced.expected))
    return replace(priced, data=priced.data.with_findings(*counted))
