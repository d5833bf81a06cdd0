"""Everything that the index needs from one snapshot, small enough to keep for hundreds of them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.baseline.coded import Floats, Rows
from hci.baseline.frozen import Baseline
from hci.baseline.outliers import OUTLIER, outlying, rows_by_group
from hci.baseline.pricing import Priced, price_known
from hci.dataset.dataset import Dataset
from hci.findings import Finding
from hci.hashing import buckets_of, hash_text, id_buckets
from hci.markets.table import Source
from hci.methods.ratio.estimation import Scoring
from hci.methods.ratio.grouping import CLASS, Grouping, group_field
from hci.methods.ratio.intervals import bounds
from hci.methods.ratio.levels import Level, Sample, estimate, summarise
from hci.methods.ratio.reviewing import many_unseen, of_the_snapshot, period_digest
from hci.parallel import in_threads
from hci.series.index_series import OK
from hci.series.marks import ALL_ALIKE

BASE = 1000
LEAST_ROWS = 5
NO_INTERVAL = ALL_ALIKE.status
_LISTED_OUTLIERS = 1_000


@dataclass(frozen=True, eq=False)
class Measurement:
    period: str
    counts: list[int] = field(default_factory=list)
    levels: list[Level | None] = field(default_factory=list)
    """By class; None where it has too few rows."""
    mean_price: float = np.nan
    mean_expected: float = np.nan
    groups: list[dict[str, Any]] = field(default_factory=list)
    outliers: list[dict[str, Any]] = field(default_factory=list)
    source: Source | None = None
    findings: tuple[Finding, ...] = ()
    failure: str | None = None
    sketches: dict[str, Floats] = field(default_factory=dict)
    """Each sub-index's influences, which give its covariance between periods."""
    by_id: bool = False
    """Whether its items pair with the baseline's by id."""
    digest: str | None = None
    """For the review, as text."""


