"""The account by period: what became of the rows, and the matched items' change beside the index's."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hci.review.case import Case

ACCOUNT = "account"
_TYPES = {
    "period": "str",
    "read": int,
    "used": int,
    "left_out": int,
    "reasons": "str",
    "against": "str",
    "carried_over": float,
    "matched_change": float,
    "index_change": float,
}


def counts_row(period: str | None, used: int, left_out: Mapping[str, int]) -> dict[str, Any]:
    lost, reasons = sum(left_out.values()), "; ".join(f"{count:,} {reason}" for reason, count in left_out.items())
    return {"period": period, "read": used + lost, "used": used, "left_out": lost, "reasons": reasons, "against": ""}


def account_row(case: Case) -> dict[str, Any]:
    """The share and the changes are in per cent, since the period that it was reviewed `against`."""
    row = counts_row(case.digest.period, case.digest.used, case.digest.left_out)
    if not case.usual or not case.digest.used:
        return row
    return row | {
        "against": "baseline" if case.last.baseline else case.last.name,
        "carried_over": 100 * case.matches.carried,
        "matched_change": 100 * np.expm1(case.matches.change),
        "index_change": 100 * np.expm1(case.change),
    }


def account_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(_TYPES)).astype(_TYPES)
