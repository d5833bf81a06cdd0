"""The report's sections on the index itself: its course, its parts, what moved it, and how it compares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci.errors import InputError
from hci.forecasting.forecast import Forecast, forecast
from hci.methods.catalogue import method_named
from hci.report import wording
from hci.report.charts import MOST_LINES, Plotter
from hci.report.document import Block, Figure, Figures, Text
from hci.report.opening import cautions
from hci.report.reviews import needs_review
from hci.report.wording import Formats, table
from hci.series import marks
from hci.series.comparison import compare
from hci.series.index_series import COLUMNS, OK, WHOLE, IndexSeries

_LEVELS = dict.fromkeys(["index", "lower", "upper", "forecast", "was", "now", "error", "no_change"], wording.number)
_MODELS = {"holt-winters": "Holt-Winters", "arima": "ARIMA"}
_ORIGINS = 12


def course(plotter: Plotter, horizon: int) -> list[Block]:
    series = plotter.series
    ahead, about_forecast = _forecast(series, horizon) if horizon else (None, [])
    blocks: list[Block] = [plotter.index(ahead)]
    if series.has(marks.REVISED.code).any():
        blocks.append(Text("An orange diamond shows a value that was revised after it was first published.", "small"))
    blocks += [*_seams(series), *about_forecast, *_earlier_warnings(series)]
    if "links" in series.tables:
        links = series.tables["links"].rename(columns={"period": "joined at"})
        formats: Formats = {"joined at": wording.period, "factor": lambda factor: wording.number(factor, 6)}
        blocks.append(table("Changes of definition", links, formats))
    if "revisions" in series.tables:
        revisions = series.tables["revisions"].rename(columns={"index": "now"})
        if len(own := revisions[revisions["group"] == WHOLE].drop(columns="group")):
            blocks.append(table("Revisions, latest first", own[::-1], _LEVELS, printed=10))
    values = series.rows[COLUMNS][::-1].replace({"status": {OK: ""}})
    return [*blocks, table("Values, latest first", wording.filled(values), _LEVELS, printed=8, folded=True)]


def _seams(series: IndexSeries) -> list[Block]:
    seams = [f for f in series.findings if f.code == marks.SEAM.code and "change" in f.figures and f.group is None]
    if not seams:
        return []
    changes = {"change in its own fit": "change", "change as published": "published_change"}
    rows = pd.DataFrame([{"period": f.period} | {name: f.figures[key] for name, key in changes.items()} for f in seams])
    words = (
        "An orange ring shows a seam. The value before it was published from another fit, on other data. Across "
        "a seam, the change within one fit is the better measure."
    )
    formats: Formats = dict.fromkeys(changes, wording.change)
    return [Text(words, "small"), table("Seams, latest first", rows[::-1], formats, printed=6, folded=len(rows) > 6)]


def _earlier_warnings(series: IndexSeries) -> list[Block]:
    shown = cautions(series)
    earlier = [f for f in series.findings if f.severity == "warning" and f.message and f not in shown]
    rows = pd.DataFrame([{"period": f.period, "warning": f.message} for f in earlier if f.code != marks.SEAM.code])
    return [table("Warnings about earlier periods", rows[::-1], printed=10)] if len(rows) else []


def _forecast(series: IndexSeries, horizon: int) -> tuple[Forecast | None, list[Block]]:
    if needs_review(series, series.rows.dropna(subset="index")["period"].iloc[-1]):
        return None, [Text("There is no forecast, because it would start from a value that needs review.", "small")]
    try:
        ahead = forecast(series, horizon=horizon, origins=_ORIGINS)
        if logged := bool((ahead.rows["lower"] <= 0).any()):
            ahead = forecast(series, horizon=horizon, origins=_ORIGINS, log=True)
    except InputError:
        return None, [Text("There is no forecast: that needs at least ten values, at even steps.", "small")]
    test = next((f.figures for f in ahead.findings if f.code == "backtest"), None)
    if test and test["error"] > test["no_change"]:
        why = (
            'There is no forecast, because the model did worse than "no change" on past periods. Its typical error was '
            f"{wording.number(test['error'])} points, against {wording.number(test['no_change'])}."
        )
        return None, [Text(why, "small")]
    end = ahead.rows.iloc[-1]
    words = (
        f"{_MODELS[ahead.model]}{', fitted to logarithms,' * logged} forecasts {wording.number(end['forecast'])} for "
        f"{wording.period(end['period'])}, with {wording.confidence(ahead.level)} bounds of "
        f"{wording.between(end['lower'], end['upper'])}."
    )
    tested = ahead.rows.assign(ahead=np.arange(horizon) + 1).merge(ahead.backtest, how="left")
    names = {"error": "past error", "no_change": "past error of no change"}
    shown = tested[["period", "forecast", "lower", "upper", *names]].rename(columns=names)
    verdicts = [f.message for f in ahead.findings if f.code == "backtest" or f.severity != "note"]
    return ahead, [
        Text(wording.plain(" ".join([words, *verdicts]))),
        table("Forecast", shown, _LEVELS | dict.fromkeys(names.values(), wording.number), folded=True),
    ]


def sub_indices(plotter: Plotter) -> list[Block]:
    series, blocks = plotter.series, list[Block]()
    kinds = {}
    if (classes := _class_levels(series)) is not None and series.settings.get("by") != "class":
        kinds["class"] = classes
    if series.groups is not None:
        kinds[str(series.settings.get("by") or method_named(series.method).groups)] = series.groups
    for kind, groups in kinds.items():
        if groups["index"].isna().all():
            continue
        blocks.append(plotter.parts(wording.plain(f"By {kind}"), groups))
        if groups["group"].nunique() > MOST_LINES:
            blocks.append(Text(f"The chart offers the {MOST_LINES} with the most prices.", "small"))
        latest = _latest(groups).rename(columns={"group": kind})
        blocks.append(table("", latest, _LEVELS | {"change": wording.change}, bars="change"))
    if classes is not None and series.has(marks.NEW_DEFINITION.code).any():
        blocks.append(Text("The classes begin at the current baseline, and are scaled as the index is.", "small"))
    return blocks


def _class_levels(series: IndexSeries) -> pd.DataFrame | None:
    """The classes as sub-indices, since the baseline last changed."""
    classes = series.tables.get("classes")
    if classes is None or not {"period", "class", "level", "se", "n"} <= set(classes):
        return None
    era = series.has(marks.NEW_DEFINITION.code).cumsum()
    classes = classes[classes["period"].isin(series.rows["period"][era == era.max()])]
    links = series.tables.get("links", pd.DataFrame(columns=["period", "factor"]))
    factor = [1.0, *links["factor"][~links["period"].isin(classes["period"])]][-1]
    classes = classes.assign(level=factor * classes["level"], se=factor * classes["se"])
    margin = ndtri((1 + series.level) / 2) * classes["se"]
    status = np.where(classes.get("imputed", False), "moved with the others", OK)
    levels = classes.rename(columns={"class": "group", "level": "index"})
    return levels.assign(lower=levels["index"] - margin, upper=levels["index"] + margin, status=status)


def _latest(groups: pd.DataFrame) -> pd.DataFrame:
    """Each group's last value, and its change from the one before."""
    valued = groups.dropna(subset="index")
    valued = valued.assign(change=100 * valued.groupby("group")["index"].pct_change())
    latest = valued.groupby("group", sort=False).last(skipna=False).reset_index()
    latest = latest[["group", "period", "index", "change", "lower", "upper", "n", "status"]]
    if set(latest["period"]) == {groups["period"].iloc[-1]}:
        latest = latest.drop(columns="period")
    return wording.filled(latest.replace({"status": {OK: ""}}))


