"""Which of the baseline's items are most like a given one."""

from collections.abc import Collection
from copy import copy

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from hci.baseline.assessment import log_unit_prices
from hci.baseline.coded import Floats, Rows
from hci.baseline.encoding import SNAPSHOT, TEXT, Encoder
from hci.baseline.linear_fit import fit_start
from hci.baseline.model import Model
from hci.baseline.unknown import Unknown, by_unknown_fields
from hci.hashing import scrambled

_LEAST_GAP = 0.01
"""Two levels that happen to cost the same are still not the same."""
_TIE_BREAK = 1e-7


class Likeness:
    """The distance between two items adds up, field by field, about how much log price their differences are worth."""

    def __init__(self, items: pd.DataFrame, encoder: Encoder, model: Model) -> None:
        self.items, self._encoder, self._model = items, encoder, model
        inputs = self._model.read(self._encoder.encode(self.items)[0])
        self._effects = fit_start(inputs, log_unit_prices(self.items, encoder.market.unit), self._encoder)
        self._known = self._coordinates(self.items)

    def among(self, items: pd.DataFrame) -> "Likeness":
        """The same measure of distance, to other items."""
        other = copy(self)
        other.items, other._known = items, self._coordinates(items)
        return other

    def nearest(self, rows: pd.DataFrame, count: int, unknown: Unknown) -> tuple[Floats, Rows]:
        """For each row, the distances and positions of the `count` nearest `items`, by the fields that are known."""
        distances, places = np.zeros((len(rows), count)), np.zeros((len(rows), count), np.int64)
        for names, members in by_unknown_fields(unknown, len(rows)):
            distances[members], places[members] = self._nearest(rows.iloc[members], count, names)
        return distances, places

    def _nearest(self, rows: pd.DataFrame, count: int, ignoring: Collection[str]) -> tuple[Floats, Rows]:
        """Ties are settled by a fixed draw."""
        anything = self.items.iloc[np.zeros(len(rows), int)].set_axis(rows.index)
        texts = set(self._encoder.texts)
        wanted = self._coordinates(rows.assign(**{name: anything[name] for name in {*ignoring} - texts}))
        ignoring = [*ignoring, TEXT] if texts <= {*ignoring} else ignoring
        used = [at for at, (name, _) in enumerate(wanted) if name not in ignoring]
        luck = scrambled(len(self.items)) / 2.0**64 * _TIE_BREAK
        tree = KDTree(np.column_stack([luck, *(self._known[at][1] for at in used)]))
        points = np.column_stack([np.zeros(len(rows)), *(wanted[at][1] for at in used)])
        points, which = np.unique(points, axis=0, return_inverse=True)
        distances, places = tree.query(points, list(range(1, count + 1)), p=1)
        return (distances - luck[places]).round(12)[which], places[which]

    def _coordinates(self, rows: pd.DataFrame) -> list[tuple[str, Floats]]:
        """Each field on the scale of its effect on log price."""
        encoder, columns = self._encoder, []
        inputs = self._model.read(encoder.encode(rows)[0])
        for term in self._effects.terms:
            item, values, intercepts = encoder.inputs[term.input], inputs.column(term.input), np.array(term.intercepts)
            if term.scale:
                segments, scaled = term.scale.segments(values), term.scale.scaled(values)
                slopes = np.take(term.slopes, segments) + (item.name == encoder.market.unit)
                columns += [(item.name, intercepts[segments] + slopes * scaled), (item.name, _LEAST_GAP * scaled)]
            elif item.name != SNAPSHOT:
                order = np.argsort(intercepts, kind="stable") if item.kind == "category" else np.arange(item.levels)
                ladder = np.cumsum([0, *np.maximum(np.abs(np.diff(intercepts[order])), _LEAST_GAP)])
                columns.append((item.name, ladder[np.argsort(order)][values.astype(np.int64)]))
        return columns
