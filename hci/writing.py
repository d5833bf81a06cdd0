"""Writing files: never half-written, and with users' text kept as text in a spreadsheet."""

import os
import re
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from hci.errors import InputError

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_PLAIN_NUMBER = re.compile(r"-\d+(\.\d+)?")


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run. The reader takes it off again.

    >>> as_text("=1+1"), as_text("-12.5"), as_text(-3)
    ("'=1+1", '-12.5', -3)
    """
    if isinstance(cell, str) and _FORMULA.match(cell) and not _PLAIN_NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def unused_name(name: str, taken: Collection[str]) -> str:
    """What to call a column of ours beside the user's fields, none of which may lose its name.

    >>> unused_name("file", ["price"]), unused_name("file", ["file"])
    ('file', 'file (hci)')
    """
    return unused_name(f"{name} (hci)", taken) if name in taken else name


def to_csv(frame: pd.DataFrame, decimals: int | None = None) -> str:
    """The one way that a table becomes CSV. Numbers are written in full unless `decimals` is given."""
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if not (pd.api.types.is_numeric_dtype(dtype) or pd.api.types.is_datetime64_any_dtype(dtype)):
            safe.isetitem(position, _escaped(frame.iloc[:, position]))
    safe.columns = [as_text(name) for name in frame.columns]
    # With CRLF as the terminator a lone carriage return in a cell is quoted too, so it cannot start a new row.
    text: str = safe.to_csv(index=False, lineterminator="\r\n", float_format=decimals and f"%.{decimals}f")
    return text.replace("\r\n", "\n")


def _escaped(column: pd.Series) -> pd.Series:
    cells = column.astype(object)
    risky = column.astype("str").str.match(_FORMULA.pattern, na=False)
    return cells.mask(risky, cells[risky].map(as_text))


def write_csv(frame: pd.DataFrame, path: str | Path, decimals: int | None = None) -> None:
    write_file(path, to_csv(frame, decimals))


def write_file(path: str | Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of `path` only once it is whole."""
    target = Path(path).absolute()
    draft = target.parent / f".{target.name}.{secrets.token_hex(4)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from error
