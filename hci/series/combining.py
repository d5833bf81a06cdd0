"""Several series as one collection."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from hci.errors import InputError
from hci.findings import Finding, note
from hci.series import marks, timeline
from hci.series.chain_weights import Chain, Weights, chained, checked_shares
from hci.series.converting import SeriesLike, as_series
from hci.series.deriving import OF_THE_BASE, Part, derived, is_serious, names, side_by_side, spread, title
from hci.series.index_series import IndexSeries
from hci.series.resampling import resample
from hci.series.uncertainty import Floats, rows_of, uncertainty_of
from hci.series.values import HEADLINE, stacked


def combine(
    series: Sequence[SeriesLike], *, weights: Weights | None = None, correlation: float | None = None
) -> IndexSeries:
    """The worth of a collection that holds these series from their first shared period, when it is 100.

    weights: each one's share at the start. By default they are equal. With shares by year, as in
        `{2024: [60, 40], 2025: [50, 50]}`, each year is chained to the last value of the year before.
    correlation: that of any two members' sampling errors. By default it is 0, unless they rest on the same data.
    """
    return _combined([as_series(member) for member in series], weights, correlation)


def _combined(series: Sequence[IndexSeries], weights: Weights | None, correlation: float | None) -> IndexSeries:
    shares = checked_shares(weights, len(series))
    if correlation is not None and not 0 <= correlation <= 1:
        raise InputError(f"The correlation between the series must be from 0 to 1, not {correlation:g}.")
    members = _on_shared_periods(series)
    labels = timeline.in_order(label for member in members for label in member.rows["period"])
    tables = [member.rows.set_index("period").reindex(labels) for member in members]
    shared = np.flatnonzero(np.all([table["index"] > 0 for table in tables], axis=0))
    if not len(shared):
        raise InputError("The series have no period in which all have a value. Resample them to a longer one.")
    tables = [table.iloc[shared[0] : shared[-1] + 1] for table in tables]
    chain = chained(pd.concat([table["index"] for table in tables], axis=1).dropna(), shares)
    rows = pd.DataFrame({"index": chain.values.reindex(tables[0].index), "n": sum(table["n"] for table in tables)})
    rows = rows.reset_index()
    valued = rows.dropna(subset="index")
    parts = [_from_first(member, list(valued["period"])) for member in members]
    correlations = {
        (i, j): _overlap(series[i], series[j]) if correlation is None else correlation
        for i, j in combinations(range(len(series)), 2)
    }

    def between(i: int, j: int) -> Floats | None:
        return correlations[i, j] * _root(parts[i]) @ _root(parts[j]) if correlations[i, j] else None

    whole = side_by_side(parts, between).into(rows, chain.derivatives, series[0].level)
    findings = [f for member, table in zip(members, tables, strict=True) for f in _carried(member, table, chain)]
    findings += chain.findings
    if whole.rows["lower"].notna().any():
        findings.append(_assumption(series, correlations))
    plain = {str(year): own.tolist() for year, own in shares.items()} if isinstance(shares, dict) else shares.tolist()
    settings = {"of": names(series), "weights": plain}
    settings |= {} if correlation is None else {"correlation": correlation}
    return derived(series, {HEADLINE: whole}, "combine", settings, findings)


def _on_shared_periods(series: Sequence[IndexSeries]) -> Sequence[IndexSeries]:
    labels = [list(member.rows["period"]) for member in series]
    if all(own == labels[0] for own in labels) or not all(map(timeline.is_dated, labels)):
        return series
    period = timeline.coarsest(map(timeline.frequency, labels))
    return [resample(member, period=period) for member in series]


def _from_first(member: IndexSeries, labels: list[str]) -> Part:
    """The member in these periods, as a multiple of the first of them."""
    part = Part(rows_of(member), uncertainty_of(member))
    positions = pd.Index(part.valued["period"]).get_indexer(labels)
    rows = part.valued.iloc[positions].reset_index(drop=True)

    def changes() -> Floats:
        chosen = np.eye(len(part.valued))[positions]
        return chosen - chosen[0]

    return part.into(rows, changes, member.level)


def _root(part: Part) -> Floats:
    """The symmetric square root of the covariance."""
    assert part.uncertainty is not None
    values, vectors = np.linalg.eigh(np.nan_to_num(part.uncertainty.covariance))
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def _overlap(a: IndexSeries, b: IndexSeries) -> float:
    """The correlation of a mean with the mean of part of its sample, where two series share data. Otherwise 0."""
    same_files = not {source.sha256 for source in a.sources}.isdisjoint(source.sha256 for source in b.sources)
    if not (same_files or _contains(a, b) or _contains(b, a)):
        return 0.0
    fewer, more = sorted(float(member.rows["n"].sum()) for member in (a, b))
    return float(np.sqrt(fewer / more)) if fewer > 0 else 1.0


def _contains(whole: IndexSeries, other: IndexSeries) -> bool:
    """Whether the other moves exactly as this series or one of its sub-indices does."""
    both = stacked(whole).merge(other.rows, on="period")
    ratios = (both["index_x"] / both["index_y"]).groupby(both["group"])
    return bool(((ratios.count() > 1) & (ratios.std() <= 1e-8 * ratios.mean())).any())


def _carried(member: IndexSeries, table: pd.DataFrame, chain: Chain) -> Iterator[Finding]:
    """A member's findings, under its name. Its sub-indices are no part of the collection."""
    own = [f for f in member.findings if f.group is None and f.code not in OF_THE_BASE]
    present = set(table.index[table["index"].notna()])
    kept = [f for f in own if f.period is None or f.period in present or (is_serious(f) and f.period in table.index)]
    labels = chain.values.index
    for link, role in ((link, "a link" if link else "the base") for link in np.unique(chain.links)):
        kept += spread(own, HEADLINE, [labels[link]], labels[link:], role)
    for finding in kept:
        named = finding.message and member.name
        yield replace(finding, message=f"{member.name}: {finding.message}") if named else finding
    missing = replace(marks.NO_VALUE, status=f"{marks.NO_VALUE.status} in {title(member)}")
    yield from (missing.at(period) for period in table.index if period not in present)


def _assumption(series: Sequence[IndexSeries], correlations: dict[tuple[int, int], float]) -> Finding:
    called = names(series)
    pairs = [f"{called[i]} and {called[j]} ({value:.2f})" for (i, j), value in correlations.items() if value]
    message = (
        f"The bounds take these series' errors as correlated: {', '.join(pairs)}."
        if pairs
        else "The bounds take the series' errors as independent. If the series share prices, the bounds are too narrow."
    )
    return note("combined", message, figures={"correlations": [[*pair, r] for pair, r in correlations.items()]})
