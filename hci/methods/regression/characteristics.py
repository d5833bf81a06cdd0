"""A market's characteristics as columns of a regression on log price."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hci.design import indicators, memberships, number_columns
from hci.markets.market import Market
from hci.methods.regression.least_squares import Codes, Floats
from hci.methods.regression.set_fit import renumbered

_ROWS_TO_A_KNOT = 100
_MOST_KNOTS = 12


@dataclass(frozen=True, eq=False)
class Terms:
    """The columns of one field."""

    field: str
    names: list[str]
    columns: sparse.csr_array


def all_terms(market: Market, fields: Sequence[str], rows: pd.DataFrame) -> list[Terms]:
    """The terms of each field. A pair of coordinates gives one surface."""
    placed = market.coordinates if set(market.coordinates) <= set(fields) else []
    terms = [terms_of(market, field, rows[field]) for field in fields if field not in placed]
    return [*terms, _surface(rows[placed])] if placed else terms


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
    if market.fields[field].year_made:  # most things lose value fastest when new
        columns["squared"] = centred**2
    if field == market.classes.field:
        columns |= {f"from {edge:g}": values.to_numpy() >= edge for edge in market.classes.edges}
    varying = {name: column.astype(float) for name, column in columns.items() if column.min() != column.max()}
    stacked = np.column_stack(list(varying.values())) if varying else np.empty((len(values), 0))
    return Terms(field, list(varying), sparse.csr_array(stacked))


def _surface(places: pd.DataFrame) -> Terms:
    """A height at each knot of a grid, with straight lines between. Price is seldom linear in latitude."""
    known = places.notna().all(axis=1).to_numpy()
    count = int(np.clip(np.sqrt(known.sum() / _ROWS_TO_A_KNOT), 2, _MOST_KNOTS))
    across, along = (_between_knots(places[name].to_numpy()[known], count) for name in places)
    corners = [(first * count + second, share * other) for first, share in across for second, other in along]
    knots = np.concatenate([*(knot for knot, _ in corners), np.full((~known).sum(), count**2)])
    shares = np.concatenate([*(share for _, share in corners), np.ones((~known).sum())])
    rows = np.concatenate([np.tile(np.flatnonzero(known), len(corners)), np.flatnonzero(~known)])
    columns = sparse.csr_array((shares, (rows, knots)), shape=(len(places), count**2 + 1))
    names = [*(f"knot {knot // count + 1}, {knot % count + 1}" for knot in range(count**2)), "not known"]
    weights = columns.sum(axis=0)
    used = np.setdiff1d(np.flatnonzero(weights), [weights.argmax()])
    return Terms(" and ".join(places.columns), [names[knot] for knot in used], columns[:, used])


def _between_knots(values: Floats, count: int) -> list[tuple[Codes, Floats]]:
    """The knots on either side of each value, and their shares in it."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, count))) if len(values) else np.zeros(1)
    place = np.interp(values, knots, np.arange(len(knots)))
    below = np.minimum(place.astype(np.int32), count - 2)
    return [(below, 1 - (place - below)), (below + 1, place - below)]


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
