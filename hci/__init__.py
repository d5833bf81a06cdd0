"""Price indices for things that are each unique: diamonds, art, any collectable."""

from importlib import import_module
from inspect import isfunction
from typing import TYPE_CHECKING, Any

from hci import calling, moved
from hci.methods.catalogue import METHODS

if TYPE_CHECKING:  # the same names as in `_HOMES`, for editors and type checkers
    from hci.baseline.frozen import Baseline as Baseline
    from hci.baseline.frozen import load as load
    from hci.baseline.training import train as train
    from hci.calling import FindingWarning as FindingWarning
    from hci.calling import ReviewWarning as ReviewWarning
    from hci.dataset.dataset import Dataset as Dataset
    from hci.dataset.drafting import draft_market as draft_market
    from hci.dataset.loading import load_dataset as load_dataset
    from hci.dataset.reader import read as read
    from hci.diagnostics.measures import diagnose as diagnose
    from hci.errors import InputError as InputError
    from hci.findings import Finding as Finding
    from hci.forecasting.forecast import forecast as forecast
    from hci.ledger import Ledger as Ledger
    from hci.ledger.lookup import read_series as read_series
    from hci.markets.market import Market as Market
    from hci.markets.market import load_market as load_market
    from hci.methods.artists.hammer_index import hammer as hammer
    from hci.methods.artists.hammer_scores import hammer_parts as hammer_parts
    from hci.methods.artists.hammer_scores import hammer_scores as hammer_scores
    from hci.methods.artists.index import artist_index as artist_index
    from hci.methods.artists.prices import artist_prices as artist_prices
    from hci.methods.ratio.scenarios import scenario as scenario
    from hci.methods.ratio.scoring import score as score
    from hci.methods.regression.imputation import imputation as imputation
    from hci.methods.regression.repeat_sales import repeat_sales as repeat_sales
    from hci.methods.regression.sector import sector as sector
    from hci.methods.regression.sets import sets as sets
    from hci.methods.regression.time_dummy import time_dummy as time_dummy
    from hci.methods.rolling.index import index as index
    from hci.report.schedule import write_schedule as write_schedule
    from hci.report.writer import write_report as write_report
    from hci.review.acceptance import ReviewNeeded as ReviewNeeded
    from hci.series.changes import change as change
    from hci.series.comparison import compare as compare
    from hci.series.deflating import deflate as deflate
    from hci.series.index_series import IndexSeries as IndexSeries
    from hci.series.linking import link as link
    from hci.series.seasons import adjust as adjust
    from hci.series.transforms import combine as combine
    from hci.series.transforms import rebase as rebase
    from hci.series.transforms import resample as resample
    from hci.series.transforms import smooth as smooth
    from hci.simulation.listings import simulate as simulate
    from hci.tracking.runs import track as track
    from hci.valuation.collection import Collection as Collection
    from hci.valuation.collection import value_collection as value_collection
    from hci.valuation.comparables import comparables as comparables
    from hci.valuation.explanation import explain as explain
    from hci.valuation.grid import price_grid as price_grid
    from hci.valuation.grid_layout import write_grid as write_grid
    from hci.valuation.page.writer import write_calculator as write_calculator
    from hci.valuation.ratios import ratio_study as ratio_study
    from hci.valuation.values import value as value

__version__ = "0.3.0"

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
    "change": "hci.series.changes",
    "FindingWarning": "hci.calling",
    "ReviewWarning": "hci.calling",
    "Dataset": "hci.dataset.dataset",
    "load_dataset": "hci.dataset.loading",
    "Finding": "hci.findings",
    "write_report": "hci.report.writer",
    **{name: method.module for name, method in METHODS.items()},
}
moved.install()


def _find(name: str) -> Any:
    if f"hci.{name}" in moved.MODULES:
        return import_module(f"hci.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'hci' has no attribute {name!r}")
    found = getattr(import_module(_HOMES[name]), name)
    return calling.exported(found) if isfunction(found) else found


if not TYPE_CHECKING:  # to a type checker, these would mean that every name exists, and that none is exported
    __getattr__ = _find
    __all__ = list(_HOMES)


def __dir__() -> list[str]:
    return sorted(_HOMES)
