"""Reviews that a person accepted. An acceptance holds for the same finding on the same data, and for nothing else."""

import getpass
import hashlib
import json
import sqlite3
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hci.errors import InputError
from hci.findings import Finding
from hci.review.acceptance import DATA, acceptance_of, is_named, name_of, reviews, still_open
from hci.review.digest import Digest
from hci.review.engine import DIGESTS
from hci.series.index_series import IndexSeries


def stamped(series: IndexSeries) -> IndexSeries:
    """Give each review a digest of its data, unless its method has done so."""
    if all(DATA in review.figures for review in reviews(series.findings)):
        return series
    findings = (
        replace(f, figures={**f.figures, DATA: _digest(series, f.period)})
        if f.severity == "review" and DATA not in f.figures
        else f
        for f in series.findings
    )
    return replace(series, findings=tuple(findings))


def _digest(series: IndexSeries, period: str | None) -> str:
    """Of the period's own file; or of its rows, in files that may grow; or of all the files; or of its value."""
    rows = series.rows if period is None else series.rows[series.rows["period"] == period]
    parts = (
        sorted(source.sha256 for source in series.sources if source.period == period and period)
        or _own_rows(series, period)
        or sorted(source.sha256 for source in series.sources)
        or [f"{value:.8g}" for value in rows["index"]]
    )
    return hashlib.sha256(json.dumps([(series.baseline or {}).get("id"), parts]).encode()).hexdigest()[:16]


def _own_rows(series: IndexSeries, period: str | None) -> list[str]:
    if (table := series.tables.get(DIGESTS)) is None:
        return []
    digests = map(Digest.from_text, table["digest"][table["period"] == period])
    return [f"{digest.fingerprint} {digest.read}" for digest in digests if digest]


def _identity(review: Finding) -> tuple[str | None, ...]:
    return review.code, review.status, review.period, review.group, review.figures.get(DATA)


def standing(
    database: sqlite3.Connection, name: str, findings: Sequence[Finding], until: str = "9999"
) -> list[Finding]:
    """The acceptances that the ledger holds for these reviews."""
    if not reviews(findings):
        return []
    query = "SELECT finding, person, reason, recorded FROM acceptances WHERE name = ? AND recorded <= ? ORDER BY id"
    held = {_identity(Finding(**json.loads(row[0]))): row[1:] for row in database.execute(query, [name, until])}
    return [acceptance_of(f, *held[_identity(f)]) for f in reviews(findings) if _identity(f) in held]


def record(
    database: sqlite3.Connection,
    name: str,
    findings: Sequence[Finding],
    reasons: Mapping[str, str],
    person: str | None,
    recorded: str,
) -> list[Finding]:
    """Accept the reviews that `reasons` names. Returns every acceptance of these findings."""
    for wanted, reason in reasons.items():
        if not reason.strip():
            raise InputError(f'Accepting {wanted} needs a reason, such as --reason "the supplier confirmed them".')
        if not any(is_named(f, wanted) for f in reviews(findings)):
            known = ", ".join(list(dict.fromkeys(map(name_of, reviews(findings))))[-10:]) or "none"
            raise InputError(
                f"Nothing was recorded: there is no review '{wanted}' to accept. The reviews are: {known}."
            )
        for f in still_open([*findings, *standing(database, name, findings)]):
            if is_named(f, wanted):
                plain = json.dumps(replace(f, rows={}).to_dict(), default=lambda figure: figure.tolist())
                row = [name, recorded, f.code, f.group or "", f.period, plain, person or _login(), reason.strip()]
                database.execute("INSERT INTO acceptances VALUES (NULL, ?, NULL, ?, ?, ?, ?, ?, ?, ?)", row)
    return standing(database, name, findings)


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run under a user with no name
        raise InputError("There is no login name to record with the acceptance. Give one with --person NAME.") from None
