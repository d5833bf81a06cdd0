"""Running the checks on each period of a series, in time order, against the periods before it."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hci import periods
from hci.baseline.coded import Floats
from hci.dataset.dataset import Codes, Dataset
from hci.findings import Finding
from hci.review import coverage, influence, matched, shape, stale, uniform
from hci.review.acceptance import ACCEPTED, still_open
from hci.review.account import ACCOUNT, account_row, account_table, counts_row
from hci.review.case import Case, Period
from hci.review.digest import Digest
from hci.review.digesting import digest_of
from hci.review.evidence import Pull, count_reasons, evidence_of, files_within, part
from hci.series.index_series import IndexSeries

CHECKS: Mapping[str, Callable[[Case], Iterator[Finding]]] = {
    stale.STALE: stale.stale,
    uniform.UNIFORM: uniform.uniform_move,
    uniform.JUMP: uniform.jump,
    coverage.LEFT_OUT: coverage.left_out,
    coverage.PRICE_RANGE: coverage.price_range,
    coverage.ROW_COUNT: coverage.row_count,
    coverage.EMPTY_CELLS: coverage.empty_cells,
    shape.TAILS: shape.tails,
    shape.SCATTER: shape.scatter,
    shape.SLOPE: shape.slope,
    influence.FEW_ROWS: influence.few_rows,
    influence.ONE_SELLER: influence.one_seller,
    matched.MATCHED: matched.cross_check,
}
DIGESTS, BASELINE = "_review", "_review_baseline"
_USUAL = 12
_LASTING = 3
"""Sales are a fresh sample in each period, so what so many in a row have shown is how the market now is."""


def reviewed(
    series: IndexSeries,
    data: Dataset,
    residuals: Floats | None = None,
    weights: Floats | None = None,
    *,
    classes: Codes | None = None,
    pull: Pull = "log",
    fields: Collection[str] | None = None,
    history: IndexSeries | None = None,
) -> IndexSeries:
    """The series with its reviews and its account. The arrays run along `data.rows`; `Evidence` describes them."""
    digests, wanted = {}, set(series.rows["period"])
    for position, label in enumerate(data.labels):
        if label in wanted:
            span = data.span(position)
            evidence = evidence_of(data, position, part(residuals, span), part(weights, span), part(classes, span))
            digests[label] = digest_of(replace(evidence, pull=pull, fields=fields)).text()
    return with_undated(review(with_digests(series, digests), history), data)


def with_digests(
    series: IndexSeries, digests: Mapping[str, str], baseline: tuple[str, float] | None = None
) -> IndexSeries:
    """`digests` are texts by period. `baseline` is that of a frozen snapshot, with its value."""
    tables = {DIGESTS: pd.DataFrame(list(digests.items()), columns=["period", "digest"], dtype="str")}
    if baseline:
        tables[BASELINE] = pd.DataFrame([baseline], columns=["digest", "index"])
    return replace(series, tables={**series.tables, **tables})


def with_undated(series: IndexSeries, data: Dataset) -> IndexSeries:
    """The account gains a row with no period, for what was left out of the files before their rows had one."""
    placed = {file for position in range(len(data.labels)) for file in files_within(data, position)}
    shown = set(series.tables[ACCOUNT]["period"])
    rest = [table.rejected for file, table in enumerate(data.tables) if file not in placed]
    if not (counts := count_reasons([*rest, *(gone[~gone["period"].isin(shown)] for gone in data.dropped)])):
        return series
    account = pd.concat([series.tables[ACCOUNT], account_table([counts_row(None, 0, counts)])], ignore_index=True)
    return replace(series, tables={**series.tables, ACCOUNT: account})


def review(series: IndexSeries, history: IndexSeries | None = None) -> IndexSeries:
    """Judge a series from its digests alone, so that it can be judged again on another `history`."""
    if DIGESTS not in series.tables:
        return series
    own, before = _periods(series), _periods(history)
    start = _baseline(series) or _baseline(history)
    kept = [f for f in series.findings if not (f.code in CHECKS and f.period in own and f.group is None)]
    past = history.findings if history else ()
    accepted = [f for f in (*past, *kept) if f.code == ACCEPTED]
    doubted = {f.period for f in still_open(past) if f.code in CHECKS}
    known, found, account = before | own, [], []
    labels = _in_time_order(list(known))
    earlier, usual = list(start), list(start)
    run: list[Period] = []
    for label in labels:
        now = known[label]
        if label in own:
            case = Case(now, usual[-_USUAL:], earlier)
            checks = CHECKS.values() if now.digest.used and np.isfinite(now.level) else ()
            new = [f for check in checks for f in check(case)]
            doubted = doubted | {label} if still_open([*new, *accepted]) else doubted - {label}
            found += new
            account.append(account_row(case))
        if now.digest.used and np.isfinite(now.level):
            earlier.append(now)
            run = [*run, now] if label in doubted else []
            if not run:
                usual.append(now)
            elif len(run) == _LASTING and not now.digest.listings:
                usual, run = run, []
    gone = {f.period for f in series.findings if f.code in CHECKS} & set(own)
    rows = series.rows.assign(status=series.rows["status"].mask(series.rows["period"].isin(gone), "ok"))
    undated = series.tables[ACCOUNT].loc[lambda old: old["period"].isna()] if ACCOUNT in series.tables else None
    table = account_table([*account, *([] if undated is None else undated.to_dict("records"))])
    return replace(series, rows=rows, findings=(*kept, *found), tables={**series.tables, ACCOUNT: table})


def _periods(series: IndexSeries | None) -> dict[str, Period]:
    if series is None or DIGESTS not in series.tables:
        return {}
    rows = series.rows.reindex(columns=["period", "index", "lower", "upper", "change_se"]).set_index("period")
    texts, found = dict(series.tables[DIGESTS][["period", "digest"]].to_numpy()), {}
    for label, index, lower, upper, change_error in rows.astype(float).itertuples():
        if label in texts and (digest := Digest.from_text(texts[label])):
            error = (upper - lower) / index / (2 * ndtri((1 + series.level) / 2)) if index > 0 else np.nan
            found[label] = Period(
                replace(digest, period=label), np.log(index) if index > 0 else np.nan, error, change_error
            )
    return found


def _baseline(series: IndexSeries | None) -> list[Period]:
    stored = series.tables[BASELINE].to_numpy() if series is not None and BASELINE in series.tables else ()
    digests = [(Digest.from_text(text), index) for text, index in stored]
    return [Period(digest, float(np.log(index)), 0.0, baseline=True) for digest, index in digests if digest]


def _in_time_order(labels: list[str]) -> list[str]:
    spans = [periods.span(label) for label in labels]
    return [label for _, label in sorted(zip(spans, labels, strict=True))] if all(spans) else labels
