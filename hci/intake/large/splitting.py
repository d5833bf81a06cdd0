"""Where each cell of delimited text starts and ends. It gives up on anything but the plainest rows."""

import numba
import numpy as np
from numpy.typing import NDArray

from hci.vectors import Bytes, lowest_bit, stops

Bounds = NDArray[np.int32]
"""A start and an end for each cell."""
IRREGULAR = -1
_QUOTE, _LF, _CR = b'"\n\r'


@numba.njit(cache=True, nogil=True)
def find_cells(data: Bytes, at: int, size: int, separator: int, bounds: Bounds) -> tuple[int, int]:
    """Fill `bounds[column, row]` from `at`. Returns how many rows or `IRREGULAR`, and where it stopped.

    `data[:size]` must end with a line feed. Empty lines are passed over, and doubled quotes are undone in place.
    """
    width, row, one = len(bounds), 0, np.uint64(1)
    while at < size and row < bounds.shape[1]:
        if data[np.uint64(at)] == _LF or data[np.uint64(at)] == _CR:
            at += 1
            continue
        window, ahead = at, stops(data, at, separator)
        for column in range(width):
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
                    return IRREGULAR, at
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
                at += data[np.uint64(at)] == _CR
            if data[np.uint64(at)] != (separator if column < width - 1 else _LF):
                return IRREGULAR, at
            at += 1
        row += 1
    return row, at
