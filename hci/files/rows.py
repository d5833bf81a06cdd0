"""The rows of delimited text. Arrow reads each line that is one plain, whole row, and Python's parser the others.

A line's own text decides which reads it, so neither the file's size nor its encoding can change a row.
"""

import csv
import string
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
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

_BLOCK_CHARACTERS = 2**22
_ARROW_SEPARATORS = set(string.punctuation + " \t") - set('_"')
_MAY_BE_BLANK_OR_TOTAL = r"^\W*(?:$|\x1a|" + TOTAL.pattern.replace(r"\s", r"\W") + ")"
_MAY_BE_BLANK_OR_TOTAL += r"|(?:sub|grand|sous)\W*total|zwischensumme|\Wtotals?\W*(?:$|SEPARATOR)"
"""Wider than what `gather` takes for one, since Arrow's patterns know only ASCII spaces."""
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
        parts = [gather([], positions, self.width)]
        while lines := text.readlines(_BLOCK_CHARACTERS):
            plain = self._are_plain(lines)
            odd = gather(self._odd_rows(lines, plain, line, text), positions, self.width, width_flaw)
            if plain.any():
                regular = Cells(np.flatnonzero(plain) + line, self._columns(compress(lines, plain.tolist()), positions))
                parts.append(_in_order(joined([regular, odd])) if len(odd.lines) else regular)
            else:
                parts.append(odd)
            line += len(lines)
        return joined(parts)

    def _are_plain(self, lines: list[str]) -> NDArray[np.bool_]:
        """Which lines have a cell for each header, in a form that both parsers read alike."""
        if self.separator not in _ARROW_SEPARATORS:
            return np.zeros(len(lines), bool)
        mark, padding = rf"\x{ord(self.separator):02x}", "" if self.separator == " " else " *"
        cell = rf'(?:"(?:[^"]|"")*"|{padding}(?:[^ "{mark}][^{mark}]*)?)'
        texts = pa.array(lines, pa.string())
        whole = pc.match_substring_regex(texts, rf"^(?:{cell}{mark}){{{self.width - 1}}}{cell}\r?\n?$")
        doubtful = pc.match_substring_regex(texts, _MAY_BE_BLANK_OR_TOTAL.replace("SEPARATOR", mark), ignore_case=True)
        return np.array(pc.and_not(whole, doubtful))

    def _columns(self, lines: Iterable[str], positions: Sequence[int]) -> dict[int, Column]:
        names = [str(position) for position in range(self.width)]
        wanted = [names[position] for position in positions]
        # Arrow skips the empty line, which keeps it from taking the first cell's start for a byte-order mark.
        content = "".join(["\n", *lines]).encode()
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

    def _odd_rows(self, lines: list[str], plain: NDArray[np.bool_], first_line: int, rest: IO[str]) -> Iterator[Row]:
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
