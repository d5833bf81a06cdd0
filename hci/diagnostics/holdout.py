"""How well an index predicts the resale of items that it has not seen."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.loading import Needs, load
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given, open_in_market
from hci.errors import InputError
from hci.files.locating import NamedFrame
from hci.markets.table import CleanTable
from hci.methods.catalogue import method_named
from hci.methods.regression.selection import as_list, only
from hci.methods.remaking import Remaker
from hci.methods.resales import consecutive_pairs


def held_out_errors(remaker: Remaker, folds: int) -> pd.DataFrame:
    """A row for each pair of consecutive prices of an id: (first price x index ratio - second price) / second price.

    The index is made without any row of the items that it is judged on.
    """
    labels = remaker.series.rows["period"].to_numpy()
    sales = _sales(remaker)
    items, names = pd.factorize(sales["item"], sort=True)
    dated = (sales["period"] >= 0).to_numpy()
    pairs = consecutive_pairs(items[dated], sales["period"].to_numpy()[dated], sales["price"].to_numpy()[dated])
    if not len(pairs.items):
        raise InputError("no id has a price in two periods. Name the items' column with --column id=HEADER.")
    fold_of = np.full(len(names), -1)
    resold = np.unique(pairs.items)
    fold_of[resold] = np.random.default_rng(0).permutation(len(resold)) % folds

    options = remaker.read_options()
    raw = [_cells(file, options) for file in remaker.files]
    settings = {name: value for name, value in remaker.settings.items() if name not in ("encoding", "sheet")}
    ratios, failure = np.full(len(pairs.items), np.nan), "the index has no values for them."
    for fold in range(min(folds, len(resold))):
        held = sales[fold_of[items] == fold]
        rest = [_without(own, held["line"][held["file"] == own.name]) for own in raw]
        try:
            rows = remaker.make(rest, **settings).rows
        except InputError as error:
            failure = str(error)
            continue
        index = rows.set_index("period")["index"].reindex(labels).to_numpy()
        judged = fold_of[pairs.items] == fold
        ratios[judged] = index[pairs.second[judged]] / index[pairs.first[judged]]
    if np.isnan(ratios).all():
        raise InputError(f"with the resold items held out, {failure}")
    unchanged = np.exp(-pairs.changes)
    table = {"id": names[pairs.items], "first": labels[pairs.first], "second": labels[pairs.second]}
    errors = {"error": unchanged * ratios - 1, "error_without_index": unchanged - 1}
    return pd.DataFrame({**table, **errors}).dropna(ignore_index=True)


def _without(own: NamedFrame | CleanTable, lines: pd.Series) -> NamedFrame | CleanTable:
    if isinstance(own, CleanTable):
        return own.leave_out(own.rows.index.isin(lines), "held out")
    return replace(own, frame=own.frame.drop(lines))


def _cells(file: Given, options: ReadOptions) -> NamedFrame | CleanTable:
    """The file as it is written, so that the method reads what is left of it exactly as it read the whole."""
    if isinstance(file, CleanTable):
        return file
    return NamedFrame(file.name, open_in_market(file, replace(options, attributes=None))[0].frame())


def _sales(remaker: Remaker) -> pd.DataFrame:
    """Each price of a known item: `file`, `line`, `item`, `price`, and `period`, -1 outside the series."""
    settings, labels = remaker.settings, pd.Index(remaker.series.rows["period"])
    period = None if remaker.snapshots else next(found[0] for label in labels if (found := periods.parse_label(label)))
    needs = Needs(method_named(remaker.series.method).basis, sales_period=None)
    data = load(remaker.files, remaker.read_options(), period, needs)
    if lacking := [table.name for table in data.tables if "id" not in table.rows]:
        raise InputError(f"{lacking[0]} has no ids by which to find resales. Name them with --column id=HEADER.")
    data = only(data, "artist", as_list(settings.get("artists") or list(settings.get("collection") or ())), "--artist")
    data = only(data, "sector", as_list(settings.get("sector")), "--sector")
    names = np.array([table.name for table in data.tables])
    along = {"file": names[data.files], "line": data.lines, "period": labels.get_indexer(data.labels)[data.periods]}
    return pd.DataFrame({**along, "item": data.rows["id"], "price": data.rows["price"]}).dropna(subset="item")
