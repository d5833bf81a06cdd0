"""The top of the report: the level, the change, and whether that is beyond noise."""

from dataclasses import replace

import numpy as np

from hci.findings import Finding
from hci.report import reviews, wording
from hci.report.document import Block, Figure, Figures, Text
from hci.review.acceptance import ACCEPTED
from hci.series import marks
from hci.series.changes import latest_changes
from hci.series.index_series import OK, IndexSeries
from hci.series.movement import Change, latest_change
from hci.series.uncertainty import bounds

_JUDGED = {True: ", beyond noise", False: ", not clearly beyond noise", None: ""}


def headline(series: IndexSeries) -> str:
    doubted = reviews.needs_review(series, series.rows.dropna(subset="index")["period"].iloc[-1])
    text = _movement(series)
    if annual := _annual_change(series):
        doubt = ", from a value that needs review" * reviews.needs_review(series, annual.since)
        text += f" Year on year, the change is {wording.change(annual.percent)}{doubt}."
    return text + " This value needs review before it is used." * doubted


def _movement(series: IndexSeries) -> str:
    last, move = series.rows.dropna(subset="index").iloc[-1], _own_change(series)
    stands = f"The index stands at {wording.number(last['index'])} for {wording.period(last['period'])}"
    if move is None:
        return f"{stands}."
    since = wording.period(move.since) + (" in the latest fit" if _last_seam(series) else "")
    if not round(move.percent, 2):
        return f"{stands}, unchanged from {since}."
    verdict = {
        True: "The change is beyond noise.",
        False: "The change is within noise." if move.exact else "The change is not clearly beyond noise.",
        None: "With no interval, it cannot be judged against noise.",
    }[move.beyond_noise]
    direction = "up" if move.percent > 0 else "down"
    return f"{stands}, {direction} {wording.change(abs(move.percent))[1:]} on {since}. {verdict}"


def opening(series: IndexSeries) -> list[Block]:
    valued = series.rows.dropna(subset="index")
    last, level = valued.iloc[-1], wording.confidence(series.level)
    interval = f"{level} interval {wording.between(last['lower'], last['upper'])}"
    figures = [
        Figure(
            f"Level, {wording.period(last['period'])}",
            wording.number(last["index"]),
            interval if last["lower"] < last["upper"] else "No interval",
        )
    ]
    if move := _own_change(series):
        within = " in the latest fit" if _last_seam(series) else ""
        figures += [_moved(move, f"{wording.points(move.points)} points{within}"), _noise(move, level)]
    if annual := _annual_change(series):
        detail = f"Since {wording.period(annual.since)}{_JUDGED[annual.beyond_noise]}"
        figures.append(replace(_moved(annual, detail), label="Year on year"))
    whole = latest_change(series, len(valued) - 1) if len(valued) > 2 else None
    if whole and not (annual and annual.since == whole.since):
        figures.append(_moved(whole, f"{wording.points(whole.points)} points{_JUDGED[whole.beyond_noise]}"))
    texts = list(dict.fromkeys(wording.capitalised(finding.message) for finding in cautions(series)))
    final = series.rows.iloc[-1]
    if np.isnan(final["index"]):
        texts.insert(0, f"The latest period, {wording.period(final['period'])}, has no value: {final['status']}.")
    own = (f for f in series.findings if (f.period, f.group) == (last["period"], None))
    if (lesser := marks.status_of(f for f in own if f.severity != "review" and f.code != ACCEPTED)) != OK:
        texts.insert(0, f"The value for {wording.period(last['period'])} is marked: {lesser}.")
    warnings = (Text(wording.plain(text), "warning") for text in texts)
    return [*reviews.banners(series, last["period"]), Figures(figures), *warnings]


def cautions(series: IndexSeries) -> list[Finding]:
    """The warnings that belong at the top: those that are not about an earlier period."""
    last = int(np.flatnonzero(series.rows["index"].notna())[-1])
    earlier = set(series.rows["period"].iloc[:last])
    return [f for f in series.findings if f.message and f.severity == "warning" and f.period not in earlier]


def _last_seam(series: IndexSeries) -> Finding | None:
    last = series.rows.dropna(subset="index")["period"].iloc[-1]
    seams = (f for f in series.findings if (f.code, f.period, f.group) == (marks.SEAM.code, last, None))
    return next((seam for seam in seams if "previous" in seam.figures and "from" not in seam.figures), None)


def _annual_change(series: IndexSeries) -> Change | None:
    """None where it would only repeat the latest change, as in an annual series."""
    annual, latest = latest_changes(series).get("year_on_year"), latest_change(series)
    return annual if annual and latest and annual.since != latest.since else None


def _own_change(series: IndexSeries) -> Change | None:
    """The latest change. Across a seam it is the one that the latest fit measured."""
    move, seam = latest_change(series), _last_seam(series)
    if move is None or seam is None:
        return move
    ratio, error = 1 + seam.figures["change"] / 100, seam.figures["change_se"]
    lower, upper = bounds([ratio], [[np.nan if error is None else error**2]], series.level)
    points = series.rows["index"].dropna().iloc[-1] * (1 - 1 / ratio)
    least, most = (100 * (float(end[0]) - 1) for end in (lower, upper))
    return replace(move, percent=seam.figures["change"], points=points, lower=least, upper=most, exact=True)


def _moved(move: Change, detail: str) -> Figure:
    tone = "plain" if not move.beyond_noise else "up" if move.percent > 0 else "down"
    return Figure(f"Since {wording.period(move.since)}", wording.change(move.percent), detail, tone)


def _noise(move: Change, level: str) -> Figure:
    if move.beyond_noise is None:
        return Figure("Beyond noise?", "Unknown", "This index has no interval")
    reach = wording.between(move.lower, move.upper, wording.change)
    if move.exact:
        return Figure("Beyond noise?", "Yes" if move.beyond_noise else "No", f"{level} interval {reach}")
    return Figure(
        "Beyond noise?", "Yes" if move.beyond_noise else "Not clearly", f"Approximate {level} interval {reach}"
    )
