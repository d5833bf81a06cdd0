"""The sets as a user checks and corrects them."""

from pathlib import Path

import numpy as np
import pandas as pd

from hci.dataset.dataset import Dataset
from hci.errors import InputError
from hci.methods.regression.least_squares import Floats
from hci.methods.regression.set_fit import renumbered
from hci.writing import unused_name, write_csv

SCATTERED = "scattered"


def summary(data: Dataset, scatter: Floats, limit: float) -> pd.DataFrame:
    """A row for each set in the fit, the most scattered first."""
    sets = data.codes("set")
    columns = pd.DataFrame({"price": data.rows["price"], "period": data.periods}).groupby(renumbered(sets))
    labels = np.array(data.labels)
    table = pd.DataFrame(
        {
            "set": data.rows["set"].cat.categories[
                np.bincount(sets, minlength=len(data.rows["set"].cat.categories)) > 0
            ],
            "n": columns.size(),
            "first": labels[columns["period"].min()],
            "last": labels[columns["period"].max()],
            "lowest": columns["price"].min(),
            "highest": columns["price"].max(),
            "scatter": scatter,
            "flag": np.where(scatter > limit, SCATTERED, ""),
        }
    )
    return table.sort_values(["scatter", "set"], ascending=[False, True], ignore_index=True)


def write_lots(data: Dataset, sets: pd.DataFrame | None, path: str | Path) -> None:
    """Every row with its set, at the price that was fitted, in a file that reads back as it is."""
    if Path(path).exists() and any(table.path and Path(path).samefile(table.path) for table in data.tables):
        raise InputError(
            f"{path}: is being read, and would lose its other rows and columns. Give --write-sets a new file."
        )
    market, rows = data.market, data.rows
    money = [name for name, field in market.fields.items() if field.kind == "money"]
    lots = rows[[name for name in dict.fromkeys(["set", *market.names]) if name in rows and name not in money]]
    if data.period is None:
        lots = lots.assign(date=np.array(data.labels)[data.periods])
    stated = {table.currency for table in data.tables}
    if len(stated) == 1 and None not in stated:
        lots = lots.assign(currency=stated.pop())
    if sets is not None:
        lots = lots.assign(**{unused_name("flag", lots): lots["set"].astype("str").map(sets.set_index("set")["flag"])})
    write_csv(
        lots.iloc[np.lexsort([data.periods, lots["set"].astype("str").rank(method="dense", na_option="bottom")])],
        path,
    )
