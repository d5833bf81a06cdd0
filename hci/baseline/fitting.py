"""From clean snapshots to a frozen baseline."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

import hci
from hci.baseline import assessment, packing
from hci.baseline.classes import blended_weights, draw_classes
from hci.baseline.cross_fitting import deal_folds, fit_models
from hci.baseline.encoding import Encoder, learn_features
from hci.baseline.frozen import Baseline
from hci.baseline.model import predict_by_fold
from hci.baseline.outliers import OUTLIER, outlying
from hci.baseline.ratio_study import study_rows
from hci.baseline.recipe import Recipe
from hci.baseline.trainers import Examples
from hci.baseline.wording import Wording
from hci.baseline.words import Documents
from hci.baseline.worth import field_worth
from hci.dataset.dataset import Dataset
from hci.dataset.kinds import BROAD_KINDS
from hci.dataset.snapshots import MANY_DATES
from hci.errors import InputError
from hci.findings import note
from hci.hashing import Hashes, buckets_of, hash_text, id_buckets
from hci.markets.market import Market, load_market
from hci.markets.table import nothing_left
from hci.parallel import Progress

MIN_ROWS = 30


def fit_baseline(data: Dataset, recipe: Recipe, jobs: int | None, progress: Progress) -> Baseline:
    """Several periods are pooled, and the last is the index's base."""
    market, data = _market_as_used(data, recipe), _usable(data)
    label = _label(data)
    encoder = Encoder(market, learn_features(data.rows, market), len(np.unique(data.periods)))
    if not encoder.inputs or not encoder.features or all(not f.levels and f.kind == "traits" for f in encoder.features):
        raise InputError(
            f"{data.tables[-1].name}: has none of the {market.name} market's "
            f"fields ({', '.join([*market.features, *market.texts])}) to price by. "
            "Name columns with --column, or describe your collectable with `hci market draft FILE`."
        )
    order = _canonical_order(data, encoder)
    rows, snapshot = data.rows.iloc[order], np.unique(data.periods, return_inverse=True)[1].astype(np.int32)[order]
    inputs, hashes = encoder.encode(rows, snapshot)
    target = assessment.log_unit_prices(rows, market.unit)
    recipe = recipe.model_copy(update={"folds": recipe.fold_count(len(rows))})
    folds = deal_folds(hashes, snapshot, recipe.fold_count(len(rows)), recipe.common_rows)
    examples = Examples(inputs, target, _wording(rows, encoder, snapshot, hashes))
    fitted = fit_models(examples, hashes, folds, encoder, recipe, jobs, progress)

    last = np.flatnonzero(snapshot == snapshot.max())
    rows, inputs, hashes = rows.iloc[last], inputs.take(last), hashes[last]
    cross_fitted = len(fitted.models) > 1
    predicted = fitted.held_out[last] if cross_fitted else predict_by_fold(fitted.models, inputs, hashes, jobs)
    prices = rows["price"].to_numpy()
    expected = np.exp(predicted) * (rows[market.unit].to_numpy() if market.unit else 1)
    scheme = draw_classes(encoder, inputs, expected, prices, recipe.min_class_rows)
    classes = scheme.classes(scheme.bands(inputs, expected))
    ratios = prices / expected
    kept = ~outlying(np.log(ratios), classes) if recipe.calibrated else np.ones(len(rows), bool)
    if (rest := _without_unpriced_levels(data, rows, kept)) is not data:
        return fit_baseline(rest, recipe, jobs, progress)
    values = np.bincount(classes[kept], prices[kept], len(scheme.labels)).astype(float)
    scheme = replace(scheme, weights=blended_weights(values, recipe.equal_share).tolist())
    misses = (target - fitted.held_out)[last][kept]
    stands_for = folds.stands_for[last][kept]
    samples = assessment.held_out_by_class(misses, classes[kept], stands_for, len(values))

    item_buckets = buckets_of(hashes)
    by_id = id_buckets(rows, item_buckets)
    reference = {"ratio": ratios[kept], "class": classes[kept], "item_bucket": item_buckets[kept]}
    reference |= {"id_bucket": by_id[kept]} if by_id is not None else {}
    sifted = data.leave_out(data.rows.index.isin(rows.index[~kept]), OUTLIER, "price")
    about = {
        "hci": hci.__version__,
        "label": label,
        "currency": data.currency,
        "reading": _how_it_was_read(data),
        "sources": [asdict(replace(source, period=None)) for source in sifted.sources()],
        "rows": int(kept.sum()),
        "unit_range": market.unit and [float(rows[market.unit][kept].min()), float(rows[market.unit][kept].max())],
        "mean_price": float(prices[kept].mean()),
        "mean_expected": float(expected[kept].mean()),
        **assessment.error_summary(np.concatenate(samples)),
        "classes": assessment.class_table(scheme, classes[kept], samples),
        "importance": assessment.importance(fitted.fold_models, encoder, rows[kept], jobs),
        "worth": field_worth(fitted.models, encoder, rows[kept]),
        "ratio_study": study_rows(
            prices[kept] / np.exp(misses), prices[kept], classes[kept], scheme.labels, stands_for
        ),
        "notes": list(data.notes),
        "warnings": list(data.warnings),
    }
    reference["quantiles"] = assessment.ratio_quantiles(samples)
    return Baseline(packing.pack(about, recipe, encoder, scheme, fitted.models, reference, rows[kept]))


