"""What `mlflow.pyfunc.load_model` calls. Logged models name this module, so it must keep its name."""

from typing import Any

import pandas as pd

from hci.baseline.frozen import Baseline, load
from hci.valuation.values import ADDED, value


class Valuer:
    def __init__(self, baseline: Baseline) -> None:
        self.baseline = baseline

    def predict(self, model_input: Any, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """`value`, `lower`, `upper` and `reason` for each row."""
        one_item = isinstance(model_input, dict) and not any(map(pd.api.types.is_list_like, model_input.values()))
        return value(self.baseline, pd.DataFrame([model_input] if one_item else model_input))[list(ADDED)]


def _load_pyfunc(path: str) -> Valuer:
    return Valuer(load(path))