class Measurer:
    def __init__(self, baseline: Baseline, scoring: Scoring) -> None:
        self.baseline, self.scoring = baseline, scoring
        self.field = group_field(baseline, scoring.by)
        self._base_samples: dict[str, list[Sample]] = {}

    def __reduce__(self) -> tuple[type, tuple]:
        return Measurer, (self.baseline, self.scoring)

    @property
    def fields_to_read(self) -> list[str]:
        return [self.field] if self.field and self.field != CLASS else []

    @cached_property
    def _grouping(self) -> Grouping:
        return Grouping(self.baseline, str(self.field))

    def _base(self, pairing: str) -> list[Sample]:
        if pairing not in self._base_samples:
            stored = self.baseline.reference
            self._base_samples[pairing] = [
                summarise(stored["ratio"][rows], stored[pairing][rows], self.scoring.centre)
                for rows in rows_by_group(stored["class"], len(self.baseline.scheme.labels))
            ]
        return self._base_samples[pairing]

    @property
    def base_value(self) -> float:
        """What the baseline's own snapshot scores."""
        if self.baseline.recipe.calibrated:
            return float(BASE)
        return BASE * float(np.dot(self.baseline.scheme.weights, [own.centre for own in self._base("item_bucket")]))

    def price(self, data: Dataset, jobs: int | None) -> Priced:
        priced = price_known(self.baseline, data, jobs, self.scoring.fall_back)
        return replace(priced, data=priced.data.with_findings(*many_unseen(data, priced.data)))

    def _level(self, name: str, now: Sample, base: Sample | None) -> Level:
        """Seeded by name and not by position, so that a snapshot scores the same alone and among others."""
        scoring = self.scoring
        seed = hash_text([f"{scoring.seed} {name}"])[0]
        return estimate(
            now,
            base if self.baseline.recipe.calibrated else None,
            scoring.centre,
            scoring.interval,
            scoring.draws,
            seed,
        )

    def measure(self, period: str, priced: Priced, jobs: int | None) -> tuple[Measurement, NDArray[np.bool_]]:
        """The measurement, and which rows were left out as typing errors."""
        rows, labels = priced.data.rows, self.baseline.scheme.labels
        prices = rows["price"].to_numpy()
        ratios = prices / priced.expected
        wild = (
            outlying(np.log(ratios), priced.classes) if self.baseline.recipe.calibrated else np.zeros(len(rows), bool)
        )
        # Without ids on both sides, items pair by their characteristics: one that stays on offer keeps them.
        buckets, pairing = buckets_of(priced.hashes), "item_bucket"
        if "id_bucket" in self.baseline.reference and (by_id := id_buckets(rows, buckets)) is not None:
            buckets, pairing = by_id, "id_bucket"
        members = rows_by_group(np.where(wild, len(labels), priced.classes), len(labels) + 1)[:-1]
        base = self._base(pairing)

        def class_level(number: int) -> Level | None:
            if len(own := members[number]) < LEAST_ROWS:
                return None
            now = summarise(ratios[own], buckets[own], self.scoring.centre, base[number])
            return self._level(f"class {number}", now, base[number])

        levels = in_threads(class_level, range(len(labels)), jobs)
        counts = [len(own) for own in members]
        parts = []
        if self.field == CLASS:
            parts = list(zip(labels, counts, levels, strict=True))
        elif self.field:
            parts = self._groups(priced, ratios, buckets, pairing, np.flatnonzero(~wild))
        groups = [self._group_row(*part) for part in parts]
        sketches = {label: level.sketch for label, _, level in parts if level and level.freedom > 0}
        # Summed in order of size, so that the order of rows cannot show in the last digit.
        means = [float(np.sum(np.sort(values[~wild])) / max(sum(counts), 1)) for values in (prices, priced.expected)]
        outliers = _listed(priced, wild)
        measurement = Measurement(period, counts, levels, means[0], means[1], groups, outliers, sketches=sketches)
        return replace(measurement, by_id=pairing == "id_bucket"), wild

    def _groups(
        self, priced: Priced, ratios: Floats, buckets: NDArray[np.uint16], pairing: str, kept: Rows
    ) -> list[tuple[str, int, Level | None]]:
        stored, centre = self.baseline.reference, self.scoring.centre
        centres = np.array([sample.centre if self.baseline.recipe.calibrated else 1 for sample in self._base(pairing)])
        calibrated, buckets = (ratios / centres[priced.classes])[kept], buckets[kept]
        now = self._grouping.members(priced.data.rows[self.field].iloc[kept])
        groups = []
        before = self._grouping.in_baseline
        new = {identity: (label, kept[:0]) for identity, (label, _) in now.items() if identity not in before}
        for identity, (label, then) in (before | new).items():
            own, level = now[identity][1] if identity in now else kept[:0], None
            if min(len(own), len(then)) >= LEAST_ROWS:
                base = summarise(stored["ratio"][then] / centres[stored["class"][then]], stored[pairing][then], centre)
                level = self._level(f"group {identity}", summarise(calibrated[own], buckets[own], centre, base), base)
            groups.append((label, len(own), level))
        return groups

    def _group_row(self, label: str, count: int, level: Level | None) -> dict[str, Any]:
        if level is None:
            status = f"under {LEAST_ROWS} rows" + (" in the baseline" if count >= LEAST_ROWS else "")
            return {"group": label, "index": np.nan, "lower": np.nan, "upper": np.nan, "n": count, "status": status}
        lower, upper = bounds([level], [BASE], self.scoring.interval, self.scoring.level)
        status = NO_INTERVAL if np.isnan(lower) else OK
        return {
            "group": label,
            "index": BASE * level.value,
            "lower": lower,
            "upper": upper,
            "n": count,
            "status": status,
        }

    def measure_file(self, period: str, priced: Priced, jobs: int | None) -> Measurement:
        """With the account of the file, which is this one snapshot."""
        measurement, wild = self.measure(period, priced, jobs)
        data = priced.data.leave_out(wild, OUTLIER, "price")
        digest = period_digest(self.baseline, self.scoring.centre, priced, data, 0, ~wild, measurement.by_id)
        findings = of_the_snapshot(data.findings, period)
        return replace(measurement, source=data.sources()[0], findings=findings, digest=digest)


def _listed(priced: Priced, wild: NDArray[np.bool_]) -> list[dict[str, Any]]:
    first = np.flatnonzero(wild)[:_LISTED_OUTLIERS]
    rows, expected = priced.data.rows.iloc[first], priced.expected[first]
    listed = rows.assign(id=rows["id"].fillna("") if "id" in rows else "")[["id", "price"]]
    listed = listed.set_axis(pd.Index(priced.data.lines[first], name="line"))
    return list(listed.assign(expected=expected, ratio=listed["price"] / expected).reset_index().to_dict("records"))
