"""From each snapshot's class levels to the series: weights, thin classes, contributions, price against mix."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.baseline.coded import Floats
from hci.baseline.frozen import Baseline
from hci.methods.ratio.intervals import bounds
from hci.methods.ratio.levels import SKETCH
from hci.methods.ratio.measuring import BASE, LEAST_ROWS, NO_INTERVAL, Measurement, Scoring
from hci.series.index_series import COLUMNS, OK, IndexSeries

JUMP = 1.5
CARRY = "_carry"
UNREAD = "not scored"
_TABLES = {
    "classes": ["period", "class", "n", "level", "se", "weight", "contribution", "imputed"],
    "mix": ["period", "mean_price", "change", "price", "mix"],
    "outliers": ["period", "line", "id", "price", "expected", "ratio"],
    CARRY: ["period", "state"],
}


@dataclass(frozen=True, eq=False)
class State:
    """What one period hands to the next. The ledger stores it, so that weeks can be published one at a time."""

    levels: Floats
    variances: Floats
    """Of the log levels."""
    sketch: Floats

    def text(self) -> str:
        return base64.b64encode(
            np.concatenate([self.sketch, self.levels, self.variances]).astype("<f8").tobytes()
        ).decode()

    @classmethod
    def from_text(cls, text: str) -> "State":
        numbers = np.frombuffer(base64.b64decode(text), "<f8")
        levels, variances = np.split(numbers[SKETCH:], 2)
        return cls(levels, variances, numbers[:SKETCH])


@dataclass(frozen=True, eq=False)
class Assembled:
    rows: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def assemble(
    baseline: Baseline, measurements: Sequence[Measurement], scoring: Scoring, history: IndexSeries | None
) -> Assembled:
    classes = len(baseline.scheme.labels)
    states = {}
    if history is not None and (history.baseline or {}).get("id") == baseline.id and CARRY in history.tables:
        states = {period: State.from_text(text) for period, text in history.tables[CARRY][_TABLES[CARRY]].to_numpy()}
    rows, warnings = [], []
    tables: dict[str, list[Any]] = {name: [] for name in _TABLES}
    for measurement in measurements:
        period = measurement.period
        previous = _state_before(period, states) or State(np.ones(classes), np.zeros(classes), np.zeros(SKETCH))
        row: dict[str, Any] = {"period": period, "n": sum(measurement.counts)}
        tables["outliers"] += [{"period": period, **outlier} for outlier in measurement.outliers]
        if not any(measurement.levels):
            empty = f"no class has {LEAST_ROWS} rows" if row["n"] else "no rows"
            rows.append(row | {"status": f"{UNREAD}: {measurement.failure}" if measurement.failure else empty})
            continue
        states[period], values = _advance(baseline, measurement, previous, scoring)
        remarks = _remarks(baseline, measurement, values["lower"])
        move = values["index"] / (BASE * float(np.sum(previous.levels * baseline.scheme.weights)))
        if not 1 / JUMP <= move <= JUMP:
            remarks.append("check the unit and currency")
            warnings.append(
                f"{period}: the index is {move:.3g} times the one before. "
                "Check that the unit of price and the currency are the baseline's."
            )
        rows.append(row | values | {"status": "; ".join(remarks) or OK})
        tables["classes"] += _class_rows(baseline, measurement, states[period], previous)
        tables["mix"].append(_mix_row(baseline, measurement))
        tables[CARRY].append((period, states[period].text()))
    frame = pd.DataFrame(rows, columns=[*COLUMNS, "change_se"]).astype(
        dict.fromkeys(["index", "lower", "upper", "change_se"], float)
    )
    return Assembled(
        frame, {name: pd.DataFrame(tables[name], columns=columns) for name, columns in _TABLES.items()}, warnings
    )


def _state_before(period: str, states: dict[str, State]) -> State | None:
    names = list(states)
    if (own := periods.span(period)) and all(spans := [periods.span(name) for name in names]):
        earlier = [name for span, name in sorted(zip(spans, names, strict=True)) if span and span < own]
    else:
        earlier = names[: names.index(period)] if period in states else names
    return states[earlier[-1]] if earlier else None


def _advance(
    baseline: Baseline, measurement: Measurement, previous: State, scoring: Scoring
) -> tuple[State, dict[str, float]]:
    """A class with too few rows moves as the others did, and grows less sure by as much as they moved apart."""
    weights = np.array(baseline.scheme.weights)
    seen = np.array([level is not None for level in measurement.levels])
    measured = [level for level in measurement.levels if level is not None]
    values, variances = np.array([(level.value, level.variance) for level in measured]).T
    before = np.sum(weights[seen] * previous.levels[seen])
    all_levels = previous.levels * np.sum(weights[seen] * values) / before
    all_variances = previous.variances.copy()
    if len(measured) > 1:
        moves = np.log(values / previous.levels[seen])
        all_variances += max(0.0, moves.var(ddof=1) - np.mean(variances + previous.variances[seen])) * (
            1 + 1 / len(moves)
        )
    all_levels[seen], all_variances[seen] = values, variances
    index = float(np.sum(weights * all_levels))
    effective = weights[seen] * (np.sum(weights * previous.levels) / before if not seen.all() else 1)
    unmeasured = float(np.sum(((BASE * weights * all_levels) ** 2 * all_variances)[~seen]))
    lower, upper = bounds(measured, list(BASE * effective), scoring.interval, scoring.level, unmeasured)
    sketch = np.sum(
        [weight * level.value / index * level.sketch for weight, level in zip(effective, measured, strict=True)], axis=0
    )
    change_se = float(np.sqrt(np.sum((sketch - previous.sketch) ** 2) + unmeasured / (BASE * index) ** 2))
    results = {
        "index": BASE * index,
        "lower": lower,
        "upper": upper,
        "change_se": np.nan if np.isnan(lower) else change_se,
    }
    return State(all_levels, all_variances, sketch), results


def _remarks(baseline: Baseline, measurement: Measurement, lower: float) -> list[str]:
    scheme = baseline.scheme
    thin = [number for number, level in enumerate(measurement.levels) if level is None]
    names, share = ", ".join(scheme.labels[number] for number in thin), sum(scheme.weights[number] for number in thin)
    imputed = [f"imputed: {names} ({share:.0%} of the weight) had under {LEAST_ROWS} rows and moved with the rest"]
    return imputed * bool(thin) + [NO_INTERVAL] * bool(np.isnan(lower))


def _class_rows(baseline: Baseline, measurement: Measurement, state: State, previous: State) -> list[tuple]:
    scheme, levels = baseline.scheme, BASE * state.levels
    contributions = np.array(scheme.weights) * (levels - BASE * previous.levels)
    imputed = [level is None for level in measurement.levels]
    columns = (
        scheme.labels,
        measurement.counts,
        levels,
        levels * np.sqrt(state.variances),
        scheme.weights,
        contributions,
        imputed,
    )
    return [(measurement.period, *row) for row in zip(*columns, strict=True)]


def _mix_row(baseline: Baseline, measurement: Measurement) -> tuple:
    """Mix is the change in what the model would charge for the items on offer. Price is the rest."""
    change = measurement.mean_price / baseline.manifest["mean_price"]
    mix = measurement.mean_expected / baseline.manifest["mean_expected"]
    return measurement.period, measurement.mean_price, *(100 * (factor - 1) for factor in (change, change / mix, mix))
