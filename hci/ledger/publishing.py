"""Appending to the ledger: new values, revisions, and new definitions."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import pandas as pd

from hci.errors import InputError
from hci.ledger import acceptances, definition, details, splices
from hci.ledger.admission import check_admissible, current_series
from hci.ledger.appending import append, define
from hci.ledger.entries import Entries, carrier_of, only, standing, value_before
from hci.ledger.reading import published_series
from hci.ledger.receipt import BEFORE_LINK, Receipt
from hci.ledger.revisions import KEPT, NEW, REVISED, SAME, judge
from hci.methods.catalogue import method_named
from hci.review.acceptance import require_accepted, still_open
from hci.series import marks
from hci.series.index_series import WHOLE, IndexSeries
from hci.series.linking import link_factors, periods_after
from hci.series.timeline import in_order
from hci.series.values import HEADLINE, scaled, stacked


@dataclass(frozen=True)
class Policy:
    """What becomes of values that differ from the published ones, and of those that need review."""

    rule: str
    force: str | None
    splice: str | None
    strict: bool
    accept: Mapping[str, str]
    person: str | None


def now() -> datetime:
    return datetime.now(UTC)


def timestamp(when: datetime) -> str:
    """In a form that sorts as text."""
    return when.astimezone(UTC).isoformat(timespec="microseconds")


def publish(database: sqlite3.Connection, name: str, series: IndexSeries, policy: Policy) -> Receipt:
    recorded = moment(database)
    entries = Entries.load(database, name)
    if entries.definitions:
        check_admissible(entries, series)
    else:
        define(database, name, recorded, None, {HEADLINE: 1.0}, "")
        entries = Entries.load(database, name)
    if (carrier := carrier_of(series.method)) and not _is_anew(series, policy):
        series = carrier.continued(series, entries.history(entries.current))
    series = acceptances.stamped(series)
    accepted = acceptances.record(database, name, series.findings, policy.accept, policy.person, recorded)
    if policy.strict:
        require_accepted([*series.findings, *accepted])
    judged = _offer(entries, recorded, series, policy)
    if carrier:
        judged = _bring_up_to_date(entries, recorded, judged, policy)
    factors = entries.factors(entries.current)
    offered = scaled(judged, factors).assign(
        was=scaled(judged.assign(index=judged["was"]), factors)["index"],
        outcome=judged["outcome"].where(judged["shown"], BEFORE_LINK),
        group=judged["group"].replace(HEADLINE, WHOLE),
    )
    joints = []
    if entries.publications and not series.baseline and (added := set(_recorded(judged)["period"])):
        findings = published_series(Entries.load(database, name)).findings
        joints = [f for f in findings if f.period in added and f.code in (marks.SEAM.code, marks.SPLICED.code)]
    columns = ["period", "group", "index", "lower", "upper", "was", "outcome"]
    return Receipt(
        name,
        offered[columns],
        factors[HEADLINE],
        tuple(joints),
        tuple(still_open([*series.findings, *accepted])),
        tuple(accepted),
    )


def _is_anew(series: IndexSeries, policy: Policy) -> bool:
    """A method that resumes from the published values starts afresh when it is forced."""
    return bool(policy.force) and method_named(series.method).resumes


def _offer(entries: Entries, recorded: str, series: IndexSeries, policy: Policy, follows: bool = False) -> pd.DataFrame:
    """Judge each value, and append those that are new or revised."""
    own = entries.own(entries.current)
    judged = judge(own, stacked(series), policy.rule, policy.force).assign(shown=True)
    both = pd.concat([own, judged], ignore_index=True).drop_duplicates(["group", "period"], keep="last")
    judged["previous"] = value_before(both).to_numpy()[-len(judged) :]
    if not policy.force:
        judged.loc[splices.unchanged_fits(judged, own, entries.facts), "outcome"] = SAME
    if linked_at := entries.definitions[entries.current]["linked_at"]:
        labels = in_order([*own["period"], *judged["period"]])
        judged["shown"] = judged["period"].isin(labels[labels.index(linked_at) + 1 :])
        # The link's factor rests on the values up to it, so those are not revised either.
        judged.loc[~judged["shown"] & (judged["outcome"] == REVISED), "outcome"] = KEPT
    spliced: dict[str, splices.Splice] = {}
    if policy.splice and (history := entries.history(entries.current)):
        spliced, matrices = splices.fitted(judged, own, policy.splice, history, series)
        judged, whole = splices.applied(judged, spliced, series.level), matrices.pop(HEADLINE, None)
        series = replace(series, covariance=whole, group_covariances=matrices).with_findings(
            *splices.findings_of(spliced)
        )
    if follows:
        judged["reason"] = "it was imputed from a value that has changed" + (
            f": {policy.force}" if policy.force else ""
        )
    if len(changed := _recorded(judged)):
        # A fit rests on all its files, and so does a value that moved on from one that is not recorded.
        if series.baseline and not (judged["outcome"] == KEPT).any():
            needed = {None, *changed["period"]}
            series = replace(series, sources=tuple(source for source in series.sources if source.period in needed))
        facts = {"splices": spliced, "follows": follows, "anew": _is_anew(series, policy)}
        append(entries.database, entries.current, recorded, series, changed, facts)
    return judged


def _recorded(judged: pd.DataFrame) -> pd.DataFrame:
    return judged[judged["outcome"].isin([NEW, REVISED])]


def _bring_up_to_date(entries: Entries, recorded: str, judged: pd.DataFrame, policy: Policy) -> pd.DataFrame:
    """Offer each later value again that was imputed from one that has just changed. They join `judged`."""
    changed = _recorded(judged[judged["group"] == HEADLINE])["period"]
    if changed.empty:
        return judged
    entries = Entries.load(entries.database, entries.name)
    series = current_series(entries)
    valued = series.rows["period"][series.rows["index"].notna()].tolist()
    labels, imputed = series.rows["period"].tolist(), set(series.rows["period"][series.has(marks.IMPUTED.code)])
    offered, stale = set(judged["period"]), False
    moved, followed = set(changed), False
    for period in labels:
        # A value that was offered with its predecessor has already moved on from it.
        if period in imputed and stale and (followed or period not in offered):
            again = _offer(entries, recorded, _following(entries, period), policy, follows=True)
            entries, followed = Entries.load(entries.database, entries.name), len(_recorded(again)) > 0
            judged = pd.concat([judged, again[again["outcome"] != SAME]], ignore_index=True)
            stale = followed or period in moved
        elif period in valued or period in moved:
            stale, followed = period in moved, False
    return judged


def _following(entries: Entries, period: str) -> IndexSeries:
    """One standing value, as it would be on today's history."""
    own, history = entries.own(entries.current), entries.history(entries.current)
    value = own[(own["group"] == HEADLINE) & (own["period"] == period)]
    assert history is not None
    series = replace(entries.assemble(value, int(value["publication"].item())), tables=history.tables)
    carrier = carrier_of(series.method)
    return carrier.continued(only(series, period), history) if carrier else series


