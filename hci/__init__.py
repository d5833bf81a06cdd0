"""Price indices for things that are each unique: diamonds, art, any collectable."""

from importlib import import_module
from typing import Any

from hci import moved
from hci.methods.catalogue import METHODS

__version__ = "0.2.0"

# Imported on first use, so that `hci --help` pays for neither pandas nor numba.
_HOMES = {
    "InputError": "hci.errors",
    "ReviewNeeded": "hci.review.acceptance",
    "IndexSeries": "hci.series.index_series",
    "Market": "hci.markets.market",
    "load_market": "hci.markets.market",
    "train": "hci.baseline.training",
    "load": "hci.baseline.frozen",
    "Baseline": "hci.baseline.frozen",
    "value": "hci.valuation.values",
    "comparables": "hci.valuation.comparables",
    "explain": "hci.valuation.explanation",
    "price_grid": "hci.valuation.grid",
    "write_grid": "hci.valuation.grid_layout",
    "ratio_study": "hci.valuation.ratios",
    "value_collection": "hci.valuation.collection",
    "Collection": "hci.valuation.collection",
    "write_schedule": "hci.report.schedule",
    "write_calculator": "hci.valuation.page.writer",
    "track": "hci.tracking.runs",
    "simulate": "hci.simulation.listings",
    "draft_market": "hci.dataset.drafting",
    "read": "hci.dataset.reader",
    "artist_prices": "hci.methods.artists.prices",
    "hammer_scores": "hci.methods.artists.hammer_scores",
    "hammer_parts": "hci.methods.artists.hammer_scores",
    "diagnose": "hci.diagnostics.measures",
    "Ledger": "hci.ledger",
    "forecast": "hci.forecasting.forecast",
    "compare": "hci.series.comparison",
    "Dataset": "hci.dataset.dataset",
    "load_dataset": "hci.dataset.loading",
    "Finding": "hci.findings",
    "write_report": "hci.report.writer",
    **{name: method.module for name, method in METHODS.items()},
}
__all__ = list(_HOMES)
moved.install()


def __getattr__(name: str) -> Any:
    if f"hci.{name}" in moved.MODULES:
        return import_module(f"hci.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'hci' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
