"""Several files' rows as one table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hci.markets.levels import level_order, usual_spellings
from hci.markets.table import CleanTable


def stack(tables: Sequence[CleanTable]) -> pd.DataFrame:
    """All kept rows, with `source`, the position of each one's table. A name spelt two ways is one name."""
    frames = [table.rows for table in tables]
    stacked = pd.concat(frames, ignore_index=True)
    if len(tables) > 1:
        market = tables[0].market
        for name in stacked.columns:
            if any(name in frame and isinstance(frame[name].dtype, pd.CategoricalDtype) for frame in frames):
                about = market.fields.get(name)
                column = stacked[name].astype("category")
                if about and about.kind == "category":
                    counts = column.value_counts()
                    usual = dict(zip(counts.index, usual_spellings(list(counts.index), counts), strict=True))
                    column = column.map(usual).astype("category")
                first = [level for level in (level_order(about) if about else []) if level in column.cat.categories]
                stacked[name] = column.cat.reorder_categories(
                    [*first, *sorted(set(column.cat.categories) - set(first))]
                )
    stacked["source"] = np.repeat(np.arange(len(frames), dtype=np.int32), [len(frame) for frame in frames])
    return stacked
