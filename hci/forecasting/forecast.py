"""Forecasts, and how they would have done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd

from hci.display import Shown, Summary
from hci.errors import InputError, check_at_least, check_choice, check_level
from hci.findings import Finding, distinct, from_sentences, note, sentences, warning
from hci.forecasting.bounds import Floats
from hci.forecasting.grid import even_steps
from hci.forecasting.models import DEFAULT_ORDER, Model, predict
from hci.series import timeline
from hci.series.alignment import known_by
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import IndexSeries

ModelName = Literal["holt-winters", "arima"]
MODELS: tuple[ModelName, ...] = get_args(ModelName)
FEWEST_TO_FIT = 8
FEWEST_TO_TEST = 2
LONGEST_HORIZON = 1_000


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Shown):
    rows: pd.DataFrame
    """`period`, `forecast`, `lower` and `upper`."""
    backtest: pd.DataFrame
    """By the number of periods `ahead`: how many past `forecasts` were tried, their root mean square `error`, that of
    `no_change`, and the percentage of outcomes `within_bounds`."""
    model: str
    level: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """These two are the text of `findings`. Any other text that is given becomes a finding."""
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "findings", distinct([*self.findings, *from_sentences(self.notes, self.warnings)]))
        object.__setattr__(self, "notes", sentences(self.findings, "note"))
        object.__setattr__(self, "warnings", sentences(self.findings, "warning", "review"))

    def _view(self) -> Summary:
        title = f"Forecast({self.model}: {len(self.rows):,} periods, with {100 * self.level:g}% bounds)"
        return Summary(title, table=self.rows, findings=self.findings)


def forecast(
    series: SeriesLike,
    *,
    model: ModelName | None = None,
    horizon: int = 4,
    level: float = 0.8,
    order: Sequence[int] | None = None,
    season: int | None = None,
    regressors: Sequence[SeriesLike] = (),
    lag: int | None = None,
    log: bool = False,
    origins: int = 20,
) -> Forecast:
    """Forecast from the last value, and refit at each of the last `origins` periods to see how that would have done.

    The model is Holt-Winters, or ARIMA where there are gaps, regressors or an `order` (by default 0, 1, 1 with drift).
    Each regressor enters as it was known `lag` periods earlier: by default the horizon, so nothing unknown is used.

    model: chooses between the two.
    horizon: how many periods to forecast.
    level: of the prediction intervals.
    season: the number of periods in a seasonal cycle, such as 12.
    regressors: other series that help to predict this one.
    log: fit the logarithms, so that the bounds stay above zero.
    """
    series = as_series(series)
    regressors = [regressors] if isinstance(regressors, IndexSeries | pd.Series) else regressors
    lag = horizon if lag is None else lag
    _check_options(model, horizon, level, order, season, lag, origins)
    rows = series.rows.dropna(subset="index")
    fewest = max(FEWEST_TO_FIT + len(regressors) + max(sum(order or ()) - 2, 0), 2 * (season or 0) + 4)
    _check_length(series, len(rows), fewest)
    if log and (rows["index"] <= 0).any():
        raise InputError("--log needs a series that is always above zero. Forecast without it.")
    grid = even_steps(list(rows["period"]), horizon)
    values = np.full(grid.positions[-1] + 1, np.nan)
    values[grid.positions] = rows["index"]
    outside, findings = None, []
    if regressors:
        outside = np.column_stack([_lagged(grid.labels, as_series(other), lag) for other in regressors])
        start = int(np.flatnonzero(np.isnan(outside).any(axis=1)).max(initial=-1)) + 1
        values, outside = values[start:], outside[start:]
        _check_length(series, int(np.isfinite(values).sum()), fewest, " that the lagged regressors cover")
        message = f"Fitted from {grid.labels[start]}, with each regressor as it was known {lag} periods earlier."
        findings.append(note("regressors", message, figures={"from": grid.labels[start], "lag": lag}))
    gaps = int(np.isnan(values).sum())
    needs_arima = "regressors" if regressors else "--order" if order else "periods with no value" if gaps else None
    if model == "holt-winters" and needs_arima:
        raise InputError(f"Holt-Winters cannot take {needs_arima}. Use --model arima.")
    if gaps:
        message = f"{gaps:,} periods have no value. ARIMA steps over them, and fills nothing in."
        findings.append(note("gaps", message, figures={"periods": gaps}))
    p, d, q = order or DEFAULT_ORDER
    job = _Job(values, outside, Model(model or MODELS[bool(needs_arima)], (p, d, q), season), horizon, level, log)
    ahead, converged = job.run(len(values))
    backtest = job.backtest(fewest, origins)
    if not converged:
        findings.append(warning("not-converged", "The model's fit did not converge.", "Try the other --model."))
    if (ahead["lower"] < 0).any() and (rows["index"] > 0).all():
        message = "The lower bound is below zero: the series moves too much for this model."
        findings.append(warning("negative-bound", message, "Try --log."))
    ahead.insert(0, "period", grid.labels[-horizon:])
    return Forecast(ahead, backtest, job.model.name, level, findings=(*findings, *_verdict(backtest)))


@dataclass(frozen=True, eq=False)
class _Job:
    values: Floats
    regressors: Floats | None
    model: Model
    horizon: int
    level: float
    log: bool

    def run(self, known: int) -> tuple[pd.DataFrame, bool]:
        """The forecast from the first `known` values, and whether its fit converged."""
        past = self.values[:known]
        if np.nanmin(past) == np.nanmax(past):  # no likelihood can be fitted to a flat line
            return pd.DataFrame(np.nanmax(past), range(self.horizon), ["forecast", "lower", "upper"]), True
        made = predict(np.log(past) if self.log else past, self.horizon, self.model, self.level, self.regressors)
        ahead = pd.DataFrame(
            {"forecast": made.mean, "lower": made.mean - made.margin, "upper": made.mean + made.margin}
        )
        return np.exp(ahead) if self.log else ahead, made.converged

    def backtest(self, fewest: int, origins: int) -> pd.DataFrame:
        outcomes = np.r_[self.values, np.full(self.horizon, np.nan)]
        starts = np.flatnonzero(np.isfinite(self.values))[fewest - 1 : -1][::-1][:origins] + 1
        trials = []
        for known in starts:
            ahead, outcome = self.run(known)[0], outcomes[known : known + self.horizon]
            held = (ahead["lower"] <= outcome) & (outcome <= ahead["upper"])
            errors = [(ahead["forecast"] - outcome) ** 2, (self.values[known - 1] - outcome) ** 2]
            trials.append(np.column_stack([np.arange(self.horizon) + 1, *errors, 100.0 * held]))
        columns = ["ahead", "error", "no_change", "within_bounds"]
        tried = pd.DataFrame(np.vstack([np.empty((0, 4)), *trials]), columns=columns).dropna()
        by_step = tried.astype({"ahead": int}).groupby("ahead")
        table = by_step.mean()
        table[["error", "no_change"]] **= 0.5
        table.insert(0, "forecasts", by_step.size())
        return table.reset_index()


def _lagged(labels: list[str], other: IndexSeries, lag: int) -> Floats:
    known = known_by(timeline.spans(labels[:-lag])[1], other)
    if not np.isfinite(known[-1:]).any():
        reach = f"{other.rows['period'].iloc[0]} to {other.rows['period'].iloc[-1]}"
        raise InputError(
            f"The regressor '{other.name}' ({reach}) does not reach the forecast. Update it, or shorten --lag."
        )
    if np.nanmin(known) == np.nanmax(known):
        raise InputError(f"The regressor '{other.name}' never changes over these periods. Leave it out.")
    return np.r_[np.full(lag, np.nan), known]


def _verdict(backtest: pd.DataFrame) -> list[Finding]:
    if backtest.empty:
        return []
    model, still = (
        np.sqrt(np.average(backtest[c] ** 2, weights=backtest["forecasts"])) for c in ("error", "no_change")
    )
    verdict = "did better than" if model < still else "did no better than"
    message = (
        f'On past periods the model {verdict} "no change": its typical error was {model:,.2f} against {still:,.2f}, '
        f"in {backtest['forecasts'].sum()} forecasts."
    )
    return [note("backtest", message, figures={"error": float(model), "no_change": float(still)})]


def _check_length(series: IndexSeries, count: int, fewest: int, which: str = "") -> None:
    if count < fewest + FEWEST_TO_TEST:
        raise InputError(
            f"{repr(series.name) if series.name else 'The series'} is too short to forecast: it has {count} values"
            f"{which}, and this model needs {fewest + FEWEST_TO_TEST}. Come back when there are more periods."
        )


def _check_options(
    model: str | None,
    horizon: int,
    level: float,
    order: Sequence[int] | None,
    season: int | None,
    lag: int,
    origins: int,
) -> None:
    if model is not None:
        check_choice("--model", model, MODELS)
    check_level(level)
    check_at_least("--origins", origins, 0)
    if not 1 <= horizon <= LONGEST_HORIZON:
        raise InputError(f"--horizon must be from 1 to {LONGEST_HORIZON:,}, not {horizon}.")
    if season is not None:
        check_at_least("--season", season, 2)
    if order is not None and (len(order) != 3 or min(order) < 0):
        raise InputError("--order takes three whole numbers p,d,q, such as 1,1,1.")
    if order and season and order[2] >= season:
        raise InputError(f"In --order p,d,q, q must be less than the season's {season} periods.")
    if lag < horizon:
        raise InputError(f"--lag {lag} would need regressors from the future. Make it at least the horizon, {horizon}.")
