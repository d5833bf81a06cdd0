"""A series as a summary and as a chart."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hci.display import Summary, new_axes, plain_text
from hci.series import timeline
from hci.series.changes import latest_changes
from hci.series.index_series import IndexSeries
from hci.series.movement import Change, change_between

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS = {"change": "On the period", "year_on_year": "Year on year", "year_to_date": "Year to date"}
_FLAGS = {"review": ("Needs review", "tab:red", "X"), "warning": ("Warning", "tab:orange", "^")}


def summary(series: IndexSeries) -> Summary:
    rows, valued = series.rows, series.rows.dropna(subset="index")
    confidence = f"{100 * series.level:g}% interval"
    facts = {"Method": series.method, "Periods": f"{len(rows):,}"}
    if len(rows):
        facts["Periods"] += f", from {rows['period'].iloc[0]} to {rows['period'].iloc[-1]}"
    if len(valued) < len(rows):
        facts["With no value"] = f"{len(rows) - len(valued):,}"
    if series.sources:
        kept, read = sum(source.kept for source in series.sources), sum(source.read for source in series.sources)
        facts["Rows used"] = f"{kept:,} of {read:,}"
    if len(valued):
        last = valued.iloc[-1]
        bounds = f" ({confidence} {last['lower']:,.2f} to {last['upper']:,.2f})" * bool(pd.notna(last["lower"]))
        facts["Latest"] = f"{last['index']:,.2f} in {last['period']}{bounds}, status {last['status']}"
    changes = {_KINDS[kind]: made for kind, made in latest_changes(series).items()}
    if len(valued) > 1 and (valued["index"] > 0).all():
        changes["Overall"] = change_between(series, *valued["period"].iloc[[0, -1]])
    for name, made in changes.items():
        if (text := _described(made, confidence)) not in facts.values():  # in an annual series, three are the same
            facts[name] = text
    for severity, (name, *_) in _FLAGS.items():
        if flagged := list(rows["period"][_flagged(series, severity)]):
            facts[name] = ", ".join(flagged[:6]) + f" and {len(flagged) - 6:,} more" * (len(flagged) > 6)
    return Summary(series.name or "Price index", facts, findings=series.findings)


def plot(series: IndexSeries, ax: "Axes | None", label: str | None) -> "Axes":
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
    from matplotlib.ticker import MaxNLocator

    ax = ax or new_axes()
    labels, values = list(series.rows["period"]), series.rows["index"].to_numpy(float)
    lower, upper = (series.rows[bound].to_numpy(float, na_value=np.nan) for bound in ("lower", "upper"))
    dated = timeline.is_dated(labels)
    places = timeline.spans(labels)[0] if dated else np.array([plain_text(text) for text in labels])
    around = np.isnan(np.r_[np.nan, values, np.nan])
    alone = around[:-2] & around[2:]  # a line cannot show a value between two gaps
    name = plain_text(label or series.name or series.method)
    (line,) = ax.plot(places, values, label=name, marker="o", markersize=3, markevery=list(alone | (len(values) < 30)))
    if np.isfinite(lower).any():
        band = f"{100 * series.level:g}% confidence interval"
        ax.fill_between(places, lower, upper, color=line.get_color(), alpha=0.2, linewidth=0, label=band)
        if alone.any():
            ax.vlines(places[alone], lower[alone], upper[alone], color=line.get_color(), alpha=0.4)
    for severity, (meaning, colour, marker) in _FLAGS.items():
        if (flagged := _flagged(series, severity) & np.isfinite(values)).any():
            order = 4 if severity == "review" else 3
            ax.scatter(places[flagged], values[flagged], color=colour, marker=marker, label=meaning, zorder=order)
    if dated:
        ax.xaxis.set_major_locator(ticks := AutoDateLocator(minticks=3, maxticks=9))
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ticks))
    else:
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
        ax.tick_params("x", labelrotation=30)
    ax.set_ylabel(ax.get_ylabel() or "Index")
    entries: dict = {}
    for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(handle if handle in ax.lines else text, handle)
    ax.legend(handles=list(entries.values()), frameon=False)
    return ax


def _flagged(series: IndexSeries, severity: str) -> np.ndarray:
    marked = {f.period for f in series.findings if f.severity == severity and f.group is None}
    return series.rows["period"].isin(marked).to_numpy()


def _described(made: Change, confidence: str) -> str:
    bounds = "" if made.beyond_noise is None else f" ({confidence} {made.lower:+.2f}% to {made.upper:+.2f}%)"
    return f"{made.percent:+.2f}% since {made.since}{bounds}"
