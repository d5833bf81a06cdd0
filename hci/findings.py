"""What hci has to say about a file or a period, as data that the terminal, the ledger and the report all render."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

Severity = Literal["note", "warning", "review"]


@dataclass(frozen=True)
class Finding:
    """One fact about the data or the result. Code decides on `code` and `figures`, and never on the wording."""

    code: str
    severity: Severity = "note"
    message: str = ""
    """What was seen, in full sentences. Without one, the finding shows in the status alone."""
    advice: str = ""
    """What to do about it. It may name options, so a report's readers are not shown it."""
    status: str = ""
    """A few words for the status of its period, with no semicolon."""
    period: str | None = None
    """None where it is about the whole run."""
    group: str | None = None
    """The sub-index that it is about. None for the index itself."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """Plain JSON."""
    rows: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The line numbers to look at, by the name of their file."""

    def __str__(self) -> str:
        return f"{self.message} {self.advice}".strip()

    @property
    def shown_status(self) -> str:
        """
        >>> Finding("stale", "review", status="same rows as 2020-04-02").shown_status
        'review: same rows as 2020-04-02'
        """
        return f"review: {self.status or self.code}" if self.severity == "review" else self.status

    def at(self, period: str | None, group: str | None = None) -> "Finding":
        return replace(self, period=period, group=group)

    def to_dict(self) -> dict[str, Any]:
        """As plain JSON, without what is empty. `Finding(**plain)` is its inverse."""
        return {name: value for name, value in asdict(self).items() if value not in (None, "", {})}


def note(code: str, message: str, advice: str = "", **details: Any) -> Finding:
    return Finding(code, "note", message, advice, **details)


def warning(code: str, message: str, advice: str = "", **details: Any) -> Finding:
    return Finding(code, "warning", message, advice, **details)


def distinct(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each once, in the order in which they first came."""
    return tuple({(f.code, f.period, f.group, f.status, f.message): f for f in findings}.values())


class Sentence(str):
    """The text of a finding. Its type tells it from text that a caller wrote, which has no finding yet."""

    __slots__ = ()


def sentences(findings: Iterable[Finding], *severities: Severity) -> tuple[str, ...]:
    return tuple(dict.fromkeys(Sentence(f) for f in findings if f.message and f.severity in severities))


def from_sentences(notes: Iterable[str], warnings: Iterable[str]) -> list[Finding]:
    """Findings for remarks that came as bare text: from a caller, or from a file of format 1."""
    return [
        make("remark", text)
        for make, texts in ((note, notes), (warning, warnings))
        for text in texts
        if not isinstance(text, Sentence)
    ]


class Remarks:
    """Gives a result that has `findings` their text too."""

    findings: tuple[Finding, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.findings, "note")

    @property
    def warnings(self) -> tuple[str, ...]:
        return sentences(self.findings, "warning", "review")
