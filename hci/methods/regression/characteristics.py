"""A market's characteristics as columns of a regression on log price."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hci.design import indicators, memberships, number_columns
from hci.markets.market import Market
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
    centred, missing = number_columns(shaped.to_numpy(), shaped.mean()).T
    columns = {"log" if log else "per unit": centred, "not known": missing}
    if field == market.classes.field:
        columns |= {f"from {edge:g}": values.to_numpy() >= edge for edge in market.classes.edges}
    varying = {name: column.astype(float) for name, column in columns.items() if column.min() != column.max()}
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
    return Terms(field, *memberships(lists.codes.astype(np.int32) + 1, [set(), *held]))  # first, an empty cell
