"""The covariance of values that came from different publications.

A later fit holds the earlier fit's data. Its covariance with an earlier estimate is then that with its own estimate of
the same period (Hausman, 1978). So a publication keeps only the rows of the values that it recorded.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hci.findings import Finding
from hci.series.index_series import IndexSeries
from hci.series.uncertainty import ASSUMED, Floats, uncertainty_from
from hci.series.values import HEADLINE


def by_group(series: IndexSeries) -> dict[str, pd.DataFrame]:
    return {**series.group_covariances, **({} if series.covariance is None else {HEADLINE: series.covariance})}


def store(
    database: sqlite3.Connection, publication: int, covariances: Mapping[str, pd.DataFrame], values: pd.DataFrame
) -> None:
    for group, periods in values.groupby("group")["period"]:
        if (matrix := covariances.get(str(group))) is not None and len(own := matrix[matrix.index.isin(periods)]):
            content = np.vstack([own, np.diag(matrix)]).astype("<f8").tobytes()
            labels = (json.dumps(list(axis)) for axis in own.axes)
            database.execute(
                "INSERT INTO covariances VALUES (NULL, ?, ?, ?, ?, ?)", [publication, group, *labels, content]
            )


def load(database: sqlite3.Connection, values: pd.DataFrame, level: float) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Those of one definition's standing values by group, and the groups of which a part had to be assumed."""
    stored: dict[str, list[sqlite3.Row]] = defaultdict(list)
    for row in database.execute(
        "SELECT * FROM covariances WHERE publication IN (SELECT value FROM json_each(?)) ORDER BY publication",
        [json.dumps(values["publication"].unique().tolist())],
    ):
        stored[row["group"]].append(row)
    found, assumed = {}, []
    for group, rows in values.dropna(subset="index").groupby("group"):
        if group not in stored:
            continue
        guess = uncertainty_from(rows, None, level)
        fallback = np.full((len(rows), len(rows)), np.nan) if guess is None else guess.covariance
        matrix = _pieced(rows, stored[str(group)], np.diag(fallback))
        gaps = np.isnan(matrix) & ~np.isnan(fallback)
        if np.outer(*[np.diag(fallback) > 0] * 2)[gaps].any():
            assumed.append(str(group))
        matrix[gaps] = fallback[gaps]
        if rows["publication"].nunique() > 1:
            matrix = _possible(matrix)
        found[str(group)] = pd.DataFrame(matrix, list(rows["period"]), list(rows["period"]))
    return found, assumed


def assumption(groups: list[str]) -> list[Finding]:
    which = "values" if HEADLINE in groups else "sub-index values"
    message = (
        f"The covariance of some {which} that were published apart was not stored, and is assumed from their bounds."
    )
    return [replace(ASSUMED, message=message)] if groups else []


def positive_part(matrix: Floats) -> Floats:
    """The nearest matrix under which no variance is negative."""
    sizes, directions = np.linalg.eigh(matrix)
    return np.asarray(directions * np.maximum(sizes, 0) @ directions.T)


def _pieced(rows: pd.DataFrame, stored: list[sqlite3.Row], otherwise: Floats) -> Floats:
    periods, makers = pd.Index(rows["period"]), rows["publication"].to_numpy()
    matrix, variances, blocks = np.full((len(rows), len(rows)), np.nan), otherwise.copy(), []
    for piece in stored:
        own, others = (periods.get_indexer(json.loads(piece[axis])) for axis in ("periods", "others"))
        numbers = np.frombuffer(piece["content"], "<f8").reshape(len(own) + 1, -1)[:, others >= 0]
        stands, others = (own >= 0) & (makers[own] == piece["publication"]), others[others >= 0]
        mine = np.isin(others, own[stands])
        variances[others[mine]] = numbers[-1, mine]
        blocks.append((own[stands], others, numbers[:-1][stands], numbers[-1]))
    for own, others, block, fitted in blocks:
        # An earlier estimate that claims the smaller variance cannot share more than it has.
        shrink = np.sqrt(np.divide(variances[others], fitted, out=np.ones(len(others)), where=fitted > 0).clip(0, 1))
        matrix[np.ix_(own, others)] = block * shrink
        matrix[np.ix_(others, own)] = (block * shrink).T
    return matrix


def _possible(matrix: Floats) -> Floats:
    """Pieces that were estimated apart may contradict each other. Each value keeps its own variance."""
    uncertain = np.ix_(*[np.diag(matrix) > 0] * 2)
    block = np.nan_to_num(matrix[uncertain])
    if len(block) and np.linalg.eigvalsh(block)[0] < 0:
        mended = positive_part(block)
        scale = np.sqrt(np.diag(block) / np.diag(mended))
        matrix[uncertain] = mended * np.outer(scale, scale)
    return matrix
