"""What one period hands to the next: the levels that thin classes move on from, and the noise that periods share.

A period's own measurement can be recovered from its rows and tables, so a series can be set on another history
without its files.
"""

import base64
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from hci import periods
from hci.baseline.coded import Floats
from hci.methods.ratio.levels import SKETCH
from hci.methods.ratio.measuring import BASE
from hci.methods.ratio.reviewing import on_baseline
from hci.review.engine import review
from hci.series import marks
from hci.series.index_series import IndexSeries

CARRY = "_carry"


@dataclass(frozen=True, eq=False)
class State:
    """The ledger stores it, so that weeks can be published one at a time."""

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
class Measured:
    """The classes that had enough rows. None of this depends on an earlier period."""

    seen: NDArray[np.bool_]
    levels: Floats
    variances: Floats
    sketch: Floats
    lower: float
    upper: float
    """The sketch and the bounds are those of their weighted sum."""


@dataclass(frozen=True, eq=False)
class Step:
    state: State
    values: dict[str, float]
    """`index`, `lower`, `upper` and `change_se`."""
    classes: dict[str, Floats]
    """Each class's `level`, `se` and `contribution`."""


def states_of(series: IndexSeries | None, baseline: str | None) -> dict[str, State]:
    if series is None or (series.baseline or {}).get("id") != baseline or not _carries(series):
        return {}
    return {period: State.from_text(text) for period, text in series.tables[CARRY][["period", "state"]].to_numpy()}


def state_before(period: str, states: Mapping[str, State], classes: int) -> State:
    names = list(states)
    if (own := periods.span(period)) and all(spans := [periods.span(name) for name in names]):
        earlier = [name for span, name in sorted(zip(spans, names, strict=True)) if span and span < own]
    else:
        earlier = names[: names.index(period)] if period in states else names
    return states[earlier[-1]] if earlier else State(np.ones(classes), np.zeros(classes), np.zeros(SKETCH))


def advance(weights: Floats, measured: Measured, previous: State, level: float) -> Step:
    """A class with too few rows moves as the others did, and grows less sure by as much as they moved apart."""
    seen, lower, upper = measured.seen, measured.lower, measured.upper
    own = np.sum(weights[seen] * measured.levels)
    levels = previous.levels * own / np.sum(weights[seen] * previous.levels[seen])
    variances = previous.variances.copy()
    if seen.sum() > 1:
        moves = np.log(measured.levels / previous.levels[seen])
        apart = moves.var(ddof=1) - np.mean(measured.variances + previous.variances[seen])
        variances += max(0.0, apart) * (1 + 1 / len(moves))
    levels[seen], variances[seen] = measured.levels, measured.variances
    state = State(levels, variances, measured.sketch)
    index, unmeasured = BASE * float(np.sum(weights * levels)), _unmeasured(weights, state, seen)
    if not seen.all():
        margins = np.array([lower, upper]) / (BASE * own) - 1
        below, above = index * np.hypot(margins, _normal(level) * np.sqrt(unmeasured))
        lower, upper = np.maximum(0.0, index - below), index + above
    change_se = (
        np.nan if np.isnan(lower) else float(np.sqrt(np.sum((state.sketch - previous.sketch) ** 2) + unmeasured))
    )
    points = BASE * levels
    return Step(
        state,
        {"index": index, "lower": lower, "upper": upper, "change_se": change_se},
        {
            "level": points,
            "se": points * np.sqrt(variances),
            "contribution": weights * (points - BASE * previous.levels),
        },
    )


