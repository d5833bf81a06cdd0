"""One thread's share of a file: some columns as codes, and the others as the text of every cell.

Each compiled call does megabytes of work, since threads that often want the interpreter mostly wait for each other.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.files.large import codebook
from hci.files.large.codebook import Codebook, Codes, encode, has_room
from hci.files.large.splitting import BLANK, Bounds, find_cells
from hci.vectors import PADDING, Bytes, copy

BLOCK_BYTES = 2**22
BLOCK_ROWS = 2**17
RUN_ROWS = 512
"""Rows that are split together, and stay in the cache while each column is taken from them."""


class IrregularError(Exception):
    """The file must be read another way."""


class _Block(NamedTuple):
    """Room for one call's results, with a row of each array for each column."""

    coded: NDArray[np.int64]
    codes: Codes
    plain: NDArray[np.int64]
    text: Bytes
    offsets: NDArray[np.int32]
    odd: NDArray[np.int64]


class Share:
    def __init__(self, separator: str, width: int, coded: Sequence[int], plain: Sequence[int]) -> None:
        self.separator, self.width, self.coded, self.plain = ord(separator), width, list(coded), list(plain)
        self.book = codebook.empty(width)
        self.codes: dict[int, list[NDArray[np.signedinteger]]] = {position: [] for position in coded}
        self.texts: dict[int, list[pa.Array]] = {position: [] for position in plain}
        self.rows = 0
        self.odd = [np.zeros((0, 2), np.int64)]
        """For each line that was passed over: how many rows came before it, and its place in the file or `BLANK`."""

    def read(self, path: Path, start: int, end: int) -> "Share":
        """Take in the lines between these bytes."""
        size, bounds = min(BLOCK_BYTES, end - start) + 1 + PADDING, np.empty((self.width, RUN_ROWS, 2), np.int32)
        block = _Block(
            np.array(self.coded, np.int64),
            np.empty((len(self.coded), BLOCK_ROWS), np.int32),
            np.array(self.plain, np.int64),
            np.empty((len(self.plain), size), np.uint8),
            np.zeros((len(self.plain), BLOCK_ROWS + 1), np.int32),
            np.empty((BLOCK_ROWS, 2), np.int64),
        )
        for data, size in _whole_lines(path, start, end):
            at = 0
            while at < size:
                self.book = codebook.with_room(self.book, RUN_ROWS * len(self.coded), size - at)
                rows, passed, at = _scan(data, at, size, self.separator, bounds, self.book, block)
                if passed:
                    before, places = block.odd[:passed].T
                    self.odd.append(np.c_[before + self.rows, np.where(places == BLANK, BLANK, places + start)])
                self._keep(block, rows)
            start += size
        return self

    def distinct(self, position: int) -> pa.Array:
        """A coded column's cells in the order of their codes."""
        bounds = codebook.contents(self.book, position)
        text = np.empty(int((bounds[:, 1] - bounds[:, 0]).sum()) + PADDING, np.uint8)
        offsets = np.zeros(len(bounds) + 1, np.int32)
        _append(text, offsets, self.book.text, bounds)
        return _strings(text, offsets)

    def _keep(self, block: _Block, rows: int) -> None:
        self.rows += rows
        for position, codes in zip(self.coded, block.codes, strict=True):
            self.codes[position].append(codes[:rows].astype(code_type(self.book.distinct[position])))
        for position, text, offsets in zip(self.plain, block.text, block.offsets, strict=True):
            self.texts[position].append(_strings(text, offsets[: rows + 1]))


def code_type(highest: int) -> np.dtype:
    return np.min_scalar_type(-1 - int(highest))


def _whole_lines(path: Path, start: int, end: int) -> Iterator[tuple[Bytes, int]]:
    """A buffer, and how much of it is lines that each end with a line feed. The next lines overwrite it."""
    data = np.empty(min(BLOCK_BYTES, end - start) + 1 + PADDING, np.uint8)
    with path.open("rb") as stream:
        while start < end:
            stream.seek(start)
            size = stream.readinto(data[: min(BLOCK_BYTES, end - start)].data)
            if start + size == end and data[size - 1] != ord("\n"):
                data[size], size = ord("\n"), size + 1
            if not (size := _past_last_line(data, size)):
                raise IrregularError
            yield data, size
            start += size


@numba.njit(cache=True)
def _past_last_line(data: Bytes, size: int) -> int:
    while size and data[size - 1] != 10:
        size -= 1
    return size


@numba.njit(cache=True, nogil=True)
def _scan(
    data: Bytes, at: int, size: int, separator: int, bounds: Bounds, book: Codebook, block: _Block
) -> tuple[int, int, int]:
    """Go on until the data, the block or the book runs out. Returns what `find_cells` does."""
    done, passed, run = 0, 0, bounds.shape[1]
    while at < size and done + passed + run <= len(block.odd) and has_room(book, run * len(block.coded), size - at):
        rows, more, at = find_cells(data, at, size, separator, bounds, block.odd[passed:])
        block.odd[passed : passed + more, 0] += done
        passed += more
        for place, position in enumerate(block.coded):
            encode(book, position, data, bounds[position, :rows], block.codes[place, done:])
        for place, position in enumerate(block.plain):
            _append(block.text[place], block.offsets[place, done:], data, bounds[position, :rows])
        done += rows
    return done, passed, at


@numba.njit(cache=True, nogil=True)
def _append(text: Bytes, offsets: NDArray[np.int32], data: Bytes, bounds: Bounds) -> None:
    size = int(offsets[0])
    for row in range(len(bounds)):
        start, length = bounds[row, 0], bounds[row, 1] - bounds[row, 0]
        copy(text, size, data, start, length)
        offsets[row + 1] = size = size + length


def _strings(text: Bytes, offsets: NDArray[np.int32]) -> pa.Array:
    """A copy, in which an empty cell is null. Raises `pa.ArrowInvalid` unless the text is UTF-8."""
    text, filled = text[: offsets[-1]], offsets[1:] > offsets[:-1]
    validity = None if filled.all() else pa.py_buffer(np.packbits(filled, bitorder="little"))
    array = pa.Array.from_buffers(pa.string(), len(filled), [validity, _buffer(offsets), _buffer(text)])
    if text.max(initial=0) > 127:
        array.validate(full=True)
    return array


def _buffer(values: NDArray[np.integer]) -> pa.Buffer:
    """A copy in Arrow's pool, whose memory is quicker to come by than fresh pages."""
    buffer = pa.allocate_buffer(values.nbytes)
    np.frombuffer(buffer, values.dtype)[:] = values
    return buffer
