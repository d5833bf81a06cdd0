"""One hash table of the distinct cells of several columns. Each column's codes count up from 0 as its cells appear."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from hci.files.large.splitting import Bounds
from hci.vectors import PADDING, Bytes, copy, word

Codes = NDArray[np.int32]
_HEAD, _NECK, _TAG, _CODE = range(4)
_UNKNOWN = -1
_SHORT = 16
_MASKS = np.tril(np.full((_SHORT + 1, _SHORT), 255, np.uint8), -1).view(np.uint64)
"""For each length, the bytes of two words that a cell fills."""
_ODD, _HALF, _NO_TAG = np.uint64(0x9E3779B97F4A7C15), np.uint64(32), np.uint64(2**64 - 2)


class Codebook(NamedTuple):
    slots: Codes
    """Positions in the next three. Position 0 holds no cell, and marks a free slot."""
    keys: NDArray[np.uint64]
    """A cell's first eight bytes; its next eight; its column and length; its code."""
    hashes: NDArray[np.uint64]
    starts: NDArray[np.int32]
    text: Bytes
    distinct: NDArray[np.int64]
    """How many codes each column has."""


def empty(columns: int) -> Codebook:
    keys, (slots, starts) = np.full((2, 4), 2**64 - 1, np.uint64), np.zeros((2, 2), np.int32)
    return Codebook(slots, keys, np.zeros(2, np.uint64), starts, np.zeros(0, np.uint8), np.zeros(columns, np.int64))


@numba.njit(cache=True, nogil=True)
def has_room(book: Codebook, cells: int, size: int) -> bool:
    """Whether so many more distinct cells fit, of `size` bytes in all."""
    free = book.distinct.sum() + 1
    return bool(free + cells < len(book.keys) and book.starts[free] + size + PADDING <= len(book.text))


def with_room(book: Codebook, cells: int, size: int) -> Codebook:
    if has_room(book, cells, size):
        return book
    free = int(book.distinct.sum()) + 1
    used, room = int(book.starts[free]), 2 ** (2 * (free + cells)).bit_length()
    if used + size + PADDING >= 2**31:
        raise OverflowError("the distinct cells are more than an Arrow array holds")
    return Codebook(
        _slots(book.hashes[:free], 4 * room),
        _longer(book.keys[:free], room),
        _longer(book.hashes[:free], room),
        _longer(book.starts[: free + 1], room),
        _longer(book.text[:used], min(2 * (used + size) + PADDING, 2**31)),
        book.distinct,
    )


def _longer(array: NDArray[Any], length: int) -> NDArray[Any]:
    longer = np.empty((length, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer


def contents(book: Codebook, column: int) -> Bounds:
    """Where a column's distinct cells are in `book.text`, in the order of their codes."""
    own = np.flatnonzero(book.keys[: book.distinct.sum() + 1, _TAG] >> _HALF == column)
    return np.column_stack([book.starts[own], book.starts[own + 1]])


@numba.njit(cache=True, nogil=True)
def _slots(hashes: NDArray[np.uint64], size: int) -> Codes:
    slots, shift = np.zeros(size, np.int32), np.uint64(64 - int(np.log2(size)))
    for key in range(1, len(hashes)):
        slot = np.int64(hashes[key] >> shift)
        while slots[slot]:
            slot = (slot + 1) & (size - 1)
        slots[slot] = key
    return slots


@numba.njit(cache=True, inline="always")
def _stirred(state: np.uint64, more: np.uint64) -> np.uint64:
    state = state * _ODD + more
    return (state ^ state >> _HALF) * _ODD


@numba.njit(cache=True, nogil=True)
def encode(book: Codebook, column: int, data: Bytes, bounds: Bounds, codes: Codes) -> None:
    """Fill `codes`. The book must have room for every cell to be new."""
    shift, label = np.uint64(64 - int(np.log2(len(book.slots)))), np.uint64(column) << _HALF
    if _find_short(book.slots, book.keys, shift, label, data, bounds, codes):
        _find_or_add(book, shift, label, data, bounds, codes)


@numba.njit(cache=True, nogil=True)
def _find_short(
    slots: Codes,
    keys: NDArray[np.uint64],
    shift: np.uint64,
    label: np.uint64,
    data: Bytes,
    bounds: Bounds,
    codes: Codes,
) -> int:
    """Nearly all cells are short, known and in their first slot. This codes them with no branch, and counts the rest.

    A large table is not in the cache, and short loops let the processor wait for many of its entries at once.
    """
    rest, own = 0, np.empty((len(bounds), 3), np.uint64)
    for row in range(len(bounds)):
        start, length = bounds[row, 0], np.uint64(bounds[row, 1] - bounds[row, 0])
        short = min(length, np.uint64(_SHORT))
        head, neck = word(data, start) & _MASKS[short, 0], word(data, start + 8) & _MASKS[short, 1]
        own[row, _HEAD], own[row, _NECK], own[row, _TAG] = head, neck, label | length if length == short else _NO_TAG
        codes[row] = _stirred(head, neck + label) >> shift
    for row in range(len(bounds)):
        codes[row] = slots[np.uint32(codes[row])]
    for row in range(len(bounds)):
        key = np.uint32(codes[row])
        apart = (
            keys[key, _HEAD] ^ own[row, _HEAD] | keys[key, _NECK] ^ own[row, _NECK] | keys[key, _TAG] ^ own[row, _TAG]
        )
        codes[row] = np.int32(keys[key, _CODE]) | -np.int32(apart != 0)
        rest += apart != 0
    return rest


@numba.njit(cache=True, nogil=True)
def _find_or_add(book: Codebook, shift: np.uint64, label: np.uint64, data: Bytes, bounds: Bounds, codes: Codes) -> None:
    slots, keys, hashes, starts, text, distinct = book
    column, free = label >> _HALF, distinct.sum() + 1
    for row in np.flatnonzero(codes[: len(bounds)] == _UNKNOWN):
        start, length = bounds[row, 0], bounds[row, 1] - bounds[row, 0]
        short, tag = min(length, _SHORT), label | np.uint64(length)
        head, neck = word(data, start) & _MASKS[short, 0], word(data, start + 8) & _MASKS[short, 1]
        state = _stirred(head, neck + label)
        for at in range(_SHORT, length, 8):
            state = _stirred(state, word(data, start + at) & _MASKS[min(length - at, 8), 0])
        slot = np.int64(state >> shift)
        while slots[slot]:
            key = slots[slot]
            same = (keys[key, _HEAD] == head) & (keys[key, _NECK] == neck) & (keys[key, _TAG] == tag)
            for at in range(_SHORT, length if same else 0, 8):
                apart = word(text, starts[key] + at) ^ word(data, start + at)
                same &= not apart & _MASKS[min(length - at, 8), 0]
            if same:
                break
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            copy(text, starts[free], data, start, length)
            keys[free, _HEAD], keys[free, _NECK], keys[free, _TAG], keys[free, _CODE] = (
                head,
                neck,
                tag,
                distinct[column],
            )
            hashes[free], starts[free + 1], slots[slot] = state, starts[free] + length, free
            distinct[column] += 1
            free += 1
        codes[row] = np.int32(keys[slots[slot], _CODE])