def continued(series: IndexSeries, history: IndexSeries | None) -> IndexSeries:
    """The series as `hci.score` would have made it with this `history`."""
    baseline = (series.baseline or {}).get("id")
    own, states = states_of(series, baseline), states_of(history, baseline)
    if not own or "links" in series.tables:  # a linked series is no longer on its baseline's scale
        return series
    rows, classes = series.rows.set_index("period"), series.tables["classes"].copy()
    places = classes.groupby("period").indices
    for period in rows.index[rows.index.isin(own) & rows["index"].notna()]:
        weights, seen = classes["weight"].to_numpy()[places[period]], ~classes["imputed"].to_numpy(bool)[places[period]]
        measured = _recovered(rows.loc[period], weights, own[period], seen, series.level)
        step = advance(weights, measured, state_before(period, states, len(weights)), series.level)
        states[period] = step.state
        if step.state.text() != own[period].text():
            rows.loc[period, list(step.values)] = list(step.values.values())
        rows.loc[period, ["change_se", "status"]] = [step.values["change_se"], marks.OK]
        classes.loc[classes.index[places[period]], list(step.classes)] = np.transpose(list(step.classes.values()))
    carry = series.tables[CARRY].assign(state=[states.get(period, state).text() for period, state in own.items()])
    tables = {**series.tables, "classes": classes, CARRY: carry}
    moved = replace(series, rows=rows.reset_index(), tables=tables)
    return review(replace(moved, covariance=covariance_of(moved)), on_baseline(history, baseline))


def covariance_of(series: IndexSeries) -> pd.DataFrame | None:
    """From the series' own tables, so it reaches across weeks that were scored apart."""
    return carried_covariance(series.rows, series.tables, series.level) if _carries(series) else None


def carried_covariance(rows: pd.DataFrame, tables: Mapping[str, pd.DataFrame], level: float) -> pd.DataFrame:
    """While a class stays thin, its error stays too: each such period adds a step to a random walk."""
    states = {period: State.from_text(text) for period, text in tables[CARRY][["period", "state"]].to_numpy()}
    rows = rows[rows["period"].isin(states) & rows["lower"].notna()]
    labels, classes = list(rows["period"]), tables["classes"]
    if not labels:
        return sketch_covariance(rows, {}, level)
    places = classes.groupby("period").indices
    weights, thin = (classes[name].to_numpy()[np.array([places[p] for p in labels])] for name in ("weight", "imputed"))
    levels, variances = (np.array([getattr(states[p], name) for p in labels]) for name in ("levels", "variances"))
    thin = thin.astype(bool)
    shares = thin * weights * levels / np.sum(weights * levels, axis=1, keepdims=True)
    imputed = np.zeros((len(labels), len(labels)))
    for share, variance, spell in zip(shares.T, variances.T, np.cumsum(~thin, axis=0).T, strict=True):
        imputed += np.outer(share, share) * np.minimum.outer(variance, variance) * np.equal.outer(spell, spell)
    return sketch_covariance(rows, {period: states[period].sketch for period in labels}, level, imputed)


def sketch_covariance(
    rows: pd.DataFrame, sketches: Mapping[str, Floats], level: float = 0.95, added: Floats | float = 0.0
) -> pd.DataFrame:
    """The sketches give the correlations. The variances are the bounds', which allow for small samples."""
    rows = rows[rows["period"].isin(sketches) & rows["lower"].notna()]
    stacked = np.array([sketches[period] for period in rows["period"]]).reshape(-1, SKETCH)
    rough = stacked @ stacked.T + added
    errors = ((rows["upper"] - rows["lower"]) / rows["index"]).to_numpy(float) / (2 * _normal(level))
    scale = np.divide(errors, np.sqrt(np.diag(rough)), out=np.zeros(len(rows)), where=np.diag(rough) > 0)
    return pd.DataFrame(rough * np.outer(scale, scale), list(rows["period"]), list(rows["period"]))


def _carries(series: IndexSeries) -> bool:
    return "state" in series.tables.get(CARRY, ()) and "classes" in series.tables


def _normal(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def _unmeasured(weights: Floats, state: State, seen: NDArray[np.bool_]) -> float:
    """What the thin classes add to the variance of the log index."""
    shares = weights * state.levels / np.sum(weights * state.levels)
    return float(np.sum((shares**2 * state.variances)[~seen]))


def _recovered(row: pd.Series, weights: Floats, state: State, seen: NDArray[np.bool_], level: float) -> Measured:
    """The inverse of `advance`."""
    lower, upper = row["lower"], row["upper"]
    if not seen.all():
        squares = (np.array([lower, upper]) / row["index"] - 1) ** 2
        below, above = np.sqrt(np.maximum(squares - _normal(level) ** 2 * _unmeasured(weights, state, seen), 0))
        lower, upper = BASE * np.sum((weights * state.levels)[seen]) * np.array([1 - below, 1 + above])
    return Measured(seen, state.levels[seen], state.variances[seen], state.sketch, lower, upper)
