"""CSV and its relatives. A large file has a reader of its own, Arrow reads a regular one, and Python the rest."""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from itertools import dropwhile, islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet
from hci.files.grid import TOTAL, Header, IsKnown, find_header, gather, width_rule
from hci.files.limits import MAX_LINE_BYTES, check_size
from hci.files.locating import DataFile
from hci.files.numbers import decimal_mark
from hci.files.text_survey import STRAY_BYTES, Survey

SEPARATORS = ",;\t|~^: "
_COMMON_SEPARATORS = 4
_SAMPLE_ROWS = 400
_BLOCK_BYTES = 2**22
_SAMPLE_CHARACTERS = 2**20
_MANY_LINES = 200_000
"""Below this, loading the compiled reader takes longer than it saves."""


@contextmanager
def open_text(file: DataFile, encoding: str) -> Iterator[IO[str]]:
    with file.open() as stream:
        codec, errors = ("utf-8-sig", STRAY_BYTES) if encoding == "utf-8" else (encoding, "replace")
        yield io.TextIOWrapper(stream, codec, errors, newline="")


def open_delimited(file: DataFile, survey: Survey, is_known: IsKnown) -> Sheet:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    with open_text(file, survey.encoding) as text:
        top = _first_lines(text)
    separator, header, rows = _choose_separator(file.name, top, is_known)
    body = [row for _, row in rows[header.position + 1 :]]
    first_line = rows[header.position + 1][0] if body else len(top) + 1
    padded_quotes = any(f'{separator} "' in line for line in top)
    layout = _Layout(file, survey, separator, len(header.names), first_line, body, padded_quotes)
    # Where commas part the cells, the decimal mark is a point unless the cells show otherwise.
    decimal = decimal_mark({cell for row in body[:200] for cell in row}) or ("point" if separator == "," else None)
    return Sheet(
        file.name,
        header.names,
        layout.load,
        file.sha256,
        str(file.path),
        decimal,
        findings=survey.findings,
        captions=header.titles,
    )


def _first_lines(text: IO[str]) -> list[str]:
    lines, size = [], 0
    for line in islice(text, _SAMPLE_ROWS):
        lines.append(line)
        if (size := size + len(line)) >= _SAMPLE_CHARACTERS:
            break
    return lines


