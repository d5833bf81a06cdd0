"""The findings that stand in a period's status, and the one place where a status is read back into findings."""

from collections.abc import Iterable
from dataclasses import replace

from hci.findings import Finding, Severity

OK = "ok"
SEPARATOR = "; "
_REVIEW, _WARNING = "review: ", "warning: "
_KNOWN: list[Finding] = []


def _mark(code: str, status: str, severity: Severity = "note") -> Finding:
    """`status` is how the words start. Details may follow, as in "based at 2020"."""
    _KNOWN.append(Finding(code, severity, status=status))
    return _KNOWN[-1]


# Any series
NO_VALUE = _mark("no-value", "no value")
PARTIAL = _mark("partial", "partial period")
GAP = _mark("gap", "partial period: rests on")
INCOMPLETE = (PARTIAL.code, GAP.code)
REVISED = _mark("revised", "revised")
NEW_DEFINITION = _mark("new-definition", "new definition")
MANY_DATES = _mark("many-dates", "many dates in one period", "warning")
SEAM = _mark("seam", "seam", "warning")
SPLICED = _mark("spliced", "spliced")
SIMULATED = _mark("simulated", "simulated")

# The ratio to a baseline
NOT_SCORED = _mark("not-scored", "not scored", "warning")
NO_ROWS = _mark("no-rows", "no rows")
IMPUTED = _mark("imputed", "imputed")
CHANGED_UNIT = _mark("changed-unit", "check the unit and currency", "warning")
ALL_ALIKE = _mark("no-interval", "no interval: the items are all alike")

# The regressions
NO_PRICES = _mark("no-rows", "no usable prices")
UNLINKED = _mark("unlinked", "not linked to the base")
CARRIED = _mark("carried", "carried forward")
BEFORE_BASE = _mark("before-base", "before the base")
OWN_BASE = _mark("own-base", "based at")
NO_INTERVAL = _mark("no-interval", "too few prices for an interval")

# The artist indices
WINDOW_FILLING = _mark("window-filling", "window not yet full")
THIN = _mark("thin", "thin")
DOMINATED = _mark("dominated", "one artist is over half the sum")


def shown(finding: Finding) -> str:
    """A finding's words in a status. They give its severity too, so that a CSV file keeps it.

    >>> shown(CHANGED_UNIT), shown(Finding("few-prices", "warning"))
    ('check the unit and currency', 'warning: few-prices')
    """
    words = finding.shown_status.replace(SEPARATOR, ", ")
    if finding.severity == "warning" and _known(words).severity != "warning":
        return _WARNING + (words or finding.code)
    return words


def status_of(findings: Iterable[Finding]) -> str:
    """Reviews come first.

    >>> status_of([REVISED, Finding("stale", "review", status="stale file")]), status_of([])
    ('review: stale file; revised', 'ok')
    """
    ordered = sorted(findings, key=lambda finding: finding.severity != "review")
    return SEPARATOR.join(dict.fromkeys(filter(None, map(shown, ordered)))) or OK


def read_status(status: str) -> list[Finding]:
    """The findings behind a status that came as text. Words that hci does not write have the code "stated".

    >>> [(finding.code, finding.severity) for finding in read_status("check the unit and currency; provisional")]
    [('changed-unit', 'warning'), ('stated', 'note')]
    """
    findings = []
    for part in (part for part in status.split(SEPARATOR) if part not in (OK, "")):
        words = part.removeprefix(_REVIEW).removeprefix(_WARNING)
        mark = _known(words)
        severity = "review" if part.startswith(_REVIEW) else "warning" if words != part else mark.severity
        findings.append(replace(mark, status=words, severity=severity))
    return findings


def _known(words: str) -> Finding:
    starts = (mark for mark in _KNOWN if f"{words} ".replace(":", " ").startswith(f"{mark.status} ".replace(":", " ")))
    return max(starts, key=lambda mark: len(mark.status), default=Finding("stated"))
