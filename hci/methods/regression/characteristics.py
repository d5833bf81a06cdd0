"""A market's characteristics as columns of a regression on log price."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hci.markets.market import Market
from hci.methods.regression.least_squares import indicators
from hci.methods.regression.set_fit import renumbered


@dataclass(frozen=True, eq=False)
class Terms:
    """The columns of one field."""

    field: str
    names: list[str]
    columns: sparse.csr_array


def terms_of(market: Market, field: str, values: pd.Series) -> Terms:
    kind = market.fields[field].kind
    if kind == "number":
        return _number(market, field, values)
    levels = pd.Categorical(values).remove_unused_categories()
    return _traits(field, levels, market.fields[field].separator) if kind == "traits" else _levels(field, levels)


def _number(market: Market, field: str, values: pd.Series) -> Terms:
    """The number or its log, a jump at each class edge, and a level of their own for the rows that lack it."""
    log = market.fields[field].log or field == market.unit
    shaped = np.log(values.where(values > 0)) if log else values
    columns = {"log" if log else "per unit": (shaped - shaped.mean()).fillna(0), "not known": shaped.isna()}
    if field == market.classes.field:
        columns |= {f"from {edge:g}": values >= edge for edge in market.classes.edges}
    varying = {name: column.to_numpy(float) for name, column in columns.items() if column.min() != column.max()}
    stacked = np.column_stack(list(varying.values())) if varying else np.empty((len(values), 0))
    return Terms(field, list(varying), sparse.csr_array(stacked))


def _levels(field: str, levels: pd.Categorical) -> Terms:
    """Each level against the commonest."""
    codes = levels.codes.astype(np.int32) + 1
    names = np.array(["not known", *levels.categories], dtype=object)[np.bincount(codes) > 0]
    codes = renumbered(codes)
    reference = np.bincount(codes).argmax()
    others = np.delete(np.arange(len(names)), reference)
    return Terms(
        field,
        [f"{name} against {names[reference]}" for name in names[others]],
        indicators(codes, len(names))[:, others],
    )


def _traits(field: str, lists: pd.Categorical, separator: str | None) -> Terms:
    between = re.escape(separator) if separator else "[/,;|]"
    held = [{trait.strip() for trait in re.split(between, text)} - {""} for text in lists.categories]
    names = sorted(set().union(*held))
    position = {name: column for column, name in enumerate(names)}
    # Row 0 stands for an empty cell.
    cells = np.array([(row + 1, position[trait]) for row, own in enumerate(held) for trait in own], int).reshape(-1, 2)
    table = sparse.csr_array((np.ones(len(cells)), tuple(cells.T)), shape=(len(held) + 1, len(names)))
    return Terms(field, names, table[lists.codes.astype(np.int32) + 1])
