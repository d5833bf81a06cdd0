"""Findings as a table, for `--findings FILE`."""

import json
from collections.abc import Iterable

import pandas as pd

from hci.findings import Finding

_ORDER = ("review", "warning", "note")
_COLUMNS = ["severity", "code", "period", "group", "status", "file", "line", "message", "advice", "figures"]


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """A row for each line that a finding names, or one row if it names none. Reviews come first.

    >>> findings_table([Finding("base"), Finding("bundle", "review", rows={"a.csv": [3, 5]})])[["code", "line"]]
         code  line
    0  bundle     3
    1  bundle     5
    2    base  <NA>
    """
    rows = []
    for f in sorted(findings, key=lambda finding: _ORDER.index(finding.severity)):
        figures = json.dumps(dict(f.figures), default=lambda figure: figure.tolist()) if f.figures else ""
        places: list[tuple[str, int | None]] = [(file, line) for file, lines in f.rows.items() for line in lines]
        rows += [
            (f.severity, f.code, f.period, f.group, f.shown_status, *place, f.message, f.advice, figures)
            for place in places or [("", None)]
        ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"line": "Int64"})
