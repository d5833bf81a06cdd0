"""Appending to the ledger: new values, revisions, and new definitions."""

import json
import sqlite3
from dataclasses import asdict, replace
from datetime import UTC, datetime

import pandas as pd

import hci
from hci.errors import InputError
from hci.ledger import definition, details
from hci.ledger.entries import Entries, standing, value_before
from hci.ledger.receipt import BEFORE_LINK, Receipt
from hci.ledger.revisions import KEPT, NEW, judge
from hci.series.index_series import COLUMNS, WHOLE, IndexSeries
from hci.series.linking import link_factors, periods_after
from hci.series.timeline import in_order
from hci.series.values import HEADLINE, NEW_DEFINITION, REVISED, scaled, stacked

_RECORD = ["group", *COLUMNS, "change_se", "previous", "shown", "reason"]


def now() -> datetime:
    return datetime.now(UTC)


def timestamp(moment: datetime) -> str:
    """In a form that sorts as text."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def publish(database: sqlite3.Connection, name: str, series: IndexSeries, rule: str, force: str | None) -> Receipt:
    recorded = _moment(database)
    entries = Entries.load(database, name)
    if entries.definitions:
        _check_definition(entries, series)
    else:
        _define(database, name, recorded, None, {HEADLINE: 1.0}, "")
        entries = Entries.load(database, name)
    own = entries.own(entries.current)
    judged = judge(own, stacked(series), rule, force)
    judged["shown"] = True
    if linked_at := entries.definitions[entries.current]["linked_at"]:
        labels = in_order([*own["period"], *judged["period"]])
        judged["shown"] = judged["period"].isin(labels[labels.index(linked_at) + 1 :])
    # The link's factor rests on the values up to it, so those are not revised either.
    changed = (judged["outcome"] == NEW) | ((judged["outcome"] == REVISED) & judged["shown"])
    if changed.any():
        if not (judged["outcome"] == KEPT).any():  # or else the unrecorded files are needed to make the values again
            needed = {None, *judged["period"][changed]}
            series = replace(series, sources=tuple(source for source in series.sources if source.period in needed))
        both = pd.concat([own, judged], ignore_index=True).drop_duplicates(["group", "period"], keep="last")
        judged["previous"] = value_before(both).to_numpy()[-len(judged) :]
        _append(database, entries.current, recorded, series, judged[changed])
    factors = entries.factors(entries.current)
    offered = scaled(judged, factors).assign(
        was=scaled(judged.assign(index=judged["was"]), factors)["index"],
        outcome=judged["outcome"].where(judged["shown"], BEFORE_LINK),
        group=judged["group"].replace(HEADLINE, WHOLE),
    )
    return Receipt(name, offered[["period", "group", "index", "lower", "upper", "was", "outcome"]], factors[HEADLINE])


def link(entries: Entries, new: Entries | IndexSeries, at: str | None, reason: str) -> None:
    """Begin a new definition, with the new series' values, files and details as its own."""
    if isinstance(new, Entries):
        values = new.own(new.current)
        parts = {
            number: replace(
                new.assemble(part, number), sources=new.sources(number), tables=details.load(new.database, [number])
            )
            for number, part in values.groupby("publication")
        }
    else:
        values, parts = stacked(new).assign(publication=0), {0: new}
        values["previous"] = value_before(values)
    database, published, old = entries.database, standing(entries.published()), _current(entries)
    at, factors = link_factors(published, values, at)
    latest = parts[max(parts)]
    if old.level != latest.level:
        raise InputError(f"'{old.name}' has intervals at {old.level:g}. Make the new series with that --level.")
    changes = definition.differences(old, latest)
    if entries.definitions[entries.current]["linked_at"] == at and not changes:
        return
    later = periods_after(values, at)
    if stranded := [period for period in periods_after(published, at) if period not in later]:
        raise InputError(f"'{old.name}' has published {stranded[0]}, after {at}. Give the new series that period too.")
    recorded = _moment(database)
    number = _define(database, entries.name, recorded, at, factors, reason or "; ".join(changes))
    values = values.assign(shown=values["period"].isin(later), reason=NEW_DEFINITION)
    for key, part in values.groupby("publication"):
        _append(database, number, recorded, parts[key], part)


def _current(entries: Entries) -> IndexSeries:
    return entries.assemble(entries.own(entries.current), max(entries.publications))


def _check_definition(entries: Entries, series: IndexSeries) -> None:
    name, old = entries.name, _current(entries)
    mend = f"publish it under another name, and join the two with `hci series link '{name}' OTHER`"
    if changes := definition.differences(old, series):
        raise InputError(
            f"Not published: '{name}' has another definition. Here {'; '.join(changes)}. To move it, {mend}."
        )
    if base := definition.lost_base(old, series):
        raise InputError(
            f"Not published: '{name}' is based at {base}, and these values are on another scale. "
            f"Run it on all the data with that base (--base {base} or --from {base}), or {mend}."
        )
    # Two fields can share a level's name: an Excellent cut is not an Excellent polish.
    made = (n for n, row in entries.publications.items() if row["definition"] == entries.current)
    by = next(filter(None, (entries.settings(number).get("by") for number in made)), None)
    if by and (series.settings.get("by") or by) != by:
        raise InputError(f"Not published: the sub-indices of '{name}' are by {by}. Publish others under another name.")


def _moment(database: sqlite3.Connection) -> str:
    """Now, but never before the last entry: a clock set back must not change what stood on an earlier date."""
    return max(timestamp(now()), database.execute("SELECT max(recorded) FROM publications").fetchone()[0] or "")


def _define(
    database: sqlite3.Connection, name: str, recorded: str, at: str | None, factors: dict[str, float], reason: str
) -> int:
    row = [name, recorded, at, json.dumps(factors), reason]
    return int(database.execute("INSERT INTO definitions VALUES (NULL, ?, ?, ?, ?, ?)", row).lastrowid or 0)


def _append(database: sqlite3.Connection, owner: int, recorded: str, series: IndexSeries, values: pd.DataFrame) -> None:
    baseline = series.baseline and dict(series.baseline)
    described = [dict(series.settings), baseline, list(map(asdict, series.sources)), series.notes, series.warnings]
    row = [owner, recorded, hci.__version__, series.method, series.level, *map(json.dumps, described)]
    number = int(database.execute(f"INSERT INTO publications VALUES (NULL{', ?' * len(row)})", row).lastrowid or 0)
    cells = values[_RECORD].astype({"n": float}).astype(object)
    database.executemany(
        f"INSERT INTO records VALUES (NULL, {number}{', ?' * len(_RECORD)})",
        cells.where(cells.notna(), None).itertuples(index=False),
    )
    details.store(database, number, series.tables, set(values["period"][values["group"] == HEADLINE]))
