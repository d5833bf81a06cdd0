"""From a period's evidence to its digest. Large periods are sampled by hash, so the order of rows has no effect."""

import numpy as np

from hci.baseline.coded import Floats, Rows
from hci.review.digest import Digest, Place
from hci.review.evidence import Evidence, characteristics, mixed
from hci.review.items import chances, drawn, sample_items
from hci.review.residuals import LISTED, about_the_mean, describe

_SAMPLED = 20_000


def digest_of(evidence: Evidence) -> Digest:
    rows, size = evidence.rows, len(evidence.rows)
    prices = rows["price"].to_numpy(float)
    weights = np.ones(size) if evidence.weights is None else evidence.weights
    if not (total := weights.sum()) > 0:
        weights, total = np.ones(size), size
    weights = (weights / total).astype(np.float32)  # coarse enough to hide the order of that sum
    records = mixed(evidence.keys, prices.astype(np.float32).view(np.uint32).astype(np.uint64))
    sample = drawn(records, weights, _SAMPLED) if size else np.zeros(0, np.int64)
    sample = sample[np.argsort(records[sample])]
    counts = 1 / chances(weights[sample].astype(float), max(size, 1), _SAMPLED)
    lost = evidence.value_left_out
    return Digest(
        evidence.period,
        evidence.market.rows == "listings",
        size,
        dict(evidence.left_out),
        round(lost / (lost + float(prices.sum())), 9) if lost else 0.0,
        _empty(evidence, sample, counts) if size else {},
        [float(prices.min()), float(prices.max())] if size else [],
        f"{int(records.sum()):x}",
        sample_items(evidence.keys, prices, weights, about_the_mean(evidence, sample, counts)),
        evidence.by_id,
        {str(file): evidence.places.tables[file].name for file in _files(evidence)} if evidence.places else {},
        _lost(evidence),
        **describe(evidence, sample, counts, weights),
    )


def _files(evidence: Evidence) -> list[int]:
    parts = [part["file"].to_numpy() for part in evidence.lost] + ([evidence.places.files] if evidence.places else [])
    return sorted({int(file) for part in parts if len(part) for file in range(part.min(), part.max() + 1)})


def _lost(evidence: Evidence) -> dict[str, list[Place]]:
    lost: dict[str, list[Place]] = {}
    for part in filter(len, evidence.lost):
        for line, reason, file in part[["reason", "file"]].groupby("reason").head(LISTED).itertuples():
            lost.setdefault(reason, []).append([int(file), int(line), 0])
    return lost


def _empty(evidence: Evidence, sample: Rows, counts: Floats) -> dict[str, float]:
    shares = {}
    for name in characteristics(evidence.rows, evidence.market):
        if evidence.fields is not None and name not in evidence.fields:
            continue
        column, stand_in = evidence.rows[name].array[sample], evidence.market.fields[name].empty
        empty = column.isna() | (column == stand_in) if stand_in else column.isna()
        shares[name] = round(float(np.average(empty, weights=counts)), 5)
    return shares
