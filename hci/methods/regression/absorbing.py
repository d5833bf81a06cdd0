"""Categories with many levels, whose effects a regression absorbs so that they need no columns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.findings import Finding, note
from hci.markets.market import Market
from hci.methods.regression.least_squares import Codes
from hci.review.support import FEW

MAX_TERMS = 4_000
_ABSORB_FROM = 50


def _level_counts(market: Market, fields: Sequence[str], rows: pd.DataFrame) -> dict[str, int]:
    """Of the categories, the widest first."""
    counts = {field: rows[field].nunique() for field in fields if market.fields[field].kind == "category"}
    return dict(sorted(counts.items(), key=lambda item: -item[1]))


def to_absorb(market: Market, fields: Sequence[str], rows: pd.DataFrame) -> list[str]:
    """The widest category, and as many more as would not fit in columns. Each combination of theirs has an effect."""
    counts = _level_counts(market, fields, rows)
    wide = [field for field, count in counts.items() if count >= _ABSORB_FROM]
    absorbed = wide[:1]
    for field in wide[1:]:
        if sum(count for other, count in counts.items() if other not in absorbed) > MAX_TERMS:
            absorbed.append(field)
    return absorbed


def joint_levels(rows: pd.DataFrame, fields: Sequence[str]) -> Codes:
    """A number for each combination of the fields' values, an empty cell among them."""
    joint = np.zeros(len(rows), np.int64)
    for field in fields:
        codes, levels = pd.factorize(rows[field], use_na_sentinel=False)
        joint = pd.factorize(joint * len(levels) + codes)[0]
    return joint


def linking_fields(data: Dataset, fields: Sequence[str]) -> list[str]:
    """The categories that are absorbed, or else the widest."""
    return to_absorb(data.market, fields, data.rows) or list(_level_counts(data.market, fields, data.rows))[:1]


def link_findings(data: Dataset, fields: Sequence[str]) -> list[Finding]:
    """A price says something of the index only if its level also has a price in another period."""
    absorbed = linking_fields(data, fields)
    groups, named = joint_levels(data.rows, absorbed), " and ".join(absorbed)
    spans = pd.Series(data.periods).groupby(groups).agg(["min", "max"])
    linking = np.bincount(data.periods, (spans["min"] < spans["max"]).to_numpy()[groups], len(data.labels)).astype(int)
    findings = [
        Finding(
            "few-links",
            "review",
            f"{label}: only {links} of its {count:,} prices can be compared with another period's by {named}.",
            f"Use a broader category, or pass --without {absorbed[0]}.",
            status="few comparable prices",
            period=label,
            figures={"comparable": int(links), "prices": int(count), "fields": absorbed},
        )
        for label, links, count in zip(data.labels, linking, data.counts(), strict=True)
        if 0 < links < FEW <= count - links
    ]
    if len(absorbed) > 1:
        seen = f"Each combination of {named} has its own effect, because their levels are too many to fit apart."
        findings.append(note("absorbed-together", seen, figures={"fields": absorbed}))
    return findings
