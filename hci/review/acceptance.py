"""Which reviews a person has accepted, and which are still open."""

from collections.abc import Iterable, Sequence

from hci.findings import Finding, note

ACCEPTED = "accepted"
DATA = "data"
"""The figure of a review that identifies the data on which it was found."""


class ReviewNeeded(Exception):
    """A strict publication met a review that nobody has accepted. `findings` holds those reviews."""

    def __init__(self, message: str, findings: Iterable[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = tuple(findings)


def reviews(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "review"]


def name_of(finding: Finding) -> str:
    """What a person types to accept it.

    >>> name_of(Finding("stale", period="2020-04-09")), name_of(Finding("stale"))
    ('stale:2020-04-09', 'stale')
    """
    return finding.code if finding.period is None else f"{finding.code}:{finding.period}"


def is_named(review: Finding, wanted: str) -> bool:
    """By CODE:PERIOD, or along with the others of its code or of its period."""
    return wanted in (name_of(review), review.code, review.period)


def acceptance_of(review: Finding, person: str, reason: str, recorded: str) -> Finding:
    """The finding that stands beside an accepted review. The review itself stays in the status."""
    about = " ".join(filter(None, [review.group, review.period]))
    message = f"{person} accepted '{review.shown_status}'{f' for {about}' * bool(about)} on {recorded[:10]}: {reason}"
    figures = {"code": review.code, "status": review.status, "person": person, "reason": reason, "recorded": recorded}
    return note(ACCEPTED, message, status=ACCEPTED, figures=figures).at(review.period, review.group)


def with_verdicts(findings: Sequence[Finding]) -> list[tuple[Finding, Finding | None]]:
    """Each review, with its acceptance if it has one."""
    accepted = {
        (f.figures.get("code"), f.figures.get("status"), f.period, f.group): f for f in findings if f.code == ACCEPTED
    }
    return [(f, accepted.get((f.code, f.status, f.period, f.group))) for f in reviews(findings)]


def still_open(findings: Sequence[Finding]) -> list[Finding]:
    return [review for review, acceptance in with_verdicts(findings) if acceptance is None]


def require_accepted(findings: Sequence[Finding]) -> None:
    if waiting := still_open(findings):
        names = list(dict.fromkeys(map(name_of, waiting)))
        more = f" and {len(names) - 5:,} earlier" if len(names) > 5 else ""
        raise ReviewNeeded(
            f"Nothing was published, because nobody has accepted {', '.join(names[-5:])}{more}. Correct the data, or "
            f'if the value is right, publish with --accept {waiting[-1].period or names[-1]} --reason "WHY".',
            waiting,
        )
