"""Making published values again from their files."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hci
from hci.errors import InputError
from hci.ledger.definition import is_path
from hci.ledger.entries import Entries, standing
from hci.markets.table import Source
from hci.methods.catalogue import method_named
from hci.series.index_series import IndexSeries
from hci.series.values import HEADLINE, LEVELS, scaled, stacked

CONFIRMED = "confirmed"
TOLERANCE = 1e-7
"""Relative. Another machine's linear algebra may round differently, by far less than any printed digit."""


@dataclass(frozen=True, eq=False)
class Claim:
    """One publication's standing values, and all that is needed to make them again."""

    values: pd.DataFrame
    factors: Mapping[str, float]
    method: str
    settings: Mapping[str, Any]
    sources: tuple[Source, ...]
    history: Callable[[], IndexSeries | None]
    version: str = hci.__version__


def claims(entries: Entries, period: str | None) -> list[Claim]:
    values = standing(entries.published()).dropna(subset="index")
    if period is not None:
        if period not in set(values["period"]):
            raise InputError(f"'{entries.name}' has no value for {period}. `hci series show` lists them.")
        values = values[values["period"] == period]
    if values.empty:
        raise InputError(f"'{entries.name}' has no values to check. `hci series show` says why.")
    found = []
    for number, part in values.groupby("publication"):
        made = entries.publications[number]
        history = partial(entries.history, made["definition"], number)
        described = made["method"], entries.settings(number), entries.sources(number)
        found.append(Claim(part, entries.factors(made["definition"]), *described, history, made["version"]))
    return found


def check(claim: Claim, moved: Mapping[str, Path], baseline: str | Path | None) -> pd.DataFrame:
    """A row for each period: the `published` value, the one `remade`, and the `result`."""
    values = claim.values.reset_index(drop=True)
    try:
        again = _remake(claim, moved, baseline)
    except InputError as error:
        values = values.assign(remade=np.nan, result=f"not checked: {error}")
    else:
        remade = values[["group", "period"]].merge(scaled(stacked(again), claim.factors), how="left")
        equal = np.isclose(values[LEVELS], remade[LEVELS], rtol=TOLERANCE, atol=0, equal_nan=True)
        whole = values["group"] == HEADLINE
        wrong = [
            whole & ~equal[:, 0],
            whole & ~equal.all(axis=1),
            values["period"].isin(values["period"][~equal.all(axis=1)]),
        ]
        maker = "" if claim.version == hci.__version__ else f"; it was made by hci {claim.version}"
        faults = [fault + maker for fault in ("the value differs", "the bounds differ", "a sub-index differs")]
        result = np.select(wrong, faults, CONFIRMED)
        values = values.assign(remade=remade["index"], result=result)
        hashes = {source.sha256 for source in again.sources}
        if changed := [source.name for source in claim.sources if source.sha256 not in hashes]:
            values["result"] = f"{changed[0]} has changed since it was published"
    # The index comes first in each period. Where a publication added only sub-indices, they are checked unshown.
    values.loc[values["group"] != HEADLINE, ["index", "remade"]] = np.nan
    return values.drop_duplicates("period").rename(columns={"index": "published"})[
        ["period", "published", "remade", "result"]
    ]


def _remake(claim: Claim, moved: Mapping[str, Path], baseline: str | Path | None) -> IndexSeries:
    method = method_named(claim.method)
    if not method.from_data or not claim.sources:
        raise InputError("it was made from other series, not from data files.")
    settings = {key: _relocated(value, moved) for key, value in claim.settings.items()}
    if baseline is not None and "baseline" in settings:
        settings["baseline"] = baseline
    if "history" in inspect.signature(method.function).parameters:
        settings["history"] = claim.history()
    series: IndexSeries = method.function(sources=[_find(source, moved) for source in claim.sources], **settings)
    return series


def _relocated(setting: Any, moved: Mapping[str, Path]) -> Any:
    """Side files, such as rates and facts, may have moved with the data."""
    if isinstance(setting, list):
        return [_relocated(one, moved) for one in setting]
    return str(moved.get(_file_name(setting), setting)) if is_path(setting) else setting


def _find(source: Source, moved: Mapping[str, Path]) -> Path:
    if source.path is None:
        raise InputError(f"{source.name} was a DataFrame, not a file.")
    path = moved.get(_file_name(source.path), Path(source.path))
    if not path.exists():
        raise InputError(f"{source.path} is gone. Name the file or its folder after the series' name.")
    return path


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]  # the ledger may have come from another system
