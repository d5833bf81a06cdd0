"""The sector index, after artnet: the comparable sets of each year's leading artists, chained every January."""

from collections.abc import Sequence
from typing import Literal, Unpack

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.dataset import Dataset
from hci.dataset.keywords import FileKeywords
from hci.dataset.loading import Sources
from hci.errors import InputError, check_at_least, check_choice
from hci.files.locating import Input
from hci.methods.regression.chaining import Chain, Link
from hci.methods.regression.comparisons import Comparisons
from hci.methods.regression.effects import index_rows, labelled, margin
from hci.methods.regression.grouping import SIZE_BAND, in_sets
from hci.methods.regression.least_squares import Codes
from hci.methods.regression.ranking import are_prints, print_words, rank_artists
from hci.methods.regression.results import Details, check_shared, listed, load_prices, warn_if_thin
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_model import METHODS, SetModel, with_comparables
from hci.methods.regression.weights import WEIGHTS
from hci.series.filtering import mode_of
from hci.series.index_series import IndexSeries

PERIODS = ("month", "quarter", "year")
_LIKE_WORKS = ("artist", "medium", "support", "area")


def sector(
    sources: Sources,
    *,
    sector: str | None = None,
    top: int = 50,
    period: Literal["month", "quarter", "year"] = "year",
    base: str | int | None = None,
    set_by: str | Sequence[str] | None = None,
    size_band: float = SIZE_BAND,
    weights: Literal["equal", "cap", "artist"] = "artist",
    method: Literal["corrected", "paper"] = "corrected",
    prints: str | Sequence[str] | None = None,
    smooth: bool | Literal["filtered", "history"] = False,
    prices_are: Literal["hammer", "with-premium"] | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Unpack[FileKeywords],
) -> IndexSeries:
    """Index the `top` artists of each year, ranked on six earlier years. Later sales never change a closed year.

    sector: keep the rows of this sector. Without it, the files are one sector.
    top: how many artists stand for the sector each year.
    period: splits rows by their date.
    base: the period at which the index starts. Earlier sales still count in the ranking and the sets.
    set_by: by default the `set` column, or else artist, medium, support and area.
    size_band: the largest area in a set over the smallest.
    weights: each lot counts equally, or by its price ("cap"), or so that each "artist" counts equally.
    method: "paper" ranks up to last year, and so measures each year's change from prices that were chosen for being
        high. That index sinks in a flat market, so the default's ranking ends one year earlier.
    prints: the words that mark a medium as a print, which the ranking ignores. They replace the built-in ones.
    smooth: True or "filtered" takes out the noise of a thin market by a state-space filter. "history" also uses later
        periods.
    prices_are: whether auction prices are "hammer" or "with-premium", where the headers do not say.
    premiums: your own schedules of buyer's premiums.
    flat_premium: the premium, in per cent, of lots that no schedule covers.
    level: the confidence level of the intervals.
    The other keywords are those of `hci.read`. `tables["constituents"]` lists each year's artists.
    """
    mode = mode_of(smooth)
    check_shared(period, None, level)
    check_choice("--period", period, PERIODS)
    check_choice("--weights", weights, WEIGHTS)
    check_choice("--method", method, METHODS)
    check_at_least("--top", top, 1)
    check_at_least("--size-band", size_band, 1.05)
    data = only(
        load_prices(sources, period, prices_are, premiums, flat_premium, reading, "art"),
        "sector",
        as_list(sector),
        "--sector",
    )
    data.require("artist", "a sector index")
    data.require_periods()
    fields = as_list(set_by) or (["set"] if data.has("set") else [name for name in _LIKE_WORKS if data.has(name)])

    details = Details()
    details.note("sets", f"A set shares {', '.join(fields)}.")
    if "sector" in data.rows and (several := data.rows["sector"].nunique()) > 1:
        details.note("sectors", f"The {several} sectors are ranked together.", "Choose one with --sector.")
    data = data.with_known_artists()
    years = np.array([periods.span(label)[0].year for label in data.labels])  # type: ignore[index]
    paper = method == "paper"
    lag = 0 if paper else 1
    if paper:
        details.warn(
            "paper-drift",
            "the paper's ranking favours artists whose last year was lucky, so its index drifts down when prices "
            "are noisy.",
            "The default --method does not.",
        )
    ranking = _ranking(data, years, top, lag, print_words() if prints is None else as_list(prints), details)
    data = data.leave_out(
        ~data.rows["artist"].isin(ranking["artist"]).to_numpy(), f"by an artist never in the top {top}"
    )
    data = with_comparables(in_sets(data, fields, size_band), needs_artists=True)
    chain, ranking["lots"] = _chained(SetModel(data, weights, "robust", paper), ranking, years, base)
    if chain.base is None or np.isnan(chain.logs[chain.base]):
        raise InputError(
            f"{data.name}: no set of a leading artist links {base or 'any year'} to a later period. "
            "Raise --top, widen the sets with --set-by, or choose another --base."
        )
    margins = margin(chain.errors, chain.freedom, level)
    rows = index_rows(data.labels, chain.base, data.scale, chain.logs, margins, chain.change_errors, chain.counts)
    rows = rows[chain.base :].reset_index(drop=True)
    details.based_at(data, chain.base)
    _describe(data, chain, ranking, years, top, details)
    warn_if_thin(rows, rows["n"].to_numpy(), "robust", details)
    details.comparisons = Comparisons.to_index(data, data.codes("set"), rows)
    settings = {
        "sector": sector,
        "top": top,
        "base": None if base is None else str(base),
        "set_by": fields,
        "size_band": size_band,
        "weights": weights,
        "method": method,
        "prints": None if prints is None else as_list(prints) or [""],
        "smooth": mode,
        "level": level,
    }
    valued = np.flatnonzero(~np.isnan(chain.logs))
    return details.series("sector", data, rows, labelled(chain.covariance(valued), data.labels, valued), settings)


