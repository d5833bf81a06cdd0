"""A field that some files give a column, and others write as part of a longer name."""

from collections.abc import Mapping, Sequence

import numpy as np

from hci.files.cells import Column, text_array
from hci.markets.levels import Vocabulary
from hci.markets.matching import find


def gathered(
    name: str, vocabulary: Vocabulary, headers: Sequence[str], columns: Mapping[int, Column], chosen: int | None
) -> tuple[int, Column] | None:
    """The position of the column that gave the most rows, and each row's first cell that names a level."""
    own = find(headers, [*vocabulary.field.headers, name]) if chosen is None else [chosen]
    shared = find(headers, vocabulary.field.within) if chosen is None else []
    if not (own or shared):
        return None
    cells, given = np.full(len(columns[[*own, *shared][0]]), "", object), {}
    for position in dict.fromkeys([*own, *shared]):
        column, level = columns[position], vocabulary.level if position in own else vocabulary.named_within
        rows = column.where([level(cell) is not None for cell in column.values]) & (cells == "")
        cells[rows] = np.array(column.values, object)[column.codes[rows]]
        given[position] = rows.sum(), bool(column.sample)
    return max(given, key=given.__getitem__), Column(text_array(cells.tolist()))