def _market_as_used(data: Dataset, recipe: Recipe) -> Market:
    """A field keeps its broad kinds only if these rows fell into them, so that later files are read in the same way."""
    folded = {finding.figures["field"] for finding in data.findings if finding.code == BROAD_KINDS}
    stated = data.market.model_dump(exclude_defaults=True, exclude={"format"})
    for name in stated.get("fields", {}).keys() - folded:
        stated["fields"][name].pop("kinds", None)
    return load_market(stated if recipe.calibrated else stated | {"blends": []})


def _wording(rows: pd.DataFrame, encoder: Encoder, snapshot: np.ndarray, hashes: Hashes) -> Wording | None:
    if not encoder.texts:
        return None
    times = rows["date"].to_numpy() if "date" in rows else snapshot
    return Wording(Documents.of(rows[encoder.texts], rows["price"].to_numpy()), times, hashes)


def _usable(data: Dataset) -> Dataset:
    """Without the fields that some file lacks, and without lots that would count as one unknown artist's."""
    if empty := [nothing_left(source) for source in data.sources() if data.period is None and not source.kept]:
        raise InputError("\n".join(empty))
    lacking = [name for name in data.rows if name in data.market.fields and not data.has(name)]
    notes = [note("field-lacking", f"{name} is not in every file, so the model does not use it.") for name in lacking]
    # The sales of a span of dates are a snapshot like any other to train on.
    findings = [finding for finding in data.findings if data.listings or finding.code != MANY_DATES]
    data = replace(data, rows=data.rows.drop(columns=lacking), findings=(*findings, *notes))
    by_artist = (
        "artist" in data.rows and "artist" in data.market.features and data.market.fields["artist"].kind == "category"
    )
    return data.with_known_artists().trimmed() if by_artist else data


def _without_unpriced_levels(data: Dataset, rows: pd.DataFrame, kept: np.ndarray) -> Dataset:
    """A few pink diamonds among yellow ones are no typing errors, and must not be valued as if they were yellow.

    Only for a required category that lists its levels: one with thousands would be trained again and again.
    """
    for name in data.market.features:
        field = data.market.fields[name]
        if field.kind == "category" and field.required and field.levels:
            wild = pd.Series(~kept, rows.index).groupby(rows[name], observed=True).mean()
            lost = data.rows[name].isin(wild.index[wild > 0.5])
            data = data.leave_out(lost, f"whose {name} is too rare here to be priced", name)
    return data


def _label(data: Dataset) -> str:
    """Of the last period, which must be large enough."""
    label, last = data.labels[-1], data.rows.iloc[data.span(len(data.labels) - 1)]
    if data.period is None and "date" in last and data.tables[-1].date is None and len(days := last["date"].dropna()):
        label = " to ".join(dict.fromkeys(f"{day:%Y-%m-%d}" for day in (days.min(), days.max())))
    if len(last) < MIN_ROWS:
        raise InputError(
            f"{data.tables[-1].name}: has {len(last)} usable rows for {label}, and a baseline needs {MIN_ROWS}. "
            "Give a fuller file or a longer window; `hci check` shows any rows that were left out."
        )
    return label


def _canonical_order(data: Dataset, encoder: Encoder) -> np.ndarray:
    """Trainers sample by position, so the file's order of rows must not reach them."""
    rows = data.rows
    keys = [rows["price"].to_numpy(), data.periods, encoder.encode(rows)[1]]
    return np.lexsort([hash_text(rows["id"]), *keys] if "id" in rows else keys)


def _how_it_was_read(data: Dataset) -> dict:
    table, options = data.tables[-1], data.options
    return {
        "columns": dict(options.columns),
        "means": dict(options.means),
        "price_is": options.price_is and [table.headers["price"], options.price_is],
        "price_basis": table.price_basis,
        "basis": data.basis,
        "reduced": table.reduced,
        "converted": options.currency is not None,
    }
