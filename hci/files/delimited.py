"""CSV and its relatives: finding the separator and the header."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import IO

from hci.errors import InputError
from hci.files.cells import Cells, Sheet
from hci.files.grid import Header, IsKnown, find_header
from hci.files.limits import MAX_LINE_BYTES, check_size
from hci.files.locating import DataFile
from hci.files.numbers import decimal_mark
from hci.files.rows import Layout, Row, parsed_rows
from hci.files.text_survey import STRAY_BYTES, Survey

SEPARATORS = ",;\t|~^: "
_COMMON_SEPARATORS = 4
_SAMPLE_ROWS = 400
_SAMPLE_CHARACTERS = 2**20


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
    layout = Layout(file.name, separator, len(header.names), first_line, body)

    def load(positions: Sequence[int]) -> Cells:
        with open_text(file, survey.encoding) as text:
            return layout.read(text, positions)

    # Where the delimiter is a comma, the decimal mark is a point unless the cells show otherwise.
    decimal = decimal_mark({cell for row in body[:200] for cell in row}) or ("point" if separator == "," else None)
    return Sheet(
        file.name,
        header.names,
        load,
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


def _choose_separator(name: str, top: list[str], is_known: IsKnown) -> tuple[str, Header, list[Row]]:
    declared = re.fullmatch(r'"?sep=([^"\r\n])"?\s*', top[0]) if top else None
    trials: list[tuple[tuple[int, bool, int, int], str, Header, list[Row]]] = []
    for rank, separator in enumerate(declared[1] if declared else SEPARATORS):
        rows = list(parsed_rows(name, ["\n", *top[1:]] if declared else top, separator))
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
