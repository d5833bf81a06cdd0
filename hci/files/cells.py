"""A table as it was saved, before any meaning is given to it."""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.files.limits import MAX_HEADER_CHARACTERS
from hci.files.spelling import is_empty, tidy
from hci.findings import Finding, Remarks
from hci.parallel import in_threads, once

_SAMPLE_CELLS = 300
_DAYS_TO_1904 = 1462


def cell_text(cell: Any) -> str:
    """A typed cell as text that reads back as the same value in any locale."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, list | tuple | np.ndarray):
        return " / ".join(map(cell_text, cell))
    if cell is None or pd.isna(cell) is True:
        return ""
    if isinstance(cell, float):
        text = str(int(cell)) if cell.is_integer() else repr(float(cell))
        return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text  # 1.234 could be a thousand
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def text_array(cells: Sequence[Any]) -> pa.Array:
    return pa.array([cell_text(cell).encode(errors="replace") for cell in cells], pa.binary()).cast(pa.string())


def _without_views(array: pa.ChunkedArray) -> pa.ChunkedArray:
    """Polars writes view types, for which Arrow lacks `take` and the text functions."""
    if pa.types.is_string_view(array.type):
        return array.cast(pa.large_string())
    if pa.types.is_binary_view(array.type):
        return array.cast(pa.large_binary())
    if pa.types.is_dictionary(array.type) and pa.types.is_string_view(array.type.value_type):
        return array.cast(pa.dictionary(array.type.index_type, pa.large_string()))
    return array


class Column:
    """One column's cells. Work is done once per distinct value, and spread over the rows by `codes`."""

    def __init__(self, array: pa.Array | pa.ChunkedArray, *, counts_from_1904: bool = False) -> None:
        self.counts_from_1904 = counts_from_1904
        self.array = _without_views(array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array]))

    @classmethod
    def of(cls, values: "pd.Series | Column") -> "Column":
        if isinstance(values, Column):
            return values
        try:
            return cls(pa.array(values, from_pandas=True))
        except (pa.ArrowException, ValueError, TypeError, OverflowError):  # cells of mixed types
            return cls(text_array(values.tolist()))

    def __len__(self) -> int:
        return len(self.array)

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.array.type) or pa.types.is_large_string(self.array.type))

    @once
    def _encoded(self) -> tuple[NDArray[np.signedinteger], pa.Array]:
        array = self.array
        if pa.types.is_float32(array.type):  # 0.53 must not become 0.5299999713897705
            array = array.cast(pa.string()).cast(pa.float64())
        try:
            encoded = (array if pa.types.is_dictionary(array.type) else array.dictionary_encode()).combine_chunks()
        except pa.ArrowException:  # lists and structs
            encoded = text_array(array.to_pylist()).dictionary_encode()
        codes = encoded.indices.cast(pa.int32())
        return (codes.fill_null(len(encoded.dictionary)) if codes.null_count else codes).to_numpy(), encoded.dictionary

    @property
    def codes(self) -> NDArray[np.signedinteger]:
        return self._encoded[0]

    @property
    def distinct(self) -> pa.Array:
        """The distinct cells as they were saved, without the empty one."""
        return self._encoded[1]

    @once
    def values(self) -> list[str]:
        """The distinct cells, tidied. The last is the empty one."""
        distinct = Column(self.distinct)
        if distinct._is_tidy():
            return [*distinct.array.fill_null("").to_pylist(), ""]
        return [*(tidy(cell_text(value)) for value in distinct.array.to_pylist()), ""]

    @once
    def counts(self) -> NDArray[np.int64]:
        return np.bincount(self.codes, minlength=len(self.distinct) + 1)

    def spread(self, per_value: NDArray[Any]) -> NDArray[Any]:
        """One number or flag for each row, from one for each of `values`."""
        return per_value.take(self.codes)

    @once
    def sample(self) -> list[str]:
        """Filled cells from all along the column; none only if the whole column is empty."""
        if not len(self):
            return []
        step = -(-len(self) // _SAMPLE_CELLS)
        if pa.types.is_dictionary(self.array.type):
            codes, distinct = self.codes[::step], self.distinct
            picked = [distinct.take(pa.array(codes, mask=codes == len(distinct)))]
        else:
            # Arrow's own `take` would first join the chunks, which copies the whole column.
            picked = [chunk.take(np.arange(0, len(chunk), step)) for chunk in self.array.chunks if len(chunk)]
        cells = Column(pa.concat_arrays(picked)).values_by_row()
        blank = {cell for cell in set(cells) if is_empty(cell)}
        filled = [cell for cell in cells if cell not in blank]
        return filled or [value for value, n in zip(self.values, self.counts, strict=True) if n and not is_empty(value)]

    def where(self, flags: Sequence[bool] | NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The rows whose distinct value is flagged."""
        return self.spread(np.asarray(flags)) if np.any(flags) else np.zeros(len(self), bool)

    def take(self, positions: NDArray[np.integer] | pa.Array) -> "Column":
        taken = self.array.take(positions)
        plain = taken.cast(taken.type.value_type) if pa.types.is_dictionary(taken.type) else taken
        return Column(plain, counts_from_1904=self.counts_from_1904)

    def with_usual_serials(self) -> "Column":
        """For a column of dates: Excel's day numbers as counted from 1900, whatever the workbook's own system."""
        if not self.counts_from_1904:
            return self
        days = [re.fullmatch(r"(\d{5})(\.\d+)?", value) for value in self.values]
        cells = [int(day[1]) + _DAYS_TO_1904 if day else value for day, value in zip(days, self.values, strict=True)]
        return Column(text_array(cells).take(self.codes))

    def floats(self) -> NDArray[np.float64]:
        """NaN for an empty cell. Raises `pa.ArrowInvalid` if another is not a number as programs write them."""
        return np.asarray(self.array.cast(pa.float64(), safe=False).to_numpy())

    def values_by_row(self) -> list[str]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    @once
    def text(self) -> pa.ChunkedArray:
        """Every cell, tidied, without a pass through Python where nearly all differ, as ids do."""
        if pa.types.is_integer(self.array.type):
            return self.array.cast(pa.string()).fill_null("")
        if self._is_tidy():
            return self.array.fill_null("") if self.array.null_count else self.array
        return pa.chunked_array([text_array(self.values).take(self.codes)])

    def _is_tidy(self) -> bool:
        return self.is_text and not pc.any(pc.match_substring_regex(self.array, r"^['= ]| $|[^ -~]")).as_py()

    def matches(self, pattern: str) -> NDArray[np.bool_]:
        """The rows whose whole cell fits a regular expression, in any letter case."""
        if self.is_text:
            search = partial(pc.match_substring_regex, pattern=f"^(?s:{pattern})$", ignore_case=True)
            try:
                if "values" in vars(self):  # the distinct cells are known already
                    return self.where(np.asarray(search(text_array(self.values))))
                return np.asarray(pa.chunked_array(in_threads(search, self.text.chunks, None), pa.bool_()), dtype=bool)
            except pa.ArrowInvalid:  # Arrow's engine knows no look-ahead
                pass
        compiled = re.compile(pattern, re.IGNORECASE | re.DOTALL)
        return self.where([bool(compiled.fullmatch(value)) for value in self.values])


@dataclass(frozen=True, eq=False)
class Cells:
    lines: NDArray[np.int64]
    columns: dict[int, Column]
    flaws: dict[str, NDArray[np.bool_]] = field(default_factory=dict)
    """Rows that cannot be trusted whatever their cells say, by reason."""


@dataclass(frozen=True, eq=False)
class Sheet(Remarks):
    name: str
    headers: list[str]
    load: Callable[[Sequence[int]], Cells]
    """Read the columns at these positions."""
    sha256: Callable[[], str]
    path: str | None = None
    decimal: str | None = None
    """The decimal mark that the file's format, or its other cells, point to."""
    findings: tuple[Finding, ...] = ()
    captions: tuple[str, ...] = ()
    """What stands above the header, and a workbook's name for the sheet."""
    parts: tuple[str, ...] = ()
    """The names of the sheets, where several were joined. The last column then gives each row's."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "headers", [header[:MAX_HEADER_CHARACTERS] for header in self.headers])

    def frame(self) -> pd.DataFrame:
        """Every cell as tidied text, indexed by line number."""
        cells = self.load(range(len(self.headers)))
        columns = {position: pd.array(column.text, dtype="str") for position, column in cells.columns.items()}
        return pd.DataFrame(columns, index=pd.Index(cells.lines, name="line")).set_axis(self.headers, axis=1)
