"""Joining the threads' shares of a column, and the odd lines' cells, into one."""

from typing import Any

import numba
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.files.cells import Column
from hci.files.large.scanning import Share, code_type
from hci.parallel import in_threads
from hci.text_buffers import bytes_and_bounds

Order = NDArray[np.int64] | None
"""Which of the shares' rows, and of the odd lines' after them, to take. None for all as they stand."""
_POWERS_OF_TEN = np.array([float(10**power) for power in range(16)])


def joined(shares: list[Share], position: int, odd: Column, order: Order) -> Column:
    if position in shares[0].coded:
        return _coded(shares, position, odd, order)
    texts = pa.chunked_array(
        [*(chunk for share in shares for chunk in share.texts[position]), *odd.array.chunks], pa.string()
    )
    return _PlainColumn(texts if order is None else texts.take(order))


def _coded(shares: list[Share], position: int, odd: Column, order: Order) -> Column:
    """Codes follow the order of first appearance, so they are the same however the file was shared."""
    cells = [*(share.distinct(position) for share in shares), odd.array.combine_chunks()]
    blocks = [*(share.codes[position] for share in shares), [np.arange(len(odd), dtype=np.int32)]]
    joint = pa.concat_arrays(cells).dictionary_encode()
    distinct = joint.dictionary
    new_codes = joint.indices.fill_null(len(distinct)).to_numpy().astype(code_type(len(distinct)))
    codes, done = np.empty(sum(share.rows for share in shares) + len(odd), new_codes.dtype), 0
    for own_blocks, own in zip(blocks, np.split(new_codes, np.cumsum([*map(len, cells)])[:-1]), strict=True):
        for block in own_blocks:
            _spread(own, block, codes[done:])
            done += len(block)
    codes = codes if order is None else codes.take(order)
    counts = _tally(codes, len(distinct) + 1)
    if not (used := np.append(counts[:-1] > 0, True)).all():  # they came from lines within a quoted cell
        codes = (np.cumsum(used) - 1).astype(codes.dtype).take(codes)
        distinct, counts = distinct.filter(used[:-1]), counts[used]
    return _CodedColumn(codes, distinct, counts)


class _PlainColumn(Column):
    def floats(self) -> NDArray[np.float64]:
        values, starts = np.empty(len(self)), np.cumsum([0, *map(len, self.array.chunks)])

        def parse(chunk: int) -> bool:
            return _decimals(*bytes_and_bounds(self.array.chunk(chunk)), values[starts[chunk] :])

        return values if all(in_threads(parse, range(self.array.num_chunks), None)) else super().floats()


class _CodedColumn(Column):
    def __init__(self, codes: NDArray[np.signedinteger], distinct: pa.Array, counts: NDArray[np.int64]) -> None:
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
def _decimals(text: NDArray[np.uint8], offsets: NDArray[np.integer], values: NDArray[np.float64]) -> bool:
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
