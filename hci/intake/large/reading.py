"""Sharing a file among the cores, and joining their columns."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numba
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.intake.cells import Column
from hci.intake.large.scanning import IrregularError, Share, code_type
from hci.parallel import core_count, in_threads

TRIAL_BYTES = 2**18
_POWERS_OF_TEN = np.array([float(10**power) for power in range(16)])


def read_columns(
    path: Path, skip_lines: int, separator: str, width: int, positions: Sequence[int]
) -> list[Column] | None:
    """The columns at `positions`, or None unless every line is empty or one whole row."""
    try:
        start, size, cores = _past_lines(path, skip_lines), path.stat().st_size, core_count(None)
        trial = Share(separator, width, positions, []).read(path, start, _past_line_at(path, start + TRIAL_BYTES))
        coded = [position for position in positions if _codes_pay(trial.distinct(position), trial.rows)]
        plain = [position for position in positions if position not in coded]
        cuts = [start, *(_past_line_at(path, start + (size - start) * n // cores) for n in range(1, cores)), size]
        shares = in_threads(lambda span: Share(separator, width, coded, plain).read(path, *span), pairwise(cuts), None)
        return in_threads(lambda position: (_coded if position in coded else _plain)(shares, position), positions, None)
    except (IrregularError, OverflowError, pa.ArrowException):
        return None


def _past_lines(path: Path, lines: int) -> int:
    with path.open("rb") as stream:
        top = b"".join(stream.readline() for _ in range(lines))
    if not lines or len(top.splitlines()) != lines:  # a lone carriage return ends a line too
        raise IrregularError
    return len(top)


def _past_line_at(path: Path, at: int) -> int:
    with path.open("rb") as stream:
        return min(stream.seek(at) + len(stream.readline()), path.stat().st_size)


def _codes_pay(distinct: pa.Array, rows: int) -> bool:
    """They do unless nearly all cells differ, as ids do, or many are numbers, which are as quick to parse."""
    numbers = all(re.fullmatch(r"[\d.]*", cell or "") for cell in distinct[:100].to_pylist())
    return len(distinct) < (0.25 if numbers else 0.98) * rows


def _plain(shares: list[Share], position: int) -> Column:
    return _PlainColumn(pa.chunked_array([chunk for share in shares for chunk in share.texts[position]], pa.string()))


def _coded(shares: list[Share], position: int) -> Column:
    """Codes follow the order of first appearance, however the file was shared."""
    cells = [share.distinct(position) for share in shares]
    joint = pa.concat_arrays(cells).dictionary_encode()
    empty = len(joint.dictionary)
    new_codes = joint.indices.fill_null(empty).to_numpy().astype(code_type(empty))
    codes, done = np.empty(sum(share.rows for share in shares), new_codes.dtype), 0
    for share, own in zip(shares, np.split(new_codes, np.cumsum([*map(len, cells)])[:-1]), strict=True):
        for block in share.codes[position]:
            _spread(own, block, codes[done:])
            done += len(block)
    return _CodedColumn(codes, joint.dictionary)


class _PlainColumn(Column):
    def floats(self) -> NDArray[np.float64]:
        values, starts = np.empty(len(self)), np.cumsum([0, *map(len, self.array.chunks)])

        def parse(chunk: int) -> bool:
            _, offsets, text = self.array.chunk(chunk).buffers()
            return _decimals(np.frombuffer(text, np.uint8), np.frombuffer(offsets, np.int32), values[starts[chunk] :])

        return values if all(in_threads(parse, range(self.array.num_chunks), None)) else super().floats()


class _CodedColumn(Column):
    def __init__(self, codes: NDArray[np.signedinteger], distinct: pa.Array) -> None:
        counts = _tally(codes, len(distinct) + 1)
        indices = pa.array(codes, mask=codes == len(distinct) if counts[-1] else None)
        super().__init__(pa.DictionaryArray.from_arrays(indices, distinct, safe=False))
        vars(self).update(_encoded=(codes, distinct), counts=counts)

    def spread(self, per_value: NDArray[Any]) -> NDArray[Any]:
        per_row, bits = np.empty(len(self), per_value.dtype), f"i{per_value.itemsize}"
        _spread(per_value.view(bits), self.codes, per_row.view(bits))
        return per_row


@numba.njit(cache=True, nogil=True)
def _spread(per_value: NDArray[Any], codes: NDArray[np.signedinteger], per_row: NDArray[Any]) -> None:
    for row in range(len(codes)):
        per_row[row] = per_value[np.uint32(codes[row])]


@numba.njit(cache=True, nogil=True)
def _tally(codes: NDArray[np.signedinteger], size: int) -> NDArray[np.int64]:
    counts = np.zeros(size, np.int64)
    for code in codes:
        counts[np.uint32(code)] += 1
    return counts


@numba.njit(cache=True, nogil=True)
def _decimals(text: NDArray[np.uint8], offsets: NDArray[np.int32], values: NDArray[np.float64]) -> bool:
    """False unless every cell is empty, or up to 15 digits with at most one point.

    The digits and the power of ten are then exact as floats, so their quotient is the float nearest to the cell.
    """
    for row in range(len(offsets) - 1):
        start, end = np.uint64(offsets[row]), np.uint64(offsets[row + 1])
        whole, digits, before_point = 0, 0, -1
        for at in range(start, end):
            if 48 <= text[at] <= 57:
                whole, digits = 10 * whole + text[at] - 48, digits + 1
            elif text[at] == 46 and before_point < 0:
                before_point = digits
            else:
                return False
        if digits > 15 or (not digits and end > start):
            return False
        values[row] = whole / _POWERS_OF_TEN[digits - before_point if before_point >= 0 else 0] if digits else np.nan
    return True
