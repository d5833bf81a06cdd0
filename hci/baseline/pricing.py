"""Reading a later file the way that the baseline's was read, and putting the model's price on each row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_all, predict_by_fold
from hci.dataset.cleaning import Demands
from hci.dataset.currency import in_one_currency
from hci.dataset.options import ReadOptions
from hci.dataset.reader import clean, nothing_left, open_in_market
from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.locating import Located
from hci.hashing import Hashes
from hci.markets.market import load_market
from hci.markets.table import CleanTable

WARN_UNSEEN, REFUSE_UNSEEN = 0.02, 0.5
_SIZE_MARGIN = 1.5
_UNSEEN = "the baseline never saw"


@dataclass(frozen=True, eq=False)
class Priced:
    """The arrays run along `table.rows`."""

    table: CleanTable
    expected: Floats
    classes: NDArray[np.int16]
    hashes: Hashes


def options_for(baseline: Baseline, options: ReadOptions, also: Sequence[str] = ()) -> ReadOptions:
    """Fields that the model does not use are not read, so they cannot cost a row."""
    if options.market is not None and (other := load_market(options.market).name) != baseline.market.name:
        raise InputError(
            f"The baseline is for {baseline.market.name}, not {other}. Leave --market out: it stores its own."
        )
    used = {feature.name for feature in baseline.encoder.features}
    unused = [name for name in baseline.market.fields if name not in used and name not in also]
    reading = baseline.manifest["reading"]
    return replace(
        options,
        market=baseline.market,
        without=[*options.without, *unused],
        means={**reading["means"], **options.means},
        currency=options.currency
        or (baseline.manifest["currency"] if reading["converted"] or options.rates is not None else None),
    )


def read_for(
    baseline: Baseline, found: Located, options: ReadOptions, also: Sequence[str] = (), *, priced: bool = True
) -> tuple[CleanTable, Sheet]:
    options, reading = options_for(baseline, options, also), baseline.manifest["reading"]
    needed = [*(feature.name for feature in baseline.encoder.features), *also]
    sheet, market = open_in_market(found, options, reading["columns"].values())
    table = clean(sheet, market, options, Demands(needed, priced, reading["columns"], reading["price_is"]))
    pa.default_memory_pool().release_unused()  # Arrow would keep the raw cells' memory while NumPy asks for more
    if not priced:
        return table, sheet
    table, own = in_one_currency([table], options.currency, options.rates)[0], baseline.manifest["currency"]
    if own and table.currency and table.currency != own:
        raise InputError(
            f"{table.name}: is in {table.currency}, and the baseline in {own}. Convert it with --currency {own}."
        )
    if table.currency and not own:
        note = (
            f"{table.name} is in {table.currency}. "
            "The baseline's file states no currency, and is taken to be in the same."
        )
        table = replace(table, notes=(*table.notes, note))
    if ("reduced" in table.price_basis) != ("reduced" in reading["price_basis"]):
        warning = (
            f"{table.name}: here {table.price_basis}; in the baseline, {reading['price_basis']}. "
            "Check that they compare."
        )
        table = replace(table, warnings=(*table.warnings, warning))
    return table, sheet


def within_reach(baseline: Baseline, table: CleanTable) -> CleanTable:
    """Leave out the rows whose price the model could only guess at."""
    for name in (feature.name for feature in baseline.encoder.features):
        table = table.leave_out(baseline.encoder.unseen(name, table.rows), f"whose {name} {_UNSEEN}", name)
    if unit := baseline.market.unit:
        (low, high), sizes = baseline.manifest["unit_range"], table.rows[unit].to_numpy()
        beyond = (sizes < low / _SIZE_MARGIN) | (sizes > high * _SIZE_MARGIN)
        table = table.leave_out(beyond, f"with {unit} far outside the baseline's {low:g} to {high:g}", unit)
    return table


def price_rows(baseline: Baseline, table: CleanTable, jobs: int | None, *, by_all: bool = False) -> Priced:
    """By each row's own fold, as the index needs, or `by_all` the folds' models, which values an item better."""
    inputs, hashes = baseline.encoder.encode(table.rows)
    models, unit = baseline.models, baseline.market.unit
    predicted = predict_by_all(models, inputs, jobs) if by_all else predict_by_fold(models, inputs, hashes, jobs)
    expected = np.exp(predicted) * (table.rows[unit].to_numpy() if unit else 1)
    return Priced(table, expected, baseline.scheme.classes(baseline.scheme.bands(inputs, expected)), hashes)


def price_snapshot(baseline: Baseline, table: CleanTable, jobs: int | None) -> Priced:
    """Price what the baseline can vouch for, and say so if that is not nearly all."""
    offered, known = len(table.rows), within_reach(baseline, table)
    if not offered:
        raise InputError(nothing_left(table))
    scheme, field = baseline.scheme, baseline.market.classes.field
    if scheme.empty_bands and scheme.edges is not None:  # prices jump at an edge, by an amount that was never seen
        unknown = np.isin(np.searchsorted(scheme.edges, known.rows[field], side="right"), scheme.empty_bands)
        known = known.leave_out(unknown, f"whose class of {field} {_UNSEEN}", field)
    lost = offered - len(known.rows)
    if lost > WARN_UNSEEN * offered:
        earlier = set(table.rejected["reason"])
        causes = "; ".join(str(group) for group in known.source().left_out if group.reason not in earlier)
        message = f"{table.name}: {lost / offered:.1%} of its rows are unlike any in the baseline: {causes}."
        if lost > REFUSE_UNSEEN * offered:
            raise InputError(f"{message} Train a baseline that covers them, or one --without that field.")
        known = replace(known, warnings=(*known.warnings, f"{message} The index leaves them out."))
    return price_rows(baseline, known, jobs)
