"""The baseline: a frozen price model, its classes and weights, and the snapshot that the index is measured against."""

import json
import os
import zipfile
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from hci.baseline import charts, packing, ratio_study, worth
from hci.baseline.classes import ClassScheme
from hci.baseline.encoding import Encoder, Feature
from hci.baseline.folder import damaged, read_folder, write_folder
from hci.baseline.recipe import Recipe
from hci.calling import user_facing
from hci.markets.market import Market, load_market
from hci.markets.table import Source
from hci.settings import parse_settings
from hci.tracking.store import download_baseline, is_address

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hci.baseline.likeness import Likeness

_SUMMARY_KEYS = ("id", "label", "rows", "mape", "mdape", "classes", "worth", "ratio_study")


class Baseline:
    """Made by `hci.train` or `hci.load`. It is always built from its files' bytes, so saving cannot change a value."""

    def __init__(self, files: Mapping[str, bytes], location: str | None = None) -> None:
        self.files = files
        self.location = location
        """The folder or MLflow address that it was loaded from or saved to."""
        self.manifest: dict[str, Any] = json.loads(files[packing.MANIFEST])
        stored = self.manifest
        self.id: str = stored["id"]
        self.market: Market = load_market(stored["market"])
        self.recipe: Recipe = parse_settings(stored["recipe"], Recipe, "its recipe")
        features = tuple(Feature(**{**feature, "levels": tuple(feature["levels"])}) for feature in stored["features"])
        self.encoder = Encoder(self.market, features, stored["snapshots"])
        self.scheme = ClassScheme(**stored["scheme"])
        self.models = packing.unpack_models(stored, files[packing.TREES], self.encoder)
        self.reference = packing.arrays_in(files[packing.REFERENCE])
        self.sources = tuple(Source.from_dict(source) for source in stored["sources"])

    def __reduce__(self) -> tuple[type, tuple]:
        """What travels to a worker is the files alone."""
        return Baseline, (self.files, self.location)

    @user_facing
    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        write_folder(self.files, folder, overwrite)
        self.location = os.path.abspath(folder)
        return Path(folder)

    @property
    def errors(self) -> pd.DataFrame:
        """Held-out MAPE and MdAPE in per cent, with each class's weight. The last row is the whole snapshot."""
        whole = {"class": "all", "n": self.manifest["rows"], "weight": 1.0}
        return pd.DataFrame(
            [*self.manifest["classes"], whole | {name: self.manifest[name] for name in ("mape", "mdape")}]
        )

    @property
    def importance(self) -> pd.Series:
        """How many points held-out MAPE rises when each field is shuffled."""
        return pd.Series(self.manifest["importance"], name="importance")

    @cached_property
    def worth(self) -> pd.DataFrame:
        """What each field is worth: the `premium`, in per cent, of each `level` over the typical one."""
        rows = self.manifest.get("worth") or worth.field_worth(self.models, self.encoder, self.items())
        return pd.DataFrame(rows, columns=worth.COLUMNS).astype({"n": "Int64"})

    @cached_property
    def ratio_study(self) -> pd.DataFrame:
        """The median ratio of value to price, COD, PRD and PRB on held-out items, by class and price band.

        It is empty for a baseline with one model from release 0.2 or earlier, which kept no held-out ratios.
        """
        rows = self.manifest.get("ratio_study", [])
        if not rows and len(self.models) > 1:
            prices, stored = self.items("price")["price"].to_numpy(), self.reference
            rows = ratio_study.study_rows(prices / stored["ratio"], prices, stored["class"], self.scheme.labels)
        return pd.DataFrame(rows, columns=ratio_study.COLUMNS).astype(dict.fromkeys(ratio_study.STATISTICS, float))

    def items(self, only: str | None = None) -> pd.DataFrame:
        """The baseline snapshot's rows, or `only` one field of them."""
        return packing.unpack_items(self.files[packing.ITEMS], only)

    @cached_property
    def likeness(self) -> "Likeness":
        from hci.baseline.likeness import Likeness  # SciPy's solvers are slow to import, and scoring seldom needs them

        return Likeness(self.items(), self.encoder, self.models[0])

    def summary(self) -> dict[str, Any]:
        kinds = {"trainer": self.recipe.model, "method": self.recipe.method, "market": self.market.name}
        return kinds | {name: self.manifest[name] for name in _SUMMARY_KEYS if name in self.manifest}

    def plot(self) -> "Figure":
        """Draw the fit, and what each of the most important fields is worth."""
        return charts.plot(self)

    def _repr_html_(self) -> str:
        return charts.view(self)._repr_html_()

    def __repr__(self) -> str:
        return "Baseline({id}: {trainer} on {rows:,} rows of {label}, held-out MAPE {mape:.2f}%)".format(
            **self.summary()
        )


def load(baseline: str | os.PathLike[str] | Baseline) -> Baseline:
    """Open a baseline's folder, or an MLflow address such as `models:/diamonds-boosting/1` or `runs:/ID`."""
    if isinstance(baseline, Baseline):
        return baseline
    if isinstance(baseline, str) and is_address(baseline):
        with download_baseline(baseline) as (folder, location):
            files = read_folder(folder)
    else:
        files, location = read_folder(Path(baseline)), os.path.abspath(baseline)
    try:
        return Baseline(files, location)
    except (ValueError, KeyError, TypeError, IndexError, zipfile.BadZipFile) as error:
        raise damaged(baseline, f"its contents make no sense ({error})") from error
