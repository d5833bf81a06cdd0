"""Several files' rows as one table."""

from collections.abc import Sequence

import pandas as pd

from hci.markets.levels import level_order, usual_spellings
from hci.markets.market import Market


def stack(frames: Sequence[pd.DataFrame], market: Market) -> pd.DataFrame:
    """One after another. A name that is spelt two ways is one name."""
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    stacked = pd.concat(frames, ignore_index=True)
    for name in stacked.columns:
        if any(name in frame and isinstance(frame[name].dtype, pd.CategoricalDtype) for frame in frames):
            about = market.fields.get(name)
            column = stacked[name].astype("category")
            if about and about.kind == "category":
                counts = column.value_counts()
                usual = dict(zip(counts.index, usual_spellings(list(counts.index), counts), strict=True))
                column = column.map(usual).astype("category")
            first = [level for level in (level_order(about) if about else []) if level in column.cat.categories]
            stacked[name] = column.cat.reorder_categories([*first, *sorted(set(column.cat.categories) - set(first))])
    return stacked
