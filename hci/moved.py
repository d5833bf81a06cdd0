"""Where the modules that held public functions and classes in earlier releases now are, so that old imports work."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_METHODS = (
    *("ratio", "ratio.scoring", "ratio.scenarios"),
    *("regression", "regression.sets", "regression.repeat_sales", "regression.time_dummy", "regression.sector"),
    *("artists", "artists.prices", "artists.index", "artists.hammer_index", "artists.hammer_scores"),
)
MODULES = {
    "hci.intake": "hci.dataset",
    "hci.intake.spelling": "hci.files.spelling",
    "hci.intake.table": "hci.markets.table",
    "hci.intake.options": "hci.dataset.options",
    "hci.intake.reader": "hci.dataset.reader",
    "hci.intake.drafting": "hci.dataset.drafting",
    "hci.series.ledger": "hci.ledger",
    "hci.series.ledger.book": "hci.ledger.book",
    "hci.series.ledger.receipt": "hci.ledger.receipt",
    "hci.series.loading": "hci.ledger.lookup",
    "hci.series.forecasting": "hci.forecasting.forecast",
    "hci.series.diagnostics": "hci.diagnostics.measures",
    **{f"hci.{name}": f"hci.methods.{name}" for name in _METHODS},
}


class _Forwarder:
    """A finder and a loader. It leaves out the base classes of `importlib.abc`, which would slow every command."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, cast(Any, self), is_package=True) if name in MODULES else None

    def create_module(self, _: ModuleSpec) -> None:
        """None asks for an ordinary module."""

    def exec_module(self, module: ModuleType) -> None:
        names = vars(import_module(MODULES[module.__name__]))
        vars(module).update({name: value for name, value in names.items() if not name.startswith("__")})
        package = sys.modules["hci"]
        for name in names.keys() & package.__all__:  # a public function is the very one that `hci` gives
            if getattr(public := getattr(package, name), "__wrapped__", None) is names[name]:
                setattr(module, name, public)


def install() -> None:
    # First, or a folder that holds nothing but an old __pycache__ would pass for the package.
    sys.meta_path.insert(0, _Forwarder())
