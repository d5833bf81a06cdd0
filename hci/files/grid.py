"""Rows of text, as a person laid them out: finding the header, and gathering the rows under it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa

from hci.files.cells import Cells, Column
from hci.files.spelling import tidy

HEADER_SEARCH_ROWS = 100
TOTAL = re.compile(r"(grand\s*|sub[\s-]*)?totals?\s*:?|average|sum|summe|razem", re.IGNORECASE)
_SUBTOTAL = re.compile(r"(grand\s*|sub[\s-]*)totals?\s*:?|zwischensumme|sous-total", re.IGNORECASE)
_NAMED_TOTAL = re.compile(r"(grand\s*|sub[\s-]*)?totals?[\s:(-].*|.*\s(sub-?)?totals?\s*:?", re.IGNORECASE)
_BATCH_ROWS = 300
"""So few that they are gone before the garbage collector has looked at them twice."""
IsKnown = Callable[[str], bool]


@dataclass(frozen=True)
class Header:
    position: int
    names: list[str]
    known: int
    """How many of its cells are headers that the reader expects."""
    titles: tuple[str, ...] = ()
    """The filled cells above it."""


def find_header(rows: Sequence[Sequence[str]], is_known: IsKnown) -> Header | None:
    """The row with the most expected headers, or else the first that is as wide as the table."""
    top = [[tidy(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]]
    filled = [sum(map(bool, row)) for row in top]
    if not any(filled):
        return None
    usual = float(np.median([count for count in filled if count]))
    wide = [position for position, count in enumerate(filled) if count > usual / 2]
    known = {position: sum(is_known(cell) for cell in set(top[position]) if cell) for position in wide}
    position = max(wide, key=lambda position: known[position])
    # One expected word lower down is more likely a value, such as a work titled "Price", than the header.
    if known[position] < 2 and filled[wide[0]] >= usual:
        position = wide[0]
    above, below = (
        top[near] if 0 <= near < len(top) and not re.search(r"\d", "".join(top[near])) else []
        for near in (position - 1, position + 1)
    )
    names = [
        _whole_name(upper, name, lower, is_known)
        for name, upper, lower in islice(zip_longest(top[position], above, below, fillvalue=""), len(top[position]))
    ]
    return Header(position, names, known[position], tuple(cell for row in top[:position] for cell in row if cell))


def _whole_name(above: str, name: str, below: str, is_known: IsKnown) -> str:
    """Join a header that runs over two rows, such as "Price" over "per carat"."""
    for extra, joined in ((below, f"{name} {below}"), (above, f"{above} {name}")):
        if re.search(r"\w", extra) and is_known(joined):
            return joined.strip()
    return name


def width_rule(rows: Sequence[Sequence[str]], width: int) -> Callable[[Sequence[str]], str | None]:
    """Tell harmless trailing separators from a row whose cells have slipped under the wrong headers."""
    widths = Counter(len(row) for row in rows if any(row))
    usual = {size for size, count in widths.items() if count > 1 and count >= widths.total() / 5}
    last_is_always_filled = all(row[-1].strip() for row in rows if any(row) and len(row) <= width)
    ends_are_trimmed = last_is_always_filled and sum(n for size, n in widths.items() if size < width) > 2

    def flaw(row: Sequence[str]) -> str | None:
        if len(row) < width:
            return None if len(row) in usual or ends_are_trimmed else "with fewer cells than the header"
        harmless = not "".join(row[width:]).strip() and (len(row) in usual or last_is_always_filled)
        return None if harmless else "with more cells than the header"

    return flaw


def gather(
    rows: Iterable[tuple[int, Sequence[str]]],
    positions: Sequence[int],
    width: int,
    width_flaw: Callable[[Sequence[str]], str | None] = lambda row: None,
) -> Cells:
    """Turn numbered rows into columns. Blank rows are no rows."""
    lines: list[int] = []
    flawed: dict[str, list[int]] = {}
    chunks: dict[int, list[pa.Array]] = {position: [] for position in positions}
    remaining = iter(rows)
    while numbered := list(islice(remaining, _BATCH_ROWS)):
        batch = []
        for line, row in numbered:
            first = next((cell.strip() for cell in row if cell and not cell.isspace()), "")
            if not first or first == "\x1a":  # DOS ends a file with Ctrl-Z
                continue
            flaw = width_flaw(row) if len(row) != width else None
            if _sums_up(row, first, width):
                flaw = "that sum up other rows"
            if flaw:
                flawed.setdefault(flaw, []).append(len(lines))
            lines.append(line)
            batch.append(row if len(row) >= width else [*row, *[""] * (width - len(row))])
        for position, column in chunks.items():
            column.append(pa.array([row[position] or None for row in batch], pa.string()))
    flaws = {reason: np.isin(np.arange(len(lines)), at) for reason, at in flawed.items()}
    columns = {position: Column(pa.chunked_array(_merged(column), pa.string())) for position, column in chunks.items()}
    return Cells(np.array(lines, dtype=np.int64), columns, flaws)


def _sums_up(row: Sequence[str], first: str, width: int) -> bool:
    """A work may be titled "Total Recall", so the less plain the label, the emptier the row must be."""
    joined = "".join(row).lower()
    if "total" not in joined and "summe" not in joined and not TOTAL.fullmatch(first):
        return False
    cells = [cell.strip() for cell in row]
    if any(map(_SUBTOTAL.fullmatch, cells)):
        return True
    has_gaps = len(row) < width or not all(cells[:width])
    words = [cell for cell in cells if re.search(r"[^\W\d_]{4}", cell)]
    return has_gaps and bool(TOTAL.fullmatch(first) or (words == [first] and _NAMED_TOTAL.fullmatch(first)))


def _merged(chunks: list[pa.Array]) -> list[pa.Array]:
    return [pa.concat_arrays(chunks[start : start + 100]) for start in range(0, len(chunks), 100)]