def _numbered_rows(name: str, lines: Sequence[str] | IO[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}: line {line} cannot be parsed ({error}). Look for a quote left open.") from error


def _choose_separator(name: str, top: list[str], is_known: IsKnown) -> tuple[str, Header, list[tuple[int, list[str]]]]:
    declared = re.fullmatch(r'"?sep=([^"\r\n])"?\s*', top[0]) if top else None
    trials: list[tuple[tuple[int, bool, int, int], str, Header, list[tuple[int, list[str]]]]] = []
    for rank, separator in enumerate(declared[1] if declared else SEPARATORS):
        rows = list(_numbered_rows(name, ["\n", *top[1:]] if declared else top, separator))
        widths = Counter(len(row) for _, row in rows if row)
        if not widths:
            continue
        width, count = widths.most_common(1)[0]
        if rank < _COMMON_SEPARATORS:
            check_size(name, columns=max(width, len(rows[0][1])))
        elif trials and max(trial[0][:2] for trial in trials) >= (2, True):
            break
        header = find_header([row for _, row in rows], is_known)
        if header and (rank < _COMMON_SEPARATORS or (header.known > 1 and count == widths.total())):
            trials.append(((header.known, len(header.names) > 1, count, width), separator, header, rows))
    if not trials:
        raise InputError(f"{name}: is empty. It needs a row of headers, and rows of data below.")
    _, separator, header, rows = max(trials, key=lambda trial: trial[0])
    check_size(name, columns=len(header.names))
    return separator, header, rows


@dataclass(frozen=True)
class _Layout:
    file: DataFile
    survey: Survey
    separator: str
    width: int
    first_line: int
    sample: list[list[str]]
    padded_quotes: bool

    def load(self, positions: Sequence[int]) -> Cells:
        return self._load_large(positions) or self._load_regular(positions) or self._load_by_line(positions)

    def _load_large(self, positions: Sequence[int]) -> Cells | None:
        plain = self.survey.encoding == "utf-8" and self.separator.isascii() and self.file.is_plain()
        whole_rows = sum(len(row) == self.width for row in self.sample)
        suits = plain and positions and whole_rows > len(self.sample) / 4 and not self.padded_quotes
        if not suits or self.survey.lines < _MANY_LINES or sys.byteorder != "little":
            return None
        from hci.files.large.reading import read_cells

        gather_odd = partial(self._gather, positions=positions)
        cells = read_cells(self.file.path, self.first_line, self.separator, self.width, positions, gather_odd)
        return None if cells is None or _has_blank_row(cells) else cells

    def _load_regular(self, positions: Sequence[int]) -> Cells | None:
        """None unless every line turns out to be one whole row, which also makes the line numbers certain."""
        first_cells = (
            line.strip(f' "{self.separator}').split(self.separator)[0] for line in self.survey.tail.split("\n")
        )
        if (
            not (positions and self.sample)
            or self.padded_quotes
            or any(TOTAL.fullmatch(c.strip('"')) for c in first_cells)
        ):
            return None
        if any(len(row) != self.width for row in self.sample[:-1]):
            return None
        names = [str(position) for position in range(self.width)]
        try:
            with pa.OSFile(str(self.file.path)) if self.file.is_plain() else self.file.open() as stream:
                table = pyarrow.csv.read_csv(
                    stream,
                    pyarrow.csv.ReadOptions(
                        block_size=_BLOCK_BYTES,
                        column_names=names,
                        skip_rows=self.first_line - 1,
                        encoding=self.survey.encoding,
                    ),
                    pyarrow.csv.ParseOptions(delimiter=self.separator),
                    pyarrow.csv.ConvertOptions(
                        include_columns=[names[position] for position in positions],
                        column_types={names[position]: self._storage(position) for position in positions},
                        null_values=[""],
                        strings_can_be_null=True,
                    ),
                )
        except (pa.ArrowException, UnicodeError):
            return None
        columns = {position: Column(table[names[position]]) for position in positions}
        cells = Cells(np.arange(len(table)) + self.first_line, columns)
        return None if len(table) != self.survey.lines - self.first_line + 1 or _has_blank_row(cells) else cells

    def _storage(self, position: int) -> pa.DataType:
        """A dictionary pays unless nearly every cell differs, as ids and prices do."""
        repeats = len({row[position] for row in self.sample[:-1]}) < 0.8 * len(self.sample)
        return pa.dictionary(pa.int32(), pa.string()) if repeats else pa.string()

    def _load_by_line(self, positions: Sequence[int]) -> Cells:
        with open_text(self.file, self.survey.encoding) as text:
            rows = _numbered_rows(self.file.name, text, self.separator)
            return self._gather(dropwhile(lambda numbered: numbered[0] < self.first_line, rows), positions)

    def _gather(self, rows: Iterable[tuple[int, list[str]]], positions: Sequence[int]) -> Cells:
        return gather(self._checked(rows), positions, self.width, width_rule(self.sample, self.width))

    def _checked(self, rows: Iterable[tuple[int, list[str]]]) -> Iterator[tuple[int, list[str]]]:
        for line, row in rows:
            if "\n" in (joined := "".join(row)) or "\r" in joined:
                self._refuse_swallowed_rows(line, row)
            yield line, row

    def _refuse_swallowed_rows(self, line: int, row: list[str]) -> None:
        for cell in row:
            later = cell.splitlines()[1:]
            whole_rows = sum(part.count(self.separator) == self.width - 1 for part in later)
            if whole_rows > len(later) / 2 and (self.width > 3 or len(row) != self.width or whole_rows > 3):
                raise InputError(
                    f"{self.file.name}: a quote opens on line {line} and swallows the rows after it. "
                    "Close or remove that quote."
                )


def _has_blank_row(cells: Cells) -> bool:
    """Only its other columns could show whether it is a row at all. One with a flaw is known to be."""
    columns = [column.array for column in cells.columns.values()]
    if any(column.null_count == 0 for column in columns):
        return False
    blank = reduce(pc.and_, (column.is_null() for column in columns))
    return bool((np.asarray(blank) & ~np.logical_or.reduce([*cells.flaws.values(), np.zeros(len(blank), bool)])).any())