def link(entries: Entries, new: Entries | IndexSeries, at: str | None, reason: str, correlation: float) -> None:
    """Begin a new definition, with the new series' values, files and details as its own."""
    if isinstance(new, Entries):
        values, history = new.own(new.current), new.history(new.current)
        assert history is not None
        parts = {
            number: replace(
                new.assemble(part, number),
                sources=new.sources(number),
                tables=details.load(new.database, [number]),
                covariance=history.covariance,
                group_covariances=history.group_covariances,
            )
            for number, part in values.groupby("publication")
        }
    else:
        values, parts = stacked(new).assign(publication=0), {0: new}
        values["previous"] = value_before(values)
    database, published, old = entries.database, standing(entries.published()), current_series(entries)
    at, factors = link_factors(published, values, at)
    latest = parts[max(parts)]
    if old.level != latest.level:
        raise InputError(f"'{old.name}' has intervals at {old.level:g}. Make the new series with that --level.")
    changes = definition.differences(old, latest)
    if base := definition.lost_base(old, latest):
        changes.append(f"the base is no longer {base}")
    if entries.definitions[entries.current]["linked_at"] == at and not changes:
        return
    later = periods_after(values, at)
    if stranded := [period for period in periods_after(published, at) if period not in later]:
        raise InputError(f"'{old.name}' has published {stranded[0]}, after {at}. Give the new series that period too.")
    recorded = moment(database)
    number = define(database, entries.name, recorded, at, factors, reason or "; ".join(changes))
    values = values.assign(shown=values["period"].isin(later), reason=marks.NEW_DEFINITION.status)
    for key, part in values.groupby("publication"):
        facts = new.facts[key] if isinstance(new, Entries) else {}
        append(database, number, recorded, parts[key], part, {**facts, "correlation": correlation})


def moment(database: sqlite3.Connection) -> str:
    """Now, but never before the last entry: a clock set back must not change what stood on an earlier date."""
    query = "SELECT max(recorded) FROM (SELECT recorded FROM publications UNION ALL SELECT recorded FROM acceptances)"
    return max(timestamp(now()), database.execute(query).fetchone()[0] or "")
