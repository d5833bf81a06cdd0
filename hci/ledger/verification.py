"""Making published values again from their files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hci
from hci.errors import InputError
from hci.files.locating import DataFile
from hci.ledger import row_sets, splices
from hci.ledger.definition import is_path
from hci.ledger.entries import Entries, carrier_of, only, standing
from hci.markets.table import Source
from hci.methods.catalogue import method_named
from hci.series import marks
from hci.series.index_series import IndexSeries
from hci.series.values import HEADLINE, LEVELS, scaled, stacked

CONFIRMED = "confirmed"
TOLERANCE = 1e-7
"""Relative. Another machine's linear algebra may round differently, by far less than any printed digit."""


@dataclass(frozen=True, eq=False)
class Claim:
    """One publication's standing values."""

    entries: Entries
    publication: int
    values: pd.DataFrame


class _Changed(Exception):
    """A file no longer holds what a value rested on."""


def claims(entries: Entries, period: str | None) -> list[Claim]:
    values = standing(entries.published()).dropna(subset="index")
    if period is not None:
        if period not in set(values["period"]):
            raise InputError(f"'{entries.name}' has no value for {period}. `hci series show` lists them.")
        values = values[values["period"] == period]
    if values.empty:
        raise InputError(f"'{entries.name}' has no values to check. `hci series show` says why.")
    return [Claim(entries, number, part) for number, part in values.groupby("publication")]


def check(claim: Claim, moved: Mapping[str, Path], baseline: str | Path | None) -> pd.DataFrame:
    """A row for each period: the `published` value, the one `remade`, and the `result`."""
    values, entries = claim.values.reset_index(drop=True), claim.entries
    made, spliced = entries.publications[claim.publication], entries.facts[claim.publication].get("splices", {})
    try:
        again = _remake(claim, moved, baseline)
    except _Changed as error:
        values = values.assign(remade=np.nan, result=str(error))
    except InputError as error:
        values = values.assign(remade=np.nan, result=f"not checked: {error}")
    else:
        remade = scaled(splices.applied(stacked(again), spliced, again.level), entries.factors(made["definition"]))
        remade = values[["group", "period"]].merge(remade, how="left")
        equal = np.isclose(values[LEVELS], remade[LEVELS], rtol=TOLERANCE, atol=0, equal_nan=True)
        whole = values["group"] == HEADLINE
        wrong = [
            whole & ~equal[:, 0],
            whole & ~equal.all(axis=1),
            values["period"].isin(values["period"][~equal.all(axis=1)]),
        ]
        maker = "" if made["version"] == hci.__version__ else f"; it was made by hci {made['version']}"
        faults = [fault + maker for fault in ("the value differs", "the bounds differ", "a sub-index differs")]
        result = np.select(wrong, faults, CONFIRMED)
        values = values.assign(remade=remade["index"], result=result)
        hashes = {source.sha256 for source in again.sources}
        if changed := [source.name for source in _needed(claim) if source.sha256 not in hashes]:
            values["result"] = f"{changed[0]} has changed since it was published"
    # The index comes first in each period. Where a publication added only sub-indices, they are checked unshown.
    values.loc[values["group"] != HEADLINE, ["index", "remade"]] = np.nan
    return values.drop_duplicates("period").rename(columns={"index": "published"})[
        ["period", "published", "remade", "result"]
    ]


def _remake(claim: Claim, moved: Mapping[str, Path], baseline: str | Path | None) -> IndexSeries:
    entries, number = claim.entries, claim.publication
    method, sources = method_named(entries.publications[number]["method"]), _needed(claim)
    if not method.from_data or not sources:
        raise InputError("it was made from other series, not from data files.")
    settings = {key: _relocated(value, moved) for key, value in entries.settings(number).items()}
    if baseline is not None and "baseline" in settings:
        settings["baseline"] = baseline
    files = []
    for source in sources:
        file, lost = row_sets.as_published(entries.database, source, _find(source, moved), settings)
        if lost:
            rows = "1 of its rows is" if lost == 1 else f"{lost:,} of its rows are"
            raise _Changed(f"{source.name} has changed since it was published: {rows} altered or gone")
        files.append(file)
    carrier = None if entries.facts[number].get("anew") else carrier_of(method.name)
    history = entries.history(entries.publications[number]["definition"], number) if carrier else None
    series: IndexSeries = method.function(sources=files, **settings, **({"history": history} if method.resumes else {}))
    if carrier:
        if entries.facts[number].get("follows"):
            series = only(series, claim.values["period"].iloc[0])
        series = carrier.continued(series, history)
    return series


def _needed(claim: Claim) -> list[Source]:
    """The files that the values rest on. A fit needs all. A snapshot needs its own, and any that it is imputed from."""
    entries, number = claim.entries, claim.publication
    made = entries.assemble(entries.records[entries.records["publication"] == number], number)
    if not made.baseline:
        return list(entries.sources(number))
    alone = set(made.rows["period"][made.rows["index"].notna() & ~made.has(marks.IMPUTED.code)])
    needed, wanted = [], False
    for source in reversed(entries.sources(number)):
        if wanted := wanted or source.period in (None, *claim.values["period"]):
            needed.append(source)
        wanted &= source.period not in alone
    return needed[::-1]


def _relocated(setting: Any, moved: Mapping[str, Path]) -> Any:
    """Side files, such as rates and facts, may have moved with the data."""
    if isinstance(setting, list):
        return [_relocated(one, moved) for one in setting]
    return str(moved.get(_file_name(setting), setting)) if is_path(setting) else setting


def _find(source: Source, moved: Mapping[str, Path]) -> DataFile:
    if source.path is None:
        raise InputError(f"{source.name} was a DataFrame, not a file.")
    path = moved.get(_file_name(source.path), Path(source.path))
    if not path.exists():
        raise InputError(f"{source.path} is gone. Name the file or its folder after the series' name.")
    return row_sets.file_of(source, path)


def _file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]  # the ledger may have come from another system
