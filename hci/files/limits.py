"""The sizes past which input is refused, before it can exhaust the machine."""

from hci.errors import InputError

MAX_ROWS = 50_000_000
MAX_COLUMNS = 1_000
MAX_BYTES = 8 * 2**30
MAX_LINE_BYTES = 4 * 2**20
MAX_HEADER_CHARACTERS = 500
"""A longer header is cut, since the time to match one grows with the square of its length."""
MAX_WORKBOOK_CELLS = 25_000_000
"""A workbook's sheet is held in memory whole, empty cells included."""


def check_size(name: str, *, rows: int = 0, columns: int = 0, unpacked: int = 0) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{name}: has more rows than the limit of {MAX_ROWS:,}. Split it into several files.")
    if columns > MAX_COLUMNS:
        raise InputError(f"{name}: has {columns:,} columns; the limit is {MAX_COLUMNS:,}. Remove the unneeded ones.")
    if unpacked > MAX_BYTES:
        raise InputError(
            f"{name}: unpacks to more than the limit of {MAX_BYTES >> 30} GiB. Split it into several files."
        )
