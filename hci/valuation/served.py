"""What `mlflow.pyfunc.load_model` calls. Logged models name this module, so it must keep its name."""

from typing import Any

import numpy as np
import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.valuation.values import ADDED, value


class Valuations(pd.DataFrame):
    """MLflow's server writes `to_dict()` as JSON, which has null and no NaN."""

    def to_dict(self, *arguments: Any, **keywords: Any) -> Any:
        return pd.DataFrame(self, dtype=object).where(self.notna(), None).to_dict(*arguments, **keywords)


class Valuer:
    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline

    def predict(self, model_input: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """`value`, `lower`, `upper` and `reason` for each row."""
        return Valuations(value(self.baseline, _items(model_input))[list(ADDED)])


def _items(given: Any) -> pd.DataFrame:
    given = _plain(given)
    one_item = isinstance(given, dict) and not any(map(pd.api.types.is_list_like, given.values()))
    return pd.DataFrame([given] if one_item else given)


def _plain(given: Any) -> Any:
    """MLflow's server turns the lists in JSON's `inputs` and `instances` into NumPy arrays, and single cells too."""
    if isinstance(given, dict):
        return {name: _plain(cells) for name, cells in given.items()}
    if isinstance(given, list):
        return [_plain(item) for item in given]
    if isinstance(given, np.ndarray) and given.dtype.names is None and (given.dtype == object or given.ndim == 0):
        return _plain(given.tolist())
    return given


def _load_pyfunc(path: str) -> Valuer:
    return Valuer(load(path))
