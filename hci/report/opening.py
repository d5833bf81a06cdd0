"""The top of the report: the level, the change, and whether that is beyond noise."""

import numpy as np

from hci.report import wording
from hci.report.document import Block, Figure, Figures, Text
from hci.series.index_series import OK, IndexSeries
from hci.series.movement import Change, latest_change


def headline(series: IndexSeries) -> str:
    last, move = series.rows.dropna(subset="index").iloc[-1], latest_change(series)
    stands = f"The index stands at {wording.number(last['index'])} for {wording.period(last['period'])}"
    if move is None:
        return f"{stands}."
    since = wording.period(move.since)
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
    bounds = f"{level} interval {wording.between(last['lower'], last['upper'])}"
    figures = [
        Figure(
            f"Level, {wording.period(last['period'])}",
            wording.number(last["index"]),
            bounds if last["lower"] < last["upper"] else "No interval",
        )
    ]
    if move := latest_change(series):
        figures += [_moved(move, f"{wording.points(move.points)} points"), _noise(move, level)]
    if len(valued) > 2 and (whole := latest_change(series, len(valued) - 1)):
        judged = {True: ", beyond noise", False: ", not clearly beyond noise", None: ""}[whole.beyond_noise]
        figures.append(_moved(whole, f"{wording.points(whole.points)} points{judged}"))
    cautions = [_capitalised(wording.for_readers(warning) or warning) for warning in series.warnings]
    final = series.rows.iloc[-1]
    if np.isnan(final["index"]):
        cautions.insert(0, f"The latest period, {wording.period(final['period'])}, has no value: {final['status']}.")
    if last["status"] != OK:
        cautions.insert(0, f"The value for {wording.period(last['period'])} is marked: {last['status']}.")
    return [Figures(figures), *(Text(wording.plain(caution), "warning") for caution in cautions)]


def _capitalised(warning: str) -> str:
    """Unless it begins with a file's name."""
    return warning[0].upper() + warning[1:] if warning.partition(" ")[0].isalpha() else warning


def _moved(move: Change, detail: str) -> Figure:
    tone = "plain" if not move.beyond_noise else "up" if move.percent > 0 else "down"
    return Figure(f"Since {wording.period(move.since)}", wording.change(move.percent), detail, tone)


def _noise(move: Change, level: str) -> Figure:
    if move.beyond_noise is None:
        return Figure("Beyond noise?", "Unknown", "This index has no interval")
    reach = wording.between(move.lower, move.upper, wording.change)
    if move.exact:
        return Figure("Beyond noise?", "Yes" if move.beyond_noise else "No", f"{level} interval {reach}")
    return Figure("Beyond noise?", "Yes" if move.beyond_noise else "Not clearly", f"The bounds allow {reach}")
