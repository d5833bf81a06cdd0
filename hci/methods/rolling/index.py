"""`hci.index`: from any file of sales or listings to an index that never revises."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Unpack

import pandas as pd

from hci.dataset.dataset import Dataset
from hci.dataset.keywords import ReadKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_choice
from hci.findings import Finding, note
from hci.methods.regression.results import check_shared
from hci.methods.regression.sub_indices import groups_by
from hci.methods.rolling import carrying, remarks, resuming
from hci.methods.rolling.choices import choose_absorbed, disagreement, filled_periods
from hci.methods.rolling.fitting import fit_windows, tables_of
from hci.methods.rolling.preparing import Prepared, check_unused, is_read, prepare, save_draft
from hci.methods.rolling.reviewing import with_evidence
from hci.methods.rolling.sample import sample_of
from hci.methods.rolling.window import Model
from hci.parallel import Progress, core_count, reporter
from hci.periods import Period
from hci.review.engine import review, with_undated
from hci.series.filtering import mode_of
from hci.series.index_series import COLUMNS, IndexSeries

_CHOICES = {
    "splice": ("mean", "movement", "window"),
    "weights": ("equal", "value"),
    "model": ("boosting", "regression"),
    "centre": ("robust", "geometric"),
}
"""The first of each is its default."""


def index(
    sources: Sources,
    *,
    period: Period | None = None,
    window: int | None = None,
    first_window: int | None = None,
    splice: Literal["mean", "movement", "window"] | None = None,
    weights: Literal["equal", "value"] | None = None,
    model: Literal["boosting", "regression"] | None = None,
    centre: Literal["robust", "geometric"] | None = None,
    absorb: str | None = None,
    base: str | int | None = None,
    by: str | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    level: float = 0.95,
    history: IndexSeries | None = None,
    refit: bool = False,
    save_market: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool | None = None,
    **reading: Unpack[ReadKeywords],
) -> IndexSeries:
    """A quality-adjusted index from a model that is fitted again in each window of periods. It never revises.

    With no `market`, and no built-in one that fits, a market is drafted from the first window's rows.

    period: splits rows by their date. By default it is chosen from the data, and each file of listings is a snapshot.
    window: how many periods with prices each model sees. By default 5 to 13, and more where prices are few.
    first_window: how many the first model sees, if fewer. By default it is fewer where the file is
        shorter, or where parts of the market move apart within the first window.
    splice: where each new window meets the series: at all shared periods ("mean", the default), the last or the first.
    weights: each price counts equally (the default), or by the model's "value" of its item.
    model: "boosting" (the default), or the "regression" alone.
    centre: with boosting, "robust" (the default) bounds the pull of a stray price, and "geometric" does not.
    absorb: the category within which prices are compared. By default it is the market's main category.
    base: the period that is 100, or 1000 for listings. By default it is the first.
    by: a field, for a sub-index of each of its values.
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods, so it revises, and cannot continue a `history`.
    level: the confidence level of the intervals.
    history: an earlier result, or `hci.Ledger().history(name)`. Its values and choices stand, and only later periods
        are fitted.
    refit: keep the history's choices, but fit every window again, for a revision that is then published by force.
    save_market: a new file, to which the drafted market is written.
    jobs: the cores to use, by default all. It never changes a result.
    scheduler: the address of a Dask scheduler, among whose workers the windows are shared.
    progress: True for a counter, or a function that is called with the number of windows done, and the number in all.
    The other keywords are those of `hci.read`. `tables["windows"]` describes each window.
    """
    chosen: dict[str, Any] = {"period": period, "window": window, "first_window": first_window, "splice": splice}
    chosen |= {"weights": weights, "model": model, "centre": centre, "absorb": absorb, "base": base}
    chosen["smooth"] = mode_of(smooth)
    _check(chosen, level, jobs)
    check_unused(save_market)
    if history is not None:
        chosen = resuming.as_published(chosen, by, history)
        if chosen["smooth"] == "history" and not refit:
            raise InputError("A series smoothed with later periods cannot be continued. Start one with --smooth.")
        if not reading.get("market") and not is_read(sources):
            reading["market"] = history.settings.get("market")
    chosen |= {name: chosen[name] or choices[0] for name, choices in _CHOICES.items()}
    prepared = prepare(sources, reading, chosen["period"], chosen["window"], chosen["first_window"], history is None)
    data, findings, history = prepared.data, [*prepared.findings], None if refit else history
    if save_market is not None:
        findings.append(save_draft(prepared.draft, save_market))
    chosen = _settled(chosen, prepared, history, findings)

    own = Model(
        chosen["absorb"], chosen["weights"] == "value", chosen["model"] == "boosting", chosen["centre"] == "robust"
    )
    parts = None if by is None else groups_by(data, by)
    spans = resuming.lacking(data, chosen["window"], chosen["first_window"] or chosen["window"], by, history)
    fits = fit_windows(data, own, spans, parts, jobs, scheduler, reporter(progress, "Fitting windows"))
    tables = tables_of(data, fits, parts, chosen["splice"], history)
    if history is None:
        chosen["base"] = _base(data, chosen["base"], tables[carrying.STEPS]["valued"].tolist())
    else:
        findings += resuming.about_history(data, history, spans)
    findings += [*remarks.about_windows(own, fits), note("base", f"{chosen['base']} = {data.scale:g}.")]
    settings = {**chosen, "by": by, "level": level, **data.options.settings()}
    series = IndexSeries(
        pd.DataFrame(columns=COLUMNS),
        "index",
        level,
        settings={name: value for name, value in settings.items() if value not in (None, [])},
        sources=data.sources(),
        tables=tables,
        findings=(*data.findings, *findings),
        definition={**data.definition(chosen["base"]), "scale": data.scale},
    )
    series = with_evidence(carrying.spliced(series, history), data, own, fits)
    series = review(series) if history is None else carrying.continued(series, history)
    return carrying.smoothed(with_undated(series.with_findings(*remarks.about_gaps(series)), data))


def _check(chosen: Mapping[str, Any], level: float, jobs: int | None) -> None:
    check_shared(chosen["period"], None, level)
    core_count(jobs)
    for name, choices in _CHOICES.items():
        if chosen[name] is not None:
            check_choice(f"--{name}", chosen[name], choices)
    for name in ("window", "first_window"):
        if chosen[name] is not None and (not isinstance(chosen[name], int) or chosen[name] < 2):
            raise InputError(f"--{name.replace('_', '-')} is a whole number of periods, 2 or more, not {chosen[name]}.")


def _settled(
    chosen: Mapping[str, Any], prepared: Prepared, history: IndexSeries | None, findings: list[Finding]
) -> dict[str, Any]:
    """The settings with all that the data decide, but for the default base. The reasons are added to `findings`."""
    data, first, absorb, base = prepared.data, prepared.first_window, chosen["absorb"], chosen["base"]
    if absorb is not None:
        if absorb not in data.rows:
            data.require(absorb, "--absorb")
        if absorb not in data.market.features or data.market.fields[absorb].kind != "category":
            raise InputError(f'--absorb takes a characteristic of kind = "category", and {absorb} is not one.')
    if history is None:
        data.require_periods()
        opening = sample_of(data, filled_periods(data)[:first])
        absorb = absorb or choose_absorbed(opening)
        if chosen["first_window"] is None and len(opening.labels) > 2 and (why := disagreement(opening, absorb)):
            first = 2
            findings.append(why)
        base = None if base is None else data.labels[data.position(base)]
    else:
        resuming.check_same_prices(data, history)
    windows = {"window": prepared.window, "first_window": first if first < prepared.window else None}
    return {**chosen, **windows, "period": data.period, "absorb": absorb, "base": base}


def _base(data: Dataset, asked: str | None, valued: list[str]) -> str:
    if not valued:
        raise InputError(
            f"{data.name}: nothing comparable has a price in two periods of one window, so no change can be measured. "
            "Add data, choose a longer --window, or compare within a broader category with --absorb."
        )
    if asked is not None and asked not in valued:
        raise InputError(f"{data.name}: {asked} has no value, so it cannot be the base. Try --base {valued[0]}.")
    return asked or valued[0]
