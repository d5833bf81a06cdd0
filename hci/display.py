"""How a result shows itself at a prompt and in a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from hci.calling import sentence
from hci.findings import Finding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS, _MOST_COLUMNS, _MOST_FINDINGS = 10, 14, 5


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """A title, a few facts, the ends of a table, and the findings that matter most."""

    title: str
    facts: Mapping[str, str] = field(default_factory=dict)
    table: pd.DataFrame | None = None
    findings: Sequence[Finding] = ()

    def __repr__(self) -> str:
        lines = [self.title, *(f"{name}: {value}" for name, value in self.facts.items())]
        if self.table is not None and len(self.table):
            lines.append(_cells(self.table).to_string(index=False, max_cols=_MOST_COLUMNS, max_colwidth=50))
        return "\n".join([*lines, *self._remarks()])

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{escape(self.title)}</strong></p>"]
        if self.facts:
            facts = (f"<b>{escape(name)}:</b> {escape(value)}" for name, value in self.facts.items())
            parts.append(f"<p>{'<br>'.join(facts)}</p>")
        if self.table is not None and len(self.table):
            parts.append(_cells(self.table).to_html(index=False, max_cols=_MOST_COLUMNS, border=0, escape=True))
        if remarks := self._remarks():
            parts.append(f"<ul>{''.join(f'<li>{escape(remark)}</li>' for remark in remarks)}</ul>")
        # Without these classes, Jupyter takes the text between two dollar signs for a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _remarks(self) -> list[str]:
        told = {f.message: f for f in self.findings if f.message}.values()
        ordered = sorted(told, key=lambda finding: ("review", "warning", "note").index(finding.severity))
        remarks = [f"{finding.severity.capitalize()}: {sentence(finding)}" for finding in ordered[:_MOST_FINDINGS]]
        more = len(ordered) - len(remarks)
        return remarks + [f"`.findings` holds {more:,} more."] * bool(more)


class Shown:
    """Gives a result its `repr` and its HTML, from its `_view`. A dataclass needs `repr=False` to keep this one."""

    def _view(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        view = self._view()
        serious = [finding for finding in view.findings if finding.severity != "note"]
        return repr(Summary(view.title, view.facts, view.table, serious))

    def _repr_html_(self) -> str:
        return self._view()._repr_html_()


def new_axes(width: float = 8, height: float = 4) -> "Axes":
    from matplotlib import pyplot

    ax = pyplot.subplots(figsize=(width, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def plain_text(text: object) -> str:
    """For matplotlib, which takes the text between two dollar signs for a formula."""
    return str(text).replace("$", r"\$")


def _cells(table: pd.DataFrame) -> pd.DataFrame:
    """Its first and last rows, as text."""
    half = _MOST_ROWS // 2
    if len(table) > _MOST_ROWS:
        gap = pd.DataFrame("...", [0], table.columns)
        return pd.concat([_cells(table.head(half)), gap, _cells(table.tail(half))])
    return table.astype(object).map(_cell)


def _cell(value: object) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    if isinstance(value, float):
        return f"{value:.3g}" if 0 < abs(value) < 0.1 else f"{value:.2f}"
    return str(value)
