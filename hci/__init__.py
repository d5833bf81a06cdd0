"""Price indices for things that are each unique: diamonds, art, any collectable."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Imported on first use, so that `hci --help` pays for neither pandas nor numba.
_HOMES = {
    "InputError": "hci.errors",
    "IndexSeries": "hci.series.index_series",
    "Market": "hci.markets.market",
    "load_market": "hci.markets.market",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hci' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
