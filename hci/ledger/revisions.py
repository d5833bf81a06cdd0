"""Which new estimates replace a published value."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hci.series.values import HEADLINE

RULES = ("new-interval", "old-interval", "never")
NEW, REVISED, KEPT, SAME = "new", "revised", "kept", "same"
_REASONS = {
    "new-interval": "the published value lay outside the new interval",
    "old-interval": "the new value lay outside the published interval",
}


def same(a: pd.Series, b: pd.Series) -> NDArray[np.bool_]:
    """Equal but for the rounding that differs from one machine to another."""
    return np.isclose(a.to_numpy(float), b.to_numpy(float), rtol=1e-9, atol=0, equal_nan=True)


def judge(published: pd.DataFrame, incoming: pd.DataFrame, rule: str, force: str | None) -> pd.DataFrame:
    """The incoming values, with the `outcome` of each, the value that it `was`, and the `reason` for a revision."""
    old = incoming[["group", "period"]].merge(published, how="left", on=["group", "period"], indicator=True)
    new = incoming.reset_index(drop=True)
    fresh = (old["_merge"] == "left_only") | (old["index"].isna() & new["index"].notna())
    moved = ~fresh & ~same(old["index"], new["index"])
    if force:
        revised = moved | (~fresh & ~(same(old["lower"], new["lower"]) & same(old["upper"], new["upper"])))
    else:
        value, interval = (old, new) if rule == "new-interval" else (new, old)
        outside = (value["index"] < interval["lower"]) | (value["index"] > interval["upper"])
        revised = moved & outside & (rule != "never")
    # Sub-indices follow a revised index, so that the parts of one period still belong to its whole.
    along = moved & ~revised & new["period"].isin(new["period"][revised & (new["group"] == HEADLINE)])
    # A sub-index whose base period has moved is on another scale, and must not be left half on the old one.
    rebased = new["group"][moved & (old["lower"] == old["upper"]) & (new["lower"] < new["upper"])]
    shifted = moved & new["group"].isin(set(rebased) - {HEADLINE})
    return new.assign(
        outcome=np.select([fresh, revised | along | shifted, moved], [NEW, REVISED, KEPT], SAME),
        was=old["index"].astype(float),
        reason=np.select(
            [revised, along, shifted], [force or _REASONS.get(rule, ""), "revised with the index", "its base moved"], ""
        ),
    )
