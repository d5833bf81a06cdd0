"""The report's sections on how far to trust it: accuracy, the data, and the method."""

from typing import Any

import numpy as np
import pandas as pd

from hci.ledger.definition import terms
from hci.methods.catalogue import method_named
from hci.report import wording
from hci.report.document import Block, Figure, Figures, Text
from hci.report.wording import table
from hci.review.acceptance import ACCEPTED
from hci.review.account import ACCOUNT
from hci.series.index_series import IndexSeries

_SHOWN_ELSEWHERE = {
    "classes",
    "mix",
    "moves",
    "outliers",
    "constituents",
    "artists",
    "revisions",
    "links",
    "joints",
    ACCOUNT,
}


def accuracy(series: IndexSeries) -> list[Block]:
    valued, model = series.rows.dropna(subset="index"), series.baseline or {}
    figures, blocks = [], list[Block]()
    if model.get("mdape") is not None:
        figures += [
            Figure("Typical error of one price", wording.percent(model["mdape"]), "Median, on items held out"),
            Figure("Average error of one price", wording.percent(model["mape"]), "Mean, on items held out"),
        ]
        words = (
            f"The price model ({model['trainer']}) was fitted to {model['rows']:,} prices of "
            f"{wording.period(model['label'])}. Its errors on single items largely cancel in the index."
        )
        blocks.append(Text(wording.plain(words)))
    if len(bounded := valued[valued["lower"] < valued["upper"]]):
        below, above = (100 * np.median(bounded[end] / bounded["index"] - 1) for end in ("lower", "upper"))
        shown = "\N{PLUS-MINUS SIGN}" + wording.change((above - below) / 2)[1:]
        if above > -1.1 * below:  # a wide interval reaches further up than down
            shown = f"{wording.change(below)} / {wording.change(above)}"
        level = wording.confidence(series.level)
        figures.append(Figure("Precision of the index", shown, f"Its median {level} interval"))
    if figures and valued["n"].notna().any():
        figures.append(Figure("Observations a period", wording.count(valued["n"].median()), "Median"))
    if model.get("classes"):
        errors = {"mdape": "typical error", "mape": "average error"}
        classes = pd.DataFrame(model["classes"]).reindex(columns=["class", "n", "weight", *errors])
        blocks.append(table("", classes.rename(columns=errors), dict.fromkeys(errors.values(), wording.percent)))
    return [Figures(figures), *blocks] if figures else []


def left_out(series: IndexSeries) -> list[Block]:
    if not series.sources:
        return []
    read, kept = (sum(getattr(source, part) for source in series.sources) for part in ("read", "kept"))
    where = "one file" if len(series.sources) == 1 else f"{len(series.sources):,} files"
    outcome = f"{kept:,} were used and {read - kept:,} left out" if read > kept else "none was left out"
    blocks: list[Block] = [Text(f"Of {read:,} rows in {where}, {outcome}.")]
    groups = pd.DataFrame([vars(group) for source in series.sources for group in source.left_out])
    if len(groups):
        reasons = groups.groupby("reason", as_index=False).agg(rows=("count", "sum"), examples=("values", _examples))
        reasons.insert(2, "share", reasons["rows"] / read)
        blocks.append(table("", wording.filled(reasons.sort_values("rows", ascending=False))))
    if len(outliers := series.tables.get("outliers", ())):
        blocks.append(table("Prices taken for typing errors, latest first", outliers[::-1], printed=5, folded=True))
    accounts = [(s.name, s.read, s.kept, s.read - s.kept, s.sha256[:16]) for s in reversed(series.sources)]
    listed = pd.DataFrame(accounts, columns=["file", "read", "used", "left out", "SHA-256 begins"])
    return [*blocks, table("The files", listed, printed=5, folded=True)]


def _examples(values: pd.Series) -> str:
    return ", ".join(list(dict.fromkeys(value[:30] for group in values for value in group))[:3])


def further_tables(series: IndexSeries) -> list[Block]:
    """Whatever else the method reports."""
    blocks: list[Block] = []
    for name, rows in series.tables.items():
        if not name.startswith("_") and name not in _SHOWN_ELSEWHERE and len(rows):
            if "period" in rows:
                rows = rows.iloc[np.argsort(-pd.factorize(rows["period"])[0], kind="stable")]
            blocks.append(table(wording.header(name), rows, printed=8, folded=True))
    return blocks


def method(series: IndexSeries) -> list[Block]:
    about, paper = method_named(series.method), (series.baseline or {}).get("method") == "paper"
    paragraphs = ((paper and about.paper_brief) or about.brief).split("\n\n")
    defining = terms(series.settings, (series.baseline or {}).get("id"))
    own = {key: value for key, value in defining.items() if key != "level" and value}
    current = (
        f for f in series.findings if f.severity == "note" and f.period in (None, series.rows["period"].iloc[-1])
    )
    notes = (
        []
        if series.method == "read_series"
        else dict.fromkeys(f.message for f in current if f.message and f.code != ACCEPTED)
    )
    small = [" ".join(notes), f"Settings: {_setting(own, '; ')}." if own else ""]
    return [
        *(Text(" ".join(paragraph.split())) for paragraph in paragraphs),
        *(Text(wording.plain(line), "small") for line in small if line),
    ]


def _setting(value: Any, separator: str = ", ") -> str:
    """
    >>> _setting({"set_by": ["artist", "medium"], "top": 50.0, "core": True}, "; ")
    'set by = artist, medium; top = 50; core = yes'
    """
    if isinstance(value, dict):
        return separator.join(f"{key.replace('_', ' ')} = {_setting(own)}" for key, own in value.items())
    if isinstance(value, list):
        return separator.join(map(_setting, value))
    return "yes" if value is True else f"{value:g}" if isinstance(value, float) else str(value)
