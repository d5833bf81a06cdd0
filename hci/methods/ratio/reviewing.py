"""What the ratio method hands to the review, and the findings that only it can make."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.baseline.pricing import Priced
from hci.dataset.dataset import Dataset
from hci.dataset.snapshots import MANY_DATES
from hci.findings import Finding
from hci.hashing import Hashes
from hci.review.digesting import digest_of
from hci.review.evidence import Evidence, Pull, evidence_of, item_keys
from hci.review.sales import with_sales_checks
from hci.series.index_series import IndexSeries

MANY_UNSEEN = "many-unseen"
SAME_ITEMS = Finding("no-width", status="no sampling error: the baseline's items, moved as one")
_PULLS: dict[str, Pull] = {"mean": "ratio", "geometric": "log", "median": "bounded", "robust": "bounded"}
_UNSEEN_SHARE, _UNSEEN_ROWS = 0.25, 10
_OF_THE_PRICES = frozenset({"unseen", "basis-assumed", "reduced-prices", "loose-totals", "excluded", "hammer-unused"})
_OF_THE_PRICES |= {"premium-suspected", "far-from-estimate", "price-is-estimate", "unsold-with-hammer"}
"""The warnings about a file that bear on its value."""
_NO_WIDTH = 1e-9


def period_digest(
    baseline: Baseline, centre: str, priced: Priced, data: Dataset, position: int, kept: NDArray[np.bool_], by_id: bool
) -> str:
    """`priced` is that period of the data as it was with its typing errors, and `kept` are its other rows."""
    data = data if by_id else replace(data, rows=data.rows.drop(columns="id", errors="ignore"))
    own = slice(None) if kept.all() else kept
    classes, prices = priced.classes[own], priced.data.rows["price"].to_numpy()[own]
    residuals = np.log(prices / priced.expected[own])
    evidence = evidence_of(data, position, residuals, _weights(baseline, classes), classes, priced.hashes[own])
    return digest_of(replace(evidence, pull=_PULLS[centre])).text()


def baseline_digest(baseline: Baseline, centre: str, by_id: bool) -> str:
    """From what every format stores: the items, and their ratios in the same order."""
    items, stored, source = baseline.items(), baseline.reference, baseline.sources[-1]
    items = items if by_id else items.drop(columns="id", errors="ignore")
    # Beside an id, a key takes only the stored bucket of the item's hash.
    named = "id" in items and not items["id"].hasnans
    kinds: Hashes = stored["item_bucket"].astype(np.uint64) if named else baseline.encoder.encode(items)[1]
    scale = len(items) / max(source.kept, 1)  # a file may hold several pooled snapshots
    evidence = Evidence(
        baseline.manifest["label"],
        baseline.market,
        items,
        item_keys(items, baseline.market, kinds),
        np.log(stored["ratio"]),
        _weights(baseline, stored["class"]),
        stored["class"],
        {group.reason: round(group.count * scale) for group in source.left_out},
        pull=_PULLS[centre],
    )
    return replace(digest_of(evidence), files={"0": source.name}).text()


def _weights(baseline: Baseline, classes: NDArray[np.integer]) -> Floats:
    weights = np.array(baseline.scheme.weights)
    return (weights / np.maximum(np.bincount(classes, minlength=len(weights)), 1))[classes]


def with_checks_on_sales(
    series: IndexSeries, baseline: Baseline, data: Dataset, expected: Floats, classes: NDArray[np.integer]
) -> IndexSeries:
    """A frozen model's residuals hold each period's price level, which those checks do not expect."""
    residuals = pd.Series(np.log(data.rows["price"].to_numpy() / expected))
    residuals -= residuals.groupby([data.periods, classes]).transform("median")
    weights = np.concatenate([_weights(baseline, classes[data.span(at)]) for at in range(len(data.labels))])
    return with_sales_checks(series, data, residuals.to_numpy(), weights)


def on_baseline(history: IndexSeries | None, baseline: str | None) -> IndexSeries | None:
    """Ratios to another model, or values that were linked to another scale, are nothing to compare with."""
    same = history is not None and (history.baseline or {}).get("id") == baseline and "links" not in history.tables
    return history if same else None


def many_unseen(offered: Dataset, known: Dataset) -> Iterator[Finding]:
    """New items can creep in too slowly for any one period to differ from the last."""
    if len(offered.rows) == len(known.rows):
        return
    lost = pd.concat(known.dropped[len(offered.dropped) :])
    for position, (before, after) in enumerate(zip(offered.counts(), known.counts(), strict=True)):
        if after and before - after >= max(_UNSEEN_ROWS, _UNSEEN_SHARE * before):
            label, share = offered.labels[position] if offered.period else None, float(1 - after / before)
            gone = lost[lost["period"] == offered.labels[position]]
            yield Finding(
                MANY_UNSEEN,
                "review",
                f"{label or offered.name}: the baseline can price only {1 - share:.0%} of the rows. The index would "
                f"miss {share:.0%} of any move that the others make on their own.",
                "Train a new baseline and link the series to it, or use `hci index`.",
                f"{share:.0%} of rows are unlike the baseline's",
                label,
                figures={"share": share},
                rows={offered.tables[file].name: sorted(own.index.tolist()) for file, own in gone.groupby("file")},
            )


def of_the_snapshot(findings: Iterable[Finding], period: str) -> tuple[Finding, ...]:
    """What bears on a snapshot's value gets its period, and so stays in its status and with it in the ledger."""

    def bears(finding: Finding) -> bool:
        unsure = finding.code == MANY_DATES  # it has a period already where it is sure
        return finding.severity == "review" or finding.code in _OF_THE_PRICES or bool(finding.status and not unsure)

    return tuple(f.at(period) if f.period is None and bears(f) else f for f in findings)


def without_width(series: IndexSeries, base: float) -> list[Finding]:
    """Where the items are the baseline's and moved as one, resampling finds no noise. That is no proof of precision.

    The baseline's own snapshot is at its value by definition, and a copy of it is stale.
    """
    rows = series.to_frame()
    flat = (rows["upper"] - rows["lower"]) <= _NO_WIDTH * rows["index"]
    whole = np.arange(len(rows)) < len(series.rows)
    itself = rows["period"][whole & flat & ((rows["index"] / base - 1).abs() <= _NO_WIDTH)]
    return [
        SAME_ITEMS.at(rows["period"][at], None if whole[at] else rows["group"][at])
        for at in np.flatnonzero(flat & ~rows["period"].isin(itself))
    ]
