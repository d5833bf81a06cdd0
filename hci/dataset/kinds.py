"""A category that is written as free text, such as a lot's medium, falls into the market's broad kinds."""

import re

import numpy as np
import pandas as pd

from hci.findings import Finding, note
from hci.markets.market import Market

BROAD_KINDS = "broad-kinds"
OTHER = "other"
_LEAST_UNIQUE = 20


def with_broad_kinds(rows: pd.DataFrame, market: Market, *, always: bool = False) -> tuple[pd.DataFrame, list[Finding]]:
    """A column whose values recur is a category already, and stays as it is unless `always`."""
    findings = []
    for name, field in market.fields.items():
        if not field.kinds or name not in rows or not (always or _is_free_text(rows[name])):
            continue
        cells = rows[name].cat.categories
        kinds = pd.Categorical([kind_of(cell, field.kinds) for cell in cells], sorted({*field.kinds, OTHER}))
        column = pd.Categorical.from_codes(np.append(kinds.codes, -1)[rows[name].cat.codes], dtype=kinds.dtype)
        rows = rows.assign(**{name: column.remove_unused_categories()})
        counts = {kind: int(count) for kind, count in rows[name].value_counts().items()}
        listed = ", ".join(f"{kind} ({count:,})" for kind, count in counts.items())
        seen = f"{name} is taken as free text, and each row has its broad kind: {listed}."
        findings += [note(BROAD_KINDS, seen, figures={"field": name, "rows": counts})] if counts else []
    return rows, findings


def _is_free_text(column: pd.Series) -> bool:
    """Whether most rows have a value of their own."""
    counts = column.value_counts()
    return bool((counts == 1).sum() >= max(_LEAST_UNIQUE, counts.sum() / 2))


def kind_of(cell: str, kinds: dict[str, str]) -> str:
    """
    >>> [kind_of(cell, {"oil": r"\\boil", "print": "litho"}) for cell in ("Oil on board", "Print", "gold foil")]
    ['oil', 'print', 'other']
    """
    named = (kind for kind in kinds if kind.lower() == cell.lower())
    fitting = (kind for kind, pattern in kinds.items() if re.search(pattern, cell, re.IGNORECASE))
    return next(named, None) or next(fitting, OTHER)
