"""Rows in which a spreadsheet's error would pass for something else: an unsold lot, an ungraded cut, an item's id."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hci.dataset.fields import Fault
from hci.files.cells import Cells
from hci.files.spelling import NO_STORED_VALUE, SPREADSHEET_ERRORS
from hci.markets.market import Market

_ERRORS = pa.array(sorted(SPREADSHEET_ERRORS))


def error_faults(cells: Cells, positions: Mapping[str, int], market: Market) -> Iterator[Fault]:
    """In the other fields an error counts as not known, and costs no row."""
    for name, position in positions.items():
        column, about = cells.columns[position], market.fields.get(name)
        if about is None:
            matters = name == "price" or (name == "id" and market.rows == "sales")
        else:
            matters = bool(about.empty) or market.requires(name)
        if matters and column.is_text and pc.any(pc.starts_with(column.array, "#")).as_py():
            formulas = np.asarray(pc.equal(column.text, NO_STORED_VALUE))
            yield f"whose {name} is a formula with no stored value", formulas, None
            yield f"whose {name} is a spreadsheet error", np.asarray(pc.is_in(column.text, _ERRORS)), column