def _ranking(data: Dataset, years: Codes, top: int, lag: int, words: Sequence[str], details: Details) -> pd.DataFrame:
    rows, sold_in = data.rows, pd.Series(years[data.periods])
    if "medium" in rows:
        counted = ~are_prints(rows["medium"], words)
        details.note("prints", f"The ranking ignores {(~counted).sum():,} prints.")
    else:
        counted = np.ones(len(rows), bool)
        details.note("prints", "There is no medium column, so prints count in the ranking.")
    ranking = rank_artists(rows["artist"][counted], sold_in[counted], rows["price"][counted], years[-1], top, lag)
    if ranking.empty:
        raise InputError(
            f"{data.name}: artists are ranked on sales other than prints, {lag + 1} or more years earlier, "
            "and there are none. Add earlier years, or use `hci sets --weights artist`."
        )
    return ranking


def _chained(model: SetModel, ranking: pd.DataFrame, years: Codes, base: str | int | None) -> tuple[Chain, pd.Series]:
    """The chain, and each constituent's lots in its year's regression."""
    data = model.data
    chain = Chain(len(years), len(data.rows), None if base is None else data.position(base))
    sold_in, artists = years[data.periods], data.rows["artist"]
    lots = pd.Series(0, index=ranking.index)
    for year, leaders in ranking.groupby("year")["artist"]:
        rows = model.usable(np.flatnonzero(artists.isin(leaders).to_numpy() & (sold_in <= year)))
        if len(rows):
            chain.extend(Link(np.flatnonzero(years == year), rows, model.fit(rows), model.counts(rows)))
            lots[leaders.index] = artists.iloc[rows[sold_in[rows] == year]].value_counts()[leaders].to_numpy()
    return chain, lots


def _describe(data: Dataset, chain: Chain, ranking: pd.DataFrame, years: Codes, top: int, details: Details) -> None:
    labels, joined = np.array(data.labels), np.flatnonzero(chain.joints >= 0)
    ranking = ranking[ranking["year"] >= years[joined[0]]]
    openings = labels[np.searchsorted(years, ranking["year"])]
    details.tables["constituents"] = (
        ranking.drop(columns="year")
        .assign(period=openings)[["period", "rank", "artist", "score", "lots"]]
        .reset_index(drop=True)
    )
    details.tables["joints"] = pd.DataFrame({"period": labels[joined], "scaled_to": labels[chain.joints[joined]]})
    sizes = ranking.groupby("year").size()
    if short := [str(year) for year in sizes.index[sizes < top]]:
        details.note("few-artists", f"Fewer than {top} artists could be ranked in {listed(short)}.")
