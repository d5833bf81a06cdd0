"""Where each cell of delimited text starts and ends. A line that is not one plain, whole row is passed over."""

import numba
import numpy as np
from numpy.typing import NDArray

from hci.files.grid import TOTAL_STARTS
from hci.vectors import Bytes, lowest_bit, stops, word

Bounds = NDArray[np.int32]
"""A start and an end for each cell."""
BLANK = -1
_QUOTE, _LF, _CR, _SPACE = b'"\n\r '
_TOTALS = tuple(int.from_bytes(start.encode(), "little") for start in TOTAL_STARTS)


@numba.njit(cache=True, nogil=True)
def find_cells(
    data: Bytes, at: int, size: int, separator: int, bounds: Bounds, odd: NDArray[np.int64]
) -> tuple[int, int, int]:
    """Fill `bounds[column, row]` from `at`. Returns how many rows, how many odd lines, and where it stopped.

    For each odd line, `odd` gets how many rows came before it, and where it starts or `BLANK`.
    `data[:size]` must end with a line feed. Doubled quotes are undone in place.
    """
    width, row, passed, one = len(bounds), 0, 0, np.uint64(1)
    while at < size and row + passed < bounds.shape[1]:
        line, whole = at, False
        window, ahead = at, stops(data, at, separator)
        for column in range(0 if _may_be_total(data, at, separator) else width):
            start = at
            if data[np.uint64(at)] == _QUOTE:
                start = window = at + 1
                ahead = stops(data, window, _QUOTE)
                while not ahead:
                    window += 64
                    ahead = stops(data, window, _QUOTE)
                end = at = window + lowest_bit(ahead)
                while data[at] == _QUOTE and data[at + 1] == _QUOTE:
                    data[end], end, at = _QUOTE, end + 1, at + 2
                    while data[at] != _QUOTE and data[at] != _LF and data[at] != _CR:
                        data[end], end, at = data[at], end + 1, at + 1
                if data[at] != _QUOTE:
                    break
                window = at = at + 1
                ahead = stops(data, window, separator)
            else:
                while not ahead:
                    window += 64
                    ahead = stops(data, window, separator)
                end = at = window + lowest_bit(ahead)
            ahead &= ahead - one
            bounds[column, np.uint64(row), 0], bounds[column, np.uint64(row), 1] = start, end
            if column == width - 1:
                whole = at - line >= width and _ends_line(data, at)
            elif data[np.uint64(at)] == separator:
                at += 1
            else:
                break
        if whole:
            row += 1
        else:
            odd[passed, 0], odd[passed, 1] = row, BLANK if _ends_line(data, line) else line
            passed += 1
        at += data[np.uint64(at)] == _CR
        while data[np.uint64(at)] != _LF:
            at += 1
        at += 1
    return row, passed, at


@numba.njit(cache=True, inline="always")
def _ends_line(data: Bytes, at: int) -> bool:
    return bool(data[np.uint64(at + (data[np.uint64(at)] == _CR))] == _LF)


@numba.njit(cache=True, inline="always")
def _may_be_total(data: Bytes, at: int, separator: int) -> bool:
    while data[np.uint64(at)] == separator or data[np.uint64(at)] == _QUOTE or data[np.uint64(at)] == _SPACE:
        at += 1
    return (np.int64(word(data, at)) & 0xFFFFFF | 0x202020) in _TOTALS  # three letters, in lower case
