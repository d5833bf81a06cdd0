"""Price indices for things that are each unique: diamonds, art, any collectable."""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

# Imported on first use, so that `hci --help` pays for neither pandas nor numba.
_HOMES = {
    "InputError": "hci.errors",
    "IndexSeries": "hci.series.index_series",
    "Market": "hci.markets.market",
    "load_market": "hci.markets.market",
    "train": "hci.baseline.training",
    "load": "hci.baseline.frozen",
    "Baseline": "hci.baseline.frozen",
    "score": "hci.ratio.scoring",
    "scenario": "hci.ratio.scenarios",
    "value": "hci.valuation.values",
    "comparables": "hci.valuation.comparables",
    "track": "hci.tracking.runs",
    "simulate": "hci.simulation.listings",
    "draft_market": "hci.intake.drafting",
    "read": "hci.intake.reader",
    "sets": "hci.regression.sets",
    "repeat_sales": "hci.regression.repeat_sales",
    "time_dummy": "hci.regression.time_dummy",
    "sector": "hci.regression.sector",
    "artist_prices": "hci.artists.prices",
    "artist_index": "hci.artists.index",
    "hammer": "hci.artists.hammer_index",
    "hammer_scores": "hci.artists.hammer_scores",
    "hammer_parts": "hci.artists.hammer_scores",
    "diagnose": "hci.series.diagnostics",
    "Ledger": "hci.series.ledger",
    "read_series": "hci.series.loading",
    "rebase": "hci.series.transforms",
    "resample": "hci.series.transforms",
    "smooth": "hci.series.transforms",
    "combine": "hci.series.transforms",
    "link": "hci.series.linking",
    "forecast": "hci.series.forecasting",
    "compare": "hci.series.comparison",
    "write_report": "hci.report.writer",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hci' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
