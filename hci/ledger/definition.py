"""What defines a published series, so that values which mean different things never share a name."""

import json
from collections.abc import Mapping
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd

from hci.ledger.market_terms import market_changes, market_terms
from hci.series.index_series import IndexSeries

INCIDENTAL = frozenset(
    {
        # Which rows there are, and how one file spells them.
        *("date", "since", "until", "columns", "dates", "decimal", "encoding", "sheet", "price_is"),
        *("means", "prices_are", "attributes", "rates", "more_rates", "premiums", "facts"),
        # How the bounds are drawn, and how fast.
        *("seed", "interval", "draws", "errors", "jobs"),
        # Judged by what they stand for: the baseline by its id, the market by its content, the base by its period and
        # value, `by` against all sub-indices.
        *("baseline", "market", "base", "by"),
    }
)
PUBLISHED_AS = "published_as"
"""In the `definition` of a series read from the ledger. Its name stands for it, whatever it is later linked to."""
_MARKET, _ORIGINS = "market_terms", "of"
_BASE_VALUES = (100.0, 1000.0)
Described = Mapping[str, Any]
"""A series' `method`, `settings`, `baseline` (the id) and `definition`, as a transform records those of its origins."""


def pinned(series: IndexSeries) -> dict[str, Any]:
    """The series' `definition` as the ledger keeps it: with the content of market files, which may later change."""
    return {key: value for key, value in _pinned(_described(series)).items() if key != PUBLISHED_AS}


def differences(old: IndexSeries, new: IndexSeries) -> list[str]:
    """How the new series' definition departs from the old one's, in words."""
    before, after = ({**_described(series), "definition": pinned(series)} for series in (old, new))
    return _differences(before, after) + _unequal({"level": old.level}, {"level": new.level})


def lost_base(old: IndexSeries, new: IndexSeries) -> str | None:
    """The old series' base period, where the new one is not on the same scale.

    A method with no frozen baseline takes its base from the data at hand, so other years of data mean another scale.
    """
    if old.baseline:
        return None
    if (base := _base(_described(old))) and (other := _base(_described(new))):
        return None if base == other else base
    bases, after = _round_values(old), new.rows.set_index("period")["index"]
    if bases.empty or np.isclose(after.reindex(bases.index), bases, rtol=1e-9).any():
        return None
    # A table may hold the latest periods alone, and may pass through 100 by chance.
    if old.method == "read_series" and (after.reindex(bases.index).isna().all() or _round_values(new).empty):
        return None
    return str(bases.index[0])


def terms(settings: Mapping[str, Any], baseline: str | None) -> dict[str, Any]:
    """The settings that define a series, as they are after a trip through the ledger."""
    stored = json.loads(json.dumps(dict(settings)))
    own = {key: "a file" if is_path(value) else value for key, value in stored.items() if key not in INCIDENTAL}
    if baseline:
        own["baseline"] = baseline
        own.pop("currency", None)  # the baseline fixes it, and only some weeks' files may need converting
    return own


def is_path(value: Any) -> bool:
    return isinstance(value, str) and (PurePosixPath(value).is_absolute() or PureWindowsPath(value).is_absolute())


def _described(series: IndexSeries) -> Described:
    baseline = (series.baseline or {}).get("id")
    return {"method": series.method, "settings": series.settings, "baseline": baseline, "definition": series.definition}


def _pinned(series: Described) -> dict[str, Any]:
    facts: dict[str, Any] = json.loads(json.dumps(dict(series["definition"])))
    if _ORIGINS in facts:
        facts[_ORIGINS] = [{**origin, "definition": _pinned(origin)} for origin in facts[_ORIGINS]]
    elif _MARKET not in facts and not series["baseline"]:  # a baseline stores its own market
        facts[_MARKET] = market_terms(series["settings"].get("market"))
    return facts


def _differences(old: Described, new: Described) -> list[str]:
    if old["method"] != new["method"]:
        return [f"the method is {new['method']}, not {old['method']}"]
    before, after = old["definition"], new["definition"]
    # A fact is compared where both know it: format 1 kept none, and a file need not state its currency.
    known = {key for key in before if before[key] and after.get(key)} - {_MARKET, _ORIGINS, PUBLISHED_AS, "base"}
    changes = [
        *_unequal(*(terms(series["settings"], series["baseline"]) for series in (old, new))),
        *(
            market_changes(before.get(_MARKET), after.get(_MARKET))
            or _unequal(*({key: facts[key] for key in known} for facts in (before, after)))
        ),
    ]
    for was, now in zip(before.get(_ORIGINS, ()), after.get(_ORIGINS, ()), strict=False):
        changes += [f"in the series that it is made from, {change}" for change in _origin_differences(was, now)]
    return list(dict.fromkeys(changes))


def _origin_differences(old: Described, new: Described) -> list[str]:
    if all(names := [series["definition"].get(PUBLISHED_AS) for series in (old, new)]):
        return _unequal(*({"the name": name} for name in names))
    bases = [{"base": _base(series)} for series in (old, new)] if _base(old) and _base(new) else [{}, {}]
    return _differences(old, new) + _unequal(*bases)


def _base(series: Described) -> str | None:
    base = series["definition"].get("base") or series["settings"].get("base")
    return None if base is None else str(base).strip().upper()


def _round_values(series: IndexSeries) -> pd.Series:
    values = series.rows.set_index("period")["index"]
    rounds = (*_BASE_VALUES, series.settings.get("value", 100.0))  # `rebase` may choose any
    return values[np.isclose(values.to_numpy()[:, None], rounds, rtol=1e-12, atol=0).any(axis=1)]


def _unequal(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    return [
        f"{key.replace('_', ' ')} is {_shown(after.get(key))}, not {_shown(before.get(key))}"
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


def _shown(value: Any) -> str:
    text = "unset" if value is None else str(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
