"""From clean snapshots to a frozen baseline."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

import hci
from hci import periods
from hci.baseline import assessment, packing
from hci.baseline.classes import blended_weights, draw_classes
from hci.baseline.cross_fitting import deal_folds, fit_models
from hci.baseline.encoding import Encoder, learn_features
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_fold
from hci.baseline.outliers import OUTLIER, outlying
from hci.baseline.recipe import Recipe
from hci.baseline.trainers import Examples
from hci.dataset.options import ReadOptions
from hci.dataset.stacking import stack
from hci.errors import InputError
from hci.hashing import buckets_of, hash_text, id_buckets
from hci.markets.table import CleanTable
from hci.parallel import Progress

MIN_ROWS = 30


def fit_baseline(
    tables: list[CleanTable],
    period: str | None,
    recipe: Recipe,
    options: ReadOptions,
    jobs: int | None,
    progress: Progress,
) -> Baseline:
    """Several tables, in time order, or one split by `period`, are pooled: the last snapshot is the index's base."""
    market = tables[0].market if recipe.calibrated else tables[0].market.model_copy(update={"blends": []})
    rows, label, notes = _pooled_rows(tables, period)
    encoder = Encoder(market, learn_features(rows, market), int(rows["snapshot"].max()) + 1)
    if not encoder.inputs or not encoder.features or all(not f.levels and f.kind == "traits" for f in encoder.features):
        raise InputError(
            f"{tables[-1].name}: has none of the {market.name} market's "
            f"fields ({', '.join(market.features)}) to price by. "
            "Name columns with --column, or describe your collectable with `hci market draft FILE`."
        )
    rows = _in_canonical_order(rows, encoder)
    snapshot = rows["snapshot"].to_numpy()
    inputs, hashes = encoder.encode(rows, snapshot)
    target = assessment.log_unit_prices(rows, market.unit)
    recipe = recipe.model_copy(update={"folds": recipe.fold_count(len(rows))})
    folds = deal_folds(hashes, snapshot, recipe.fold_count(len(rows)), recipe.common_rows)
    fitted = fit_models(Examples(inputs, target), hashes, folds, encoder, recipe, jobs, progress)

    last = np.flatnonzero(snapshot == snapshot.max())
    rows, inputs, hashes = rows.iloc[last], inputs.take(last), hashes[last]
    predicted = fitted.held_out[last] if recipe.cross_fitted else predict_by_fold(fitted.models, inputs, hashes, jobs)
    prices = rows["price"].to_numpy()
    expected = np.exp(predicted) * (rows[market.unit].to_numpy() if market.unit else 1)
    scheme = draw_classes(encoder, inputs, expected, prices, recipe.min_class_rows)
    classes = scheme.classes(scheme.bands(inputs, expected))
    ratios = prices / expected
    kept = ~outlying(np.log(ratios), classes) if recipe.calibrated else np.ones(len(rows), bool)
    values = np.bincount(classes[kept], prices[kept], len(scheme.labels)).astype(float)
    scheme = replace(scheme, weights=blended_weights(values, recipe.equal_share).tolist())
    misses = (target - fitted.held_out)[last][kept]
    samples = assessment.held_out_by_class(misses, classes[kept], folds.stands_for[last][kept], len(values))

    item_buckets = buckets_of(hashes)
    by_id = id_buckets(rows, item_buckets)
    reference = {"ratio": ratios[kept], "class": classes[kept], "item_bucket": item_buckets[kept]}
    reference |= {"id_bucket": by_id[kept]} if by_id is not None else {}
    about = {
        "hci": hci.__version__,
        "label": label,
        "currency": tables[-1].currency,
        "reading": _how_it_was_read(tables[-1], options),
        "sources": [asdict(table.source()) for table in _without_outliers(tables, rows[~kept])],
        "rows": int(kept.sum()),
        "unit_range": market.unit and [float(rows[market.unit][kept].min()), float(rows[market.unit][kept].max())],
        "mean_price": float(prices[kept].mean()),
        "mean_expected": float(expected[kept].mean()),
        **assessment.error_summary(np.concatenate(samples)),
        "classes": assessment.class_table(scheme, classes[kept], samples),
        "importance": assessment.importance(fitted.fold_models, encoder, rows[kept], jobs),
        "notes": [*(note for table in tables for note in table.notes), *notes],
        "warnings": [warning for table in tables for warning in table.warnings],
    }
    reference["quantiles"] = assessment.ratio_quantiles(samples)
    return Baseline(packing.pack(about, recipe, encoder, scheme, fitted.models, reference, rows[kept]))


def _pooled_rows(tables: list[CleanTable], period: str | None) -> tuple[pd.DataFrame, str, list[str]]:
    rows = stack(tables)
    rows.index = pd.Index(np.concatenate([table.rows.index for table in tables]), name="line")
    lacking = [name for name in rows if name in tables[0].market.fields and any(name not in t.rows for t in tables)]
    notes = [f"{name} is not in every file, so the model does not use it." for name in lacking]
    rows = rows.drop(columns=lacking)
    order, label = rows["source"].to_numpy(), tables[-1].label
    if period is not None:
        order = periods.ordinals(rows["date"], period)
        label = periods.label(int(order.max()), period)
    elif "date" in rows and rows["date"].notna().any() and tables[-1].date is None:
        days = rows["date"][order == order.max()].dropna()
        label = (
            " to ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in (days.min(), days.max()))) if len(days) else label
        )
    rows["snapshot"] = np.unique(order, return_inverse=True)[1].astype(np.int32)
    if (count := int((order == order.max()).sum())) < MIN_ROWS:
        raise InputError(
            f"{tables[-1].name}: has {count} usable rows for {label}, and a baseline needs {MIN_ROWS}. "
            "Give a fuller file or a longer window; `hci check` shows any rows that were left out."
        )
    return rows, label, notes


def _in_canonical_order(rows: pd.DataFrame, encoder: Encoder) -> pd.DataFrame:
    """Trainers sample by position, so the file's order of rows must not reach them."""
    keys = [rows["price"].to_numpy(), rows["snapshot"].to_numpy(), encoder.encode(rows)[1]]
    return rows.iloc[np.lexsort([hash_text(rows["id"]), *keys] if "id" in rows else keys)]


def _without_outliers(tables: list[CleanTable], outliers: pd.DataFrame) -> list[CleanTable]:
    return [
        table.leave_out(table.rows.index.isin(outliers.index[outliers["source"] == position]), OUTLIER, "price")
        for position, table in enumerate(tables)
    ]


def _how_it_was_read(table: CleanTable, options: ReadOptions) -> dict:
    return {
        "columns": dict(options.columns),
        "means": dict(options.means),
        "price_is": options.price_is and [table.headers["price"], options.price_is],
        "price_basis": table.price_basis,
        "converted": options.currency is not None,
    }