def drivers(series: IndexSeries) -> list[Block]:
    last = series.rows.dropna(subset="index")["period"].iloc[-1]
    now = {name: rows[rows["period"] == last] for name, rows in series.tables.items() if "period" in rows}
    blocks: list[Block] = []
    if len(mix := now.get("mix", ())):
        split = pd.DataFrame(mix).iloc[-1]
        blocks += [
            Text(
                "The average price moves when prices move, and also when dearer or cheaper items come on offer. "
                f"The two multiply. From the baseline to {wording.period(last)}:"
            ),
            Figures(
                [
                    Figure(
                        "Average price", wording.change(split["change"]), f"Now {wording.count(split['mean_price'])}"
                    ),
                    Figure("Of which prices", wording.change(split["price"]), "Like for like, weighted by value"),
                    Figure("Of which mix", wording.change(split["mix"]), "What is on offer"),
                ]
            ),
        ]
    classes = now.get("classes", pd.DataFrame())
    if "contribution" in classes and classes["contribution"].notna().any():
        title = f"Each class's part in the latest change of {wording.points(classes['contribution'].sum())} points"
        shown = classes[["class", "weight", "contribution"]].rename(columns={"contribution": "points"})
        blocks.append(table(title, shown, {"points": wording.points}, bars="points"))
    if len(mix):
        shown = series.tables["mix"][::-1].rename(columns={"mean_price": "average price", "price": "prices"})
        formats: Formats = dict.fromkeys(["change", "prices", "mix"], wording.change)
        blocks.append(table("Price against mix, latest first", shown, formats, printed=0, folded=True))
    if len(now.get("moves", ())):
        causes = {"prices": "Prices of artists who stayed", "entries": "Artists entering", "exits": "Artists leaving"}
        moves = series.tables["moves"]
        split = pd.DataFrame(
            {wording.period(last): now["moves"][list(causes)].sum(), "whole series": moves[list(causes)].sum()}
        )
        formats = dict.fromkeys([*split, "change", *causes], wording.points)
        blocks += [
            Text("The sum grows with the number of artists covered, whatever prices do. Its moves, in index points:"),
            table("", split.rename(index=causes).reset_index(names="cause"), formats, bars="whole series"),
            table("Each move, latest first", moves[::-1], formats, printed=6, folded=True),
        ]
    return blocks


def comparisons(plotter: Plotter, others: Mapping[str, IndexSeries]) -> list[Block]:
    if not others:
        return []
    compared = compare(plotter.series, *others.values(), scale="rebase")
    found = compared.summary
    summary = found[["series", "first", "last"]].assign(
        **{"its change": found["change"], "index's change": found["index_change"], "correlation": found["correlation"]},
        **{"95% interval": list(map(wording.between, found["lower"], found["upper"]))},
    )
    formats: Formats = {"its change": wording.change, "index's change": wording.change, "correlation": wording.number}
    return [
        plotter.comparison(others),
        table("", summary, formats),
        Text(
            "Each series is scaled to meet the index in the first period that they share. The correlation is that of "
            "their changes from one period to the next.",
            "small",
        ),
    ]
