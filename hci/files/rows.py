"""The rows of delimited text. Arrow reads each line that is one plain, whole row, and Python's parser the others.

A line's own text decides which reads it, so neither the file's size nor its encoding can change a row.
"""

import csv
import string
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from io import StringIO
from itertools import chain, compress, islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Cells, Column
from hci.files.grid import TOTAL, gather, width_rule
from hci.parallel import read_ahead

_BLOCK_CHARACTERS = 2**22
_ARROW_SEPARATORS = set(string.punctuation + " \t") - set('_"')
_MAY_BE_BLANK_OR_TOTAL = r"^\W*(?:$|\x1a|" + TOTAL.pattern.replace(r"\s", r"\W") + ")"
"""Wider than what `gather` takes for one, since Arrow's patterns know only ASCII spaces."""
_TOTAL_FURTHER_ON = r"|(?:sub|grand|sous)\W*total|zwischensumme|\Wtotals?\W*(?:$|SEPARATOR)"
_LETTERS_FURTHER_ON = (b"tot", b"umm")
"""That pattern is slow, and cannot match in a block without these."""
Row = tuple[int, list[str]]
"""The number of a row's first line, and its cells."""


def parsed_rows(name: str, lines: Iterable[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """Takes no more of `lines` than the rows that are asked for."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = first_line
    try:
        for row in reader:
            yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}: line {line} cannot be parsed ({error}). Look for a quote left open.") from error


def _blocks(text: IO[str]) -> Iterator[str]:
    """Whole lines, many at a time."""
    while block := text.read(_BLOCK_CHARACTERS):
        yield block + text.readline()


def _holds_any(octets: NDArray[np.uint8], triples: Iterable[bytes]) -> bool:
    """In either letter case. Python's own search would hold up the other threads."""
    small = octets | 0x20
    return any(((small[:-2] == a) & (small[1:-1] == b) & (small[2:] == c)).any() for a, b, c in triples)


class _Rest:
    """The lines that are left of a block. A quoted cell may draw on the blocks after it."""

    def __init__(self, later: Iterator[str]) -> None:
        self._later, self._lines = later, StringIO()

    def start(self, block: str) -> None:
        self._lines = StringIO(block, newline="")

    def of_block(self) -> list[str]:
        return self._lines.readlines()

    def readline(self) -> str:
        if line := self._lines.readline():
            return line
        self.start(next(self._later, ""))
        return self._lines.readline()


@dataclass(frozen=True)
class Layout:
    name: str
    separator: str
    width: int
    first_line: int
    sample: list[list[str]]
    """The first rows, which show what widths are usual."""

    def read(self, text: IO[str], positions: Sequence[int]) -> Cells:
        line, width_flaw = self.first_line, width_rule(self.sample, self.width)
        for _ in islice(text, line - 1):
            pass
        blocks = read_ahead(lambda block: (block, self._if_all_plain(block, positions)), _blocks(text))
        parts, rest = [gather([], positions, self.width)], _Rest(block for block, _ in blocks)
        for block, whole in blocks:
            if whole:
                parts.append(replace(whole, lines=whole.lines + line))
                line += len(whole.lines)
                continue
            rest.start(block)
            while lines := rest.of_block():
                plain = self._are_plain(pa.array(lines, pa.string()))
                odd = gather(self._odd_rows(lines, plain, line, rest), positions, self.width, width_flaw)
                if plain.any():
                    content = "".join(["\n", *compress(lines, plain.tolist())]).encode()
                    regular = Cells(np.flatnonzero(plain) + line, self._columns(content, positions))
                    parts.append(_in_order(joined([regular, odd])) if len(odd.lines) else regular)
                else:
                    parts.append(odd)
                line += len(lines)
        return joined(parts)

    def _if_all_plain(self, block: str, positions: Sequence[int]) -> Cells | None:
        """The usual block, whose lines need never become Python strings. They are numbered from 0."""
        content = ("\n" + block).encode()
        octets = np.frombuffer(content, np.uint8)
        if b"\r" in content and (octets[1:][octets[:-1] == ord("\r")] != ord("\n")).any():
            return None
        bounds = np.append(np.flatnonzero(octets[:-1] == ord("\n")) + 1, len(content))
        lines = pa.LargeStringArray.from_buffers(len(bounds) - 1, pa.py_buffer(bounds), pa.py_buffer(content))
        with_totals = _holds_any(octets, _LETTERS_FURTHER_ON)
        # Without quotes, a line is whole if it has the right number of cells, which Arrow's parser checks itself.
        if not self._are_plain(lines, taken_as_whole=b'"' not in content, with_totals=with_totals).all():
            return None
        try:
            return Cells(np.arange(len(lines)), self._columns(content, positions))
        except pa.ArrowInvalid:
            return None

    def _are_plain(
        self, lines: pa.Array, *, taken_as_whole: bool = False, with_totals: bool = True
    ) -> NDArray[np.bool_]:
        """Which lines have a cell for each header, in a form that both parsers read alike."""
        if self.separator not in _ARROW_SEPARATORS:
            return np.zeros(len(lines), bool)
        mark, padding = rf"\x{ord(self.separator):02x}", "" if self.separator == " " else " *"
        pattern = _MAY_BE_BLANK_OR_TOTAL + _TOTAL_FURTHER_ON.replace("SEPARATOR", mark) * with_totals
        doubtful = pc.match_substring_regex(lines, pattern, ignore_case=True)
        if taken_as_whole:
            return ~np.array(doubtful)
        cell = rf'(?:"(?:[^"]|"")*"|{padding}(?:[^ "{mark}][^{mark}]*)?)'
        whole = pc.match_substring_regex(lines, rf"^(?:{cell}{mark}){{{self.width - 1}}}{cell}\r?\n?$")
        return np.array(pc.and_not(whole, doubtful))

    def _columns(self, content: bytes, positions: Sequence[int]) -> dict[int, Column]:
        """`content` starts with an empty line, so that Arrow cannot take a cell's start for a byte-order mark."""
        names = [str(position) for position in range(self.width)]
        wanted = [names[position] for position in positions]
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(content) + 1, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=self.separator),
            pyarrow.csv.ConvertOptions(
                include_columns=list(dict.fromkeys(wanted)),
                column_types=dict.fromkeys(wanted, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
        return {position: Column(table[names[position]]) for position in positions}

    def _odd_rows(self, lines: list[str], plain: NDArray[np.bool_], first_line: int, rest: _Rest) -> Iterator[Row]:
        """A quoted cell may run on over more lines. They are marked as not `plain`, and `lines` grows to hold them."""
        at = 0

        def onward() -> Iterator[str]:
            nonlocal at
            while at < len(lines) or (more := rest.readline()):
                if at == len(lines):
                    lines.append(more)
                at += 1
                yield lines[at - 1]

        for start in np.flatnonzero(~plain).tolist():
            if start >= at:
                at = start
                line, row = next(parsed_rows(self.name, onward(), self.separator, first_line + start))
                if at > start + 1:
                    plain[start:at] = False
                    self._refuse_swallowed_rows(line, row)
                yield line, row

    def _refuse_swallowed_rows(self, line: int, row: list[str]) -> None:
        for cell in row:
            later = cell.splitlines()[1:]
            whole_rows = sum(part.count(self.separator) == self.width - 1 for part in later)
            if whole_rows > len(later) / 2 and (self.width > 3 or len(row) != self.width or whole_rows > 3):
                raise InputError(
                    f"{self.name}: a quote opens on line {line} and swallows the rows after it. "
                    "Close or remove that quote."
                )


def joined(parts: list[Cells]) -> Cells:
    columns = {
        position: Column(pa.chunked_array([c for part in parts for c in part.columns[position].array.chunks], "string"))
        for position in parts[0].columns
    }
    flaws = {
        reason: np.concatenate([part.flaws.get(reason, np.zeros(len(part.lines), bool)) for part in parts])
        for reason in dict.fromkeys(chain.from_iterable(part.flaws for part in parts))
    }
    return Cells(np.concatenate([part.lines for part in parts]), columns, flaws)


def _in_order(cells: Cells) -> Cells:
    order = np.argsort(cells.lines, kind="stable")
    columns = {position: column.take(order) for position, column in cells.columns.items()}
    return Cells(cells.lines[order], columns, {reason: rows[order] for reason, rows in cells.flaws.items()})
