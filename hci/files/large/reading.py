"""Sharing a file among the cores, and putting its odd lines back in their places."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hci.files.cells import Cells
from hci.files.large.columns import Order, joined
from hci.files.large.scanning import IrregularError, Share
from hci.files.large.splitting import BLANK
from hci.files.text_survey import STRAY_BYTES
from hci.parallel import core_count, in_threads

TRIAL_BYTES = 2**18
Gather = Callable[[Iterable[tuple[int, list[str]]]], Cells]
Numbers = NDArray[np.int64]


def read_cells(
    path: Path, first_line: int, separator: str, width: int, positions: Sequence[int], gather: Gather
) -> Cells | None:
    """The columns at `positions`, or None where the file must be read another way. `gather` takes the odd lines."""
    try:
        with path.open("rb") as stream:
            shares = _scanned(path, stream, first_line, separator, width, positions)
            lines, odd_lines, places = _numbered(shares, first_line)
            spans: list[range] = []
            odd = gather(_records(stream, zip(odd_lines.tolist(), places.tolist(), strict=True), separator, spans))
        lines, order = _in_order(lines, odd.lines, spans)
        columns = in_threads(lambda position: joined(shares, position, odd.columns[position], order), positions, None)
    except (IrregularError, OverflowError, csv.Error, pa.ArrowException):
        return None
    flaws = {reason: np.isin(lines, odd.lines[rows], kind="table") for reason, rows in odd.flaws.items()}
    return Cells(lines, dict(zip(positions, columns, strict=True)), flaws)


def _scanned(
    path: Path, stream: IO[bytes], first_line: int, separator: str, width: int, positions: Sequence[int]
) -> list[Share]:
    def past_line_at(place: int) -> int:
        return min(stream.seek(place) + len(stream.readline()), size)

    if first_line == 1:  # a byte-order mark would be taken for text
        raise IrregularError
    size, cores = path.stat().st_size, core_count(None)
    start = sum(len(_line(stream)) for _ in range(first_line - 1))
    trial = Share(separator, width, positions, []).read(path, start, past_line_at(start + TRIAL_BYTES))
    coded = [position for position in positions if _codes_pay(trial.distinct(position), trial.rows)]
    plain = [position for position in positions if position not in coded]
    cuts = [start, *(past_line_at(start - 1 + (size - start) * share // cores) for share in range(1, cores)), size]
    return in_threads(lambda span: Share(separator, width, coded, plain).read(path, *span), pairwise(cuts), None)


def _codes_pay(distinct: pa.Array, rows: int) -> bool:
    """They do unless nearly all cells differ, as ids do, or many are numbers, which are as quick to parse."""
    numbers = all(re.fullmatch(r"[\d.]*", cell or "") for cell in distinct[:100].to_pylist())
    return len(distinct) < (0.25 if numbers else 0.98) * rows


def _numbered(shares: list[Share], first_line: int) -> tuple[Numbers, Numbers, Numbers]:
    """The rows' line numbers; and those of the odd lines that are not blank, with their places in the file."""
    *starts, rows = accumulate((share.rows for share in shares), initial=0)
    odd = [np.add(own, [start, 0]) for share, start in zip(shares, starts, strict=True) for own in share.odd]
    before, places = np.concatenate(odd).T
    odd_lines, lines = first_line + before + np.arange(len(before)), np.arange(first_line, first_line + rows)
    if (before < rows).any():
        lines += np.cumsum(np.bincount(before, minlength=rows)[:rows])
    return lines, odd_lines[places != BLANK], places[places != BLANK]


def _records(
    stream: IO[bytes], odd: Iterable[tuple[int, int]], separator: str, spans: list[range]
) -> Iterator[tuple[int, list[str]]]:
    """Parse from each odd line, and add the lines taken to `spans`: a quoted cell may run on over any number."""
    for line, place in odd:
        if not spans or line >= spans[-1].stop:
            stream.seek(place)
            texts = (text.decode("utf-8", STRAY_BYTES) for text in iter(lambda: _line(stream), b""))
            reader = csv.reader(texts, delimiter=separator, skipinitialspace=separator != " ")
            row = next(reader, [])
            spans.append(range(line, line + reader.line_num))
            yield line, row


def _in_order(lines: Numbers, odd_lines: Numbers, spans: list[range]) -> tuple[Numbers, Order]:
    """All rows' line numbers, rising, and which row each is. What seemed a row within a quoted cell is none."""
    if not spans:
        return lines, None
    within_cells, both = [line for span in spans for line in span[1:]], np.append(lines, odd_lines)
    if not within_cells and not (len(lines) and len(odd_lines) and odd_lines[0] < lines[-1]):
        return both, None
    order = np.flatnonzero(~np.isin(both, np.array(within_cells, np.int64), kind="table"))
    order = order[np.argsort(both[order], kind="stable")]
    return both[order], order


def _line(stream: IO[bytes]) -> bytes:
    line = stream.readline()
    if b"\r" in line.removesuffix(b"\r\n"):  # alone, it ends a line too, and the lines were counted without it
        raise IrregularError
    return line
