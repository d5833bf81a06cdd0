"""What defines a published series, so that values which mean different things never share a name."""

import json
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np

from hci.series.index_series import IndexSeries

INCIDENTAL = frozenset(
    {
        # Which rows there are, and how one file spells them.
        *("date", "since", "until", "market", "columns", "dates", "decimal", "encoding", "sheet", "price_is"),
        *("means", "prices_are", "attributes", "rates", "premiums", "facts"),
        # How the bounds are drawn, and how fast.
        *("seed", "interval", "draws", "errors", "jobs"),
        # Judged by what they stand for: the baseline by its id, the base by its value, `by` against all sub-indices.
        *("baseline", "base", "by"),
    }
)
_BASE_VALUES = (100.0, 1000.0)


def differences(old: IndexSeries, new: IndexSeries) -> list[str]:
    """How the new series' definition departs from the old one's, in words."""
    if old.method != new.method:
        return [f"the method is {new.method}, not {old.method}"]
    before, after = terms(old), terms(new)
    return [
        f"{key.replace('_', ' ')} is {_shown(after.get(key))}, not {_shown(before.get(key))}"
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


def lost_base(old: IndexSeries, new: IndexSeries) -> str | None:
    """The old series' base period, where the new one is not on the same scale.

    A method with no frozen baseline takes its base from the data at hand, so other years of data mean another scale.
    """
    if old.baseline:
        return None
    before, after = (series.rows.set_index("period")["index"] for series in (old, new))
    rounds = (*_BASE_VALUES, old.settings.get("value", 100.0))  # `rebase` may choose any
    bases = before[np.isclose(before.to_numpy()[:, None], rounds, rtol=1e-12, atol=0).any(axis=1)]
    if bases.empty or old.method == "read_series" or np.isclose(after.reindex(bases.index), bases, rtol=1e-9).any():
        return None
    return str(bases.index[0])


def terms(series: IndexSeries) -> dict[str, Any]:
    """The settings that define it, as they are after a trip through the ledger."""
    stored = json.loads(json.dumps(dict(series.settings)))
    own = {key: "a file" if is_path(value) else value for key, value in stored.items() if key not in INCIDENTAL}
    if series.baseline:
        own["baseline"] = series.baseline["id"]
        own.pop("currency", None)  # the baseline fixes it, and only some weeks' files may need converting
    return own | {"level": series.level}


def is_path(value: Any) -> bool:
    return isinstance(value, str) and (PurePosixPath(value).is_absolute() or PureWindowsPath(value).is_absolute())


def _shown(value: Any) -> str:
    text = "unset" if value is None else str(value)
    return text if len(text) <= 70 else f"{text[:67]}..."
