"""From each snapshot's class levels to the series: weights, thin classes, contributions, price against mix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.findings import Finding
from hci.methods.ratio.carrying import CARRY, Measured, advance, carried_covariance, state_before, states_of
from hci.methods.ratio.estimation import Scoring
from hci.methods.ratio.intervals import bounds
from hci.methods.ratio.measuring import BASE, LEAST_ROWS, Measurement
from hci.series import marks
from hci.series.index_series import COLUMNS, IndexSeries

_TABLES = {
    "classes": ["period", "class", "n", "level", "se", "weight", "contribution", "imputed"],
    "mix": ["period", "mean_price", "change", "price", "mix"],
    "outliers": ["period", "line", "id", "price", "expected", "ratio"],
    CARRY: ["period", "state"],
}


@dataclass(frozen=True, eq=False)
class Assembled:
    rows: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]
    covariance: pd.DataFrame


def assemble(
    baseline: Baseline, measurements: Sequence[Measurement], scoring: Scoring, history: IndexSeries | None
) -> Assembled:
    scheme, weights = baseline.scheme, np.array(baseline.scheme.weights)
    states, rows, findings = states_of(history, baseline.id), [], []
    details: dict[str, list[Any]] = {name: [] for name in _TABLES}
    for measurement in measurements:
        period = measurement.period
        row: dict[str, Any] = {"period": period, "n": sum(measurement.counts)}
        details["outliers"] += [{"period": period, **outlier} for outlier in measurement.outliers]
        if any(measurement.levels):
            measured = _measured(weights, measurement, scoring)
            step = advance(weights, measured, state_before(period, states, len(weights)), scoring.level)
            states[period] = step.state
            row |= step.values
            own = _caveats(baseline, measured)
            classes = step.classes | {"class": scheme.labels, "n": measurement.counts, "weight": scheme.weights}
            columns = (classes[name] for name in _TABLES["classes"][1:-1])
            details["classes"] += [(period, *cells) for cells in zip(*columns, (~measured.seen).tolist(), strict=True)]
            details["mix"].append(_mix_row(baseline, measurement))
            details[CARRY].append((period, step.state.text()))
        else:
            own = [_no_value(measurement)]
        findings += [finding.at(period) for finding in own]
        rows.append(row | {"status": marks.status_of(own)})
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "change_se"]).astype(
        dict.fromkeys(["index", "lower", "upper", "change_se"], float)
    )
    tables = {name: pd.DataFrame(details[name], columns=columns) for name, columns in _TABLES.items()}
    return Assembled(frame, tables, findings, carried_covariance(frame, tables, scoring.level))


def _measured(weights: Floats, measurement: Measurement, scoring: Scoring) -> Measured:
    seen = np.array([level is not None for level in measurement.levels])
    levels = [level for level in measurement.levels if level is not None]
    values, variances = np.array([(level.value, level.variance) for level in levels]).T
    shares = weights[seen] * values / np.sum(weights[seen] * values)
    sketch = np.sum([share * level.sketch for share, level in zip(shares, levels, strict=True)], axis=0)
    lower, upper = bounds(levels, list(BASE * weights[seen]), scoring.interval, scoring.level)
    return Measured(seen, values, variances, sketch, lower, upper)


def _no_value(measurement: Measurement) -> Finding:
    if measurement.failure:
        cause = measurement.failure.replace(marks.SEPARATOR, ", ")
        return replace(marks.NOT_SCORED, status=f"{marks.NOT_SCORED.status}: {cause}")
    if sum(measurement.counts):
        return replace(marks.NO_ROWS, status=f"no class has {LEAST_ROWS} rows")
    return marks.NO_ROWS


def _caveats(baseline: Baseline, measured: Measured) -> list[Finding]:
    scheme, thin, found = baseline.scheme, np.flatnonzero(~measured.seen).tolist(), []
    if len(thin):
        names, share = [scheme.labels[number] for number in thin], sum(scheme.weights[number] for number in thin)
        status = (
            f"{marks.IMPUTED.status}: {', '.join(names)} ({share:.0%} of the weight) "
            f"had under {LEAST_ROWS} rows and moved with the rest"
        )
        found.append(replace(marks.IMPUTED, status=status, figures={"classes": names, "weight": share}))
    return found + [marks.ALL_ALIKE] * bool(np.isnan(measured.lower))


def _mix_row(baseline: Baseline, measurement: Measurement) -> tuple:
    """Mix is the change in what the model would charge for the items on offer. Price is the rest."""
    change = measurement.mean_price / baseline.manifest["mean_price"]
    mix = measurement.mean_expected / baseline.manifest["mean_expected"]
    return measurement.period, measurement.mean_price, *(100 * (factor - 1) for factor in (change, change / mix, mix))
