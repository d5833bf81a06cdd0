"""The sector index, after artnet: the comparable sets of each year's leading artists, chained every January."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hci import periods
from hci.dataset.options import ReadOptions
from hci.errors import InputError, check_at_least, check_choice
from hci.files.locating import Input, Inputs
from hci.methods.regression.chaining import Chain, Link
from hci.methods.regression.effects import index_rows, margin
from hci.methods.regression.grouping import SIZE_BAND, in_sets
from hci.methods.regression.least_squares import Codes
from hci.methods.regression.ranking import are_prints, print_words, rank_artists
from hci.methods.regression.results import Findings, check_shared, listed, premium_settings, warn_if_thin
from hci.methods.regression.sample import Sample, read_sample
from hci.methods.regression.selection import as_list, only
from hci.methods.regression.set_model import METHODS, SetModel, with_comparables
from hci.methods.regression.weights import WEIGHTS
from hci.series.index_series import IndexSeries

PERIODS = ("month", "quarter", "year")
_LIKE_WORKS = ("artist", "medium", "support", "area")


def sector(
    sources: Inputs,
    *,
    sector: str | None = None,
    top: int = 50,
    period: str = "year",
    base: str | int | None = None,
    set_by: str | Sequence[str] | None = None,
    size_band: float = SIZE_BAND,
    weights: str = "artist",
    method: str = "corrected",
    prints: str | Sequence[str] | None = None,
    prices_are: str | None = None,
    premiums: Input | None = None,
    flat_premium: float | None = None,
    level: float = 0.95,
    **reading: Any,
) -> IndexSeries:
    """Index the `top` artists of each year, ranked on six earlier years. Later sales never change a closed year.

    sector: keep the rows of this sector. Without it, the files are one sector.
    base: the period at which the index starts. Earlier sales still count in the ranking and the sets.
    set_by: by default the `set` column, or else artist, medium, support and area.
    method: "paper" ranks up to last year, and so measures each year's change from prices that were chosen for being
        high. That index sinks in a flat market, so the default's ranking ends one year earlier.
    prints: the words that mark a medium as a print, which the ranking ignores. They replace the built-in ones.
    The other options are those of `hci.sets`. `tables["constituents"]` lists each year's artists.
    """
    check_shared(period, None, level)
    check_choice("--period", period, PERIODS)
    check_choice("--weights", weights, WEIGHTS)
    check_choice("--method", method, METHODS)
    check_at_least("--top", top, 1)
    check_at_least("--size-band", size_band, 1.05)
    options = ReadOptions(**{**reading, "market": reading.get("market") or "art"})
    premium_options = {"prices_are": prices_are, "premiums": premiums, "flat_premium": flat_premium}
    sample = only(read_sample(sources, options, period, premium_options), "sector", as_list(sector), "--sector")
    sample.require("artist", "a sector index")
    sample.require_periods()
    fields = as_list(set_by) or (["set"] if sample.has("set") else [name for name in _LIKE_WORKS if sample.has(name)])

    findings = Findings([f"A set shares {', '.join(fields)}."])
    if "sector" in sample.rows and (several := sample.rows["sector"].nunique()) > 1:
        findings.notes.append(f"The {several} sectors are ranked together. Choose one with --sector.")
    sample = sample.leave_out(sample.codes("artist") < 0, "by an unknown artist")
    years = np.array([periods.span(label)[0].year for label in sample.labels])  # type: ignore[index]
    paper = method == "paper"
    lag = 0 if paper else 1
    if paper:
        findings.warnings.append(
            "the paper's ranking favours artists whose last year was lucky, so its index drifts down when prices "
            "are noisy. The default --method does not."
        )
    ranking = _ranking(sample, years, top, lag, print_words() if prints is None else as_list(prints), findings)
    sample = sample.leave_out(
        ~sample.rows["artist"].isin(ranking["artist"]).to_numpy(), f"by an artist never in the top {top}"
    )
    sample = with_comparables(in_sets(sample, fields, size_band), needs_artists=True)
    chain, ranking["lots"] = _chained(SetModel(sample, weights, "robust", paper), ranking, years, base)
    if chain.base is None or np.isnan(chain.logs[chain.base]):
        raise InputError(
            f"{sample.name}: no set of a leading artist links {base or 'any year'} to a later period. "
            "Raise --top, widen the sets with --set-by, or choose another --base."
        )
    margins = margin(chain.errors, chain.freedom, level)
    rows = index_rows(sample.labels, chain.base, sample.scale, chain.logs, margins, chain.change_errors, chain.counts)
    rows = rows[chain.base :].reset_index(drop=True)
    _describe(sample, chain, ranking, years, top, findings)
    warn_if_thin(rows, rows["n"].to_numpy(), "robust", findings)
    settings = {
        "sector": sector,
        "top": top,
        "period": period,
        "base": None if base is None else str(base),
        "set_by": fields,
        "size_band": size_band,
        "weights": weights,
        "method": method,
        "prints": None if prints is None else as_list(prints) or [""],
        "level": level,
        **premium_settings(premium_options),
        **options.settings(),
    }
    return findings.series("sector", sample, rows, settings)


def _ranking(
    sample: Sample, years: Codes, top: int, lag: int, words: Sequence[str], findings: Findings
) -> pd.DataFrame:
    rows, sold_in = sample.rows, pd.Series(years[sample.periods])
    if "medium" in rows:
        counted = ~are_prints(rows["medium"], words)
        findings.notes.append(f"The ranking ignores {(~counted).sum():,} prints.")
    else:
        counted = np.ones(len(rows), bool)
        findings.notes.append("There is no medium column, so prints count in the ranking.")
    ranking = rank_artists(rows["artist"][counted], sold_in[counted], rows["price"][counted], years[-1], top, lag)
    if ranking.empty:
        raise InputError(
            f"{sample.name}: artists are ranked on sales other than prints, {lag + 1} or more years earlier, "
            "and there are none. Add earlier years, or use `hci sets --weights artist`."
        )
    return ranking


def _chained(model: SetModel, ranking: pd.DataFrame, years: Codes, base: str | int | None) -> tuple[Chain, pd.Series]:
    """The chain, and each constituent's lots in its year's regression."""
    sample = model.sample
    chain = Chain(len(years), len(sample.rows), None if base is None else sample.position(base))
    sold_in, artists = years[sample.periods], sample.rows["artist"]
    lots = pd.Series(0, index=ranking.index)
    for year, leaders in ranking.groupby("year")["artist"]:
        rows = model.usable(np.flatnonzero(artists.isin(leaders).to_numpy() & (sold_in <= year)))
        if len(rows):
            chain.extend(Link(np.flatnonzero(years == year), rows, model.fit(rows), model.counts(rows)))
            lots[leaders.index] = artists.iloc[rows[sold_in[rows] == year]].value_counts()[leaders].to_numpy()
    return chain, lots


def _describe(sample: Sample, chain: Chain, ranking: pd.DataFrame, years: Codes, top: int, findings: Findings) -> None:
    labels, joined = np.array(sample.labels), np.flatnonzero(chain.joints >= 0)
    findings.notes.append(f"{labels[chain.base]} = {sample.scale:g}.")
    ranking = ranking[ranking["year"] >= years[joined[0]]]
    openings = labels[np.searchsorted(years, ranking["year"])]
    findings.tables["constituents"] = (
        ranking.drop(columns="year")
        .assign(period=openings)[["period", "rank", "artist", "score", "lots"]]
        .reset_index(drop=True)
    )
    findings.tables["joints"] = pd.DataFrame({"period": labels[joined], "scaled_to": labels[chain.joints[joined]]})
    sizes = ranking.groupby("year").size()
    if short := [str(year) for year in sizes.index[sizes < top]]:
        findings.notes.append(f"Fewer than {top} artists could be ranked in {listed(short)}.")
