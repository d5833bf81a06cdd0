"""What a call from the user's own Python adds to a function: warnings, and errors that name keywords."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar

from hci import flags
from hci.errors import InputError
from hci.findings import Finding, warning

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")
_MOST_SHOWN = 3


class FindingWarning(UserWarning):
    """A result has findings of severity "warning" or "review". One is issued for each code."""

    def __init__(self, message: str, findings: Sequence[Finding] = ()) -> None:
        super().__init__(message)
        self.findings = tuple(findings)


class ReviewWarning(FindingWarning):
    """A value needs a person's review before it is published."""


def user_facing(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """Calls from inside hci, and so from its command line, pass through unchanged."""

    @wraps(function)
    def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        if sys._getframe(1).f_globals.get("__name__", "").startswith("hci."):
            return function(*arguments, **keywords)
        try:
            result = function(*arguments, **keywords)
        except InputError as error:
            error.args = (flags.in_keywords(str(error)), *error.args[1:])
            raise
        for issued in _warnings(_findings_of(result)):
            warnings.warn(issued, stacklevel=2)
        return result

    return call


@cache
def exported(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function as `hci.NAME`, which is also where pickle finds it."""
    call = user_facing(function)
    call.__module__ = "hci"
    return call


def sentence(finding: Finding) -> str:
    """A finding for a reader in Python. One that has no message is named by its period and status."""
    place = ", ".join(filter(None, (finding.group, finding.period)))
    message = finding.message or f"{place or 'The result'} is marked '{finding.status or finding.code}'."
    return flags.in_keywords(f"{message} {finding.advice}".strip())


def _findings_of(result: object) -> Sequence[Finding]:
    """A plain table keeps its findings in `attrs`, or only the text of its warnings."""
    if isinstance(attributes := getattr(result, "attrs", None), dict):
        if "findings" in attributes:
            return [Finding(**plain) for plain in attributes["findings"]]
        return [warning("remark", text) for text in attributes.get("warnings", ())]
    findings = getattr(result, "findings", ())
    return findings if isinstance(findings, tuple | list) else ()


def _warnings(findings: Sequence[Finding]) -> Iterator[FindingWarning]:
    alike = defaultdict(list)
    for finding in findings:
        if finding.severity != "note":
            alike[finding.severity, finding.code].append(finding)
    for (severity, _), own in alike.items():
        distinct = list({f.message or (f.group, f.period): f for f in own}.values())
        lines = [sentence(finding) for finding in distinct[:_MOST_SHOWN]]
        if len(distinct) > _MOST_SHOWN:
            lines.append(f"The result holds {len(distinct) - _MOST_SHOWN:,} more like these.")
        yield (ReviewWarning if severity == "review" else FindingWarning)("\n".join(lines), own)
