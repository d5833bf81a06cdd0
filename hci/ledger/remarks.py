"""Findings in the ledger. Each value keeps those of the publication that gave it."""

import re
from collections.abc import Collection, Iterable
from typing import Any

from hci.findings import Finding, Severity
from hci.series.index_series import IndexSeries
from hci.series.values import HEADLINE

Key = tuple[str, str]
"""A value's group and period."""
_ADVICE = re.compile(r"(?<!\S)--[a-z]|`hci ")


def key_of(finding: Finding) -> Key | None:
    return None if finding.period is None else (finding.group or HEADLINE, finding.period)


def to_store(series: IndexSeries, offered: Collection[Key], recorded: Collection[Key]) -> list[dict[str, Any]]:
    """The findings on the recorded values, and those that are about no value."""
    return [f.to_dict() for f in series.findings if key_of(f) in recorded or key_of(f) not in offered]


def from_format_1(notes: Iterable[str], warnings: Iterable[str]) -> list[Finding]:
    """Format 1 kept sentences alone. Their advice on the command line is parted from what was seen.

    >>> (found,) = from_format_1(["2020 is thin; --show sets lists them. It has 3 sales."], [])
    >>> found.message, found.advice
    ('2020 is thin. It has 3 sales.', '--show sets lists them.')
    """
    return [*(_parted(text, "note") for text in notes), *(_parted(text, "warning") for text in warnings)]


def _parted(text: str, severity: Severity) -> Finding:
    sentences = [sentence.removesuffix(".").split("; ") for sentence in re.split(r"(?<=\.) (?=[A-Z`-])", text)]

    def joined(advice: bool) -> str:
        kept = ("; ".join(part for part in parts if bool(_ADVICE.search(part)) == advice) for parts in sentences)
        return " ".join(f"{sentence}." for sentence in kept if sentence)

    message, advice = joined(False), joined(True)
    return Finding("remark", severity, *((message, advice) if message and advice else (text,)))
