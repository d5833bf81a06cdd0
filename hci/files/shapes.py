"""A million prices all differ, but have few shapes: $1,635.50 and $9,120.25 are both $1,111.11."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.parallel import in_threads
from hci.text_buffers import bytes_and_bounds

MOST_DIGITS = 15
"""As many as a float always holds exactly."""
_ROWS = 2**16
_ZERO = ord("0")


def shapes_of(texts: pa.ChunkedArray) -> tuple[pa.ChunkedArray, NDArray[np.float64]]:
    """Each cell with 1 for every digit but a 0 that starts a run; and its digits alone, as a whole number.

    >>> shapes, digits = shapes_of(pa.chunked_array([["$1,605.50", "0.07", "call"]]))
    >>> shapes.to_pylist(), digits.tolist()
    (['$1,111.11', '0.01', 'call'], [160550.0, 7.0, nan])
    """
    pieces = [chunk.slice(start, _ROWS) for chunk in texts.chunks for start in range(0, len(chunk), _ROWS)]
    shapes, digits = zip(*in_threads(_shapes, pieces, None), strict=True)
    return pa.chunked_array(shapes), np.concatenate(digits)


def _shapes(texts: pa.Array) -> tuple[pa.Array, NDArray[np.float64]]:
    texts = texts.cast(pa.large_string()).fill_null("")
    content, bounds = bytes_and_bounds(texts)
    data, offsets = content[bounds[0] : bounds[-1]], bounds - bounds[0]
    is_digit = data - np.uint8(_ZERO) < 10
    follows_digit = np.append(False, is_digit)
    follows_digit[offsets] = False
    becomes_one = is_digit & (follows_digit[:-1] | (data != _ZERO))
    shapes = data - (data - np.uint8(_ZERO + 1)) * becomes_one
    places = np.flatnonzero(is_digit)
    digits = _texts(data[places], np.searchsorted(places, offsets), skip_empty=True)
    return _texts(shapes, offsets).dictionary_encode(), digits.cast(pa.float64()).to_numpy(zero_copy_only=False)


def _texts(data: NDArray[np.uint8], offsets: NDArray[np.int64], skip_empty: bool = False) -> pa.Array:
    validity = pa.py_buffer(np.packbits(np.diff(offsets) > 0, bitorder="little")) if skip_empty else None
    return pa.LargeStringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(data), validity)
