"""What the user should be told about the windows of a rolling index."""

from collections.abc import Iterator, Sequence

import pandas as pd

from hci.findings import Finding, note, warning
from hci.methods.regression.results import listed
from hci.methods.rolling.boosting import FEWEST_ROWS
from hci.methods.rolling.window import Fitted, Model
from hci.series.index_series import IndexSeries

_UNUSABLE = {
    "field-lacking": "because some of their periods have no value for it",
    "field-explained": "because the periods fully explain it. Its effect is in the index",
}


def windows_table(fits: Sequence[Fitted]) -> pd.DataFrame:
    columns = ["period", "from", "n", "model", "regression_sd", "final_sd"]
    rows = [
        (
            _last(fit),
            fit.window.periods[0],
            len(fit.positions),
            "boosting" if fit.boosted else "regression",
            *fit.scatter,
        )
        for fit in fits
    ]
    return pd.DataFrame(rows, columns=columns).astype({"period": "str"})


def _last(fit: Fitted) -> str:
    return fit.window.periods[-1]


def about_windows(model: Model, fits: Sequence[Fitted]) -> Iterator[Finding]:
    if fields := list(dict.fromkeys(field for fit in fits for field in fit.fields)):
        within = f" Prices are compared within each {model.absorb}." if model.absorb in fields else ""
        figures = {"fields": fields, "absorbed": model.absorb}
        yield note("fields", f"The model allows for {', '.join(fields)}.{within}", figures=figures)
    if model.boosting and (plain := [_last(fit) for fit in fits if fit.fields and not fit.boosted]):
        which = "Every window has" if len(plain) == len(fits) else f"The windows that end in {listed(plain)} have"
        seen = f"{which} too few prices for boosting, which needs {FEWEST_ROWS}, so the regression alone was used."
        yield note("regression-only", seen, figures={"windows": plain})
    for field, code in dict.fromkeys(pair for fit in fits for pair in fit.unusable.items()):
        ends = [_last(fit) for fit in fits if fit.unusable.get(field) == code]
        seen = f"{field} is left out of the windows that end in {listed(ends)}, {_UNUSABLE[code]}."
        yield warning(code, seen, figures={"field": field, "windows": ends})
    if bare := [period for fit in fits if not fit.fields for period in fit.added]:
        seen = f"{listed(bare)}: no characteristic could be allowed for, so the index moves with the mix."
        yield warning("no-fields", seen, "Describe the items in a market file; `hci market draft FILE` starts one.")
        yield from (Finding("no-fields", "review", status="no quality adjustment", period=period) for period in bare)


def about_gaps(series: IndexSeries) -> Iterator[Finding]:
    rows = series.rows
    if lost := rows["period"][rows["index"].isna() & (rows["n"] > 0)].tolist():
        seen = f"{listed(lost)}: nothing can be compared with a period of the same window that has a value."
        yield warning("unlinked", seen, "Try a longer --window or --period, or a broader category with --absorb.")
