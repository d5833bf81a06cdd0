"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Sequence

from hci.errors import InputError
from hci.files.cells import Cells, Sheet, cell_text
from hci.files.grid import HEADER_SEARCH_ROWS, Header, IsKnown, find_header, gather
from hci.files.limits import MAX_WORKBOOK_CELLS, check_size
from hci.files.locating import DataFile
from hci.files.numbers import decimal_mark
from hci.findings import note

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_OTHER_CELL = re.compile(rb"<(?:\w+:)?c[ >]")


def open_workbook(file: DataFile, content: bytes, wanted: str | None, is_known: IsKnown) -> Sheet:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if content.startswith(b"PK"):
            _check_extent(file.name, zipfile.ZipFile(io.BytesIO(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        elif not (names := [sheet.name for sheet in sheets if sheet.name.casefold() == wanted.casefold()]):
            raise InputError(f"{file.name}: has no sheet '{wanted}'. Pass --sheet with one of: {book.sheet_names}.")
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except InputError:
        raise
    except BaseException as error:  # a damaged workbook can make the Rust library panic, which is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file.name}: cannot be opened as a workbook ({error}). Save it again, without a password."
        ) from error
    name, header = _choose_sheet(file.name, grids, is_known)
    check_size(file.name, columns=len(header.names))
    body = grids[name][header.position + 1 :]

    def load(positions: Sequence[int]) -> Cells:
        rows = ((line, list(map(cell_text, row))) for line, row in enumerate(body, header.position + 2))
        return gather(rows, positions, len(header.names))

    decimal = decimal_mark({cell for row in body[:200] for cell in row if isinstance(cell, str)})
    chosen = note("sheet", f"{file.name}: read from the sheet '{name}'.", "--sheet chooses another.")
    findings = (chosen,) if len(grids) > 1 else ()
    return Sheet(
        file.name, header.names, load, file.sha256, str(file.path), decimal, findings, captions=(name, *header.titles)
    )


def _choose_sheet(file: str, grids: dict[str, list[list]], is_known: IsKnown) -> tuple[str, Header]:
    found = {
        name: header
        for name, grid in grids.items()
        if (header := find_header([list(map(cell_text, row)) for row in grid[:HEADER_SEARCH_ROWS]], is_known))
    }
    if not found:
        raise InputError(f"{file}: is empty. It needs a row of headers, and rows of data below.")
    most = max(header.known for header in found.values())
    rivals = [name for name, header in found.items() if header.known >= 0.75 * most]
    rivals = [name for name in rivals if len(grids[name]) > found[name].position + 1] or rivals[:1]
    if len(rivals) > 1:
        raise InputError(f"{file}: several sheets could hold the data: {', '.join(rivals)}. Choose one with --sheet.")
    return rivals[0], found[rivals[0]]


def _check_extent(name: str, archive: zipfile.ZipFile) -> None:
    """One far-off cell makes a sheet of a few bytes take gigabytes, so look before loading."""
    check_size(name, unpacked=sum(member.file_size for member in archive.infolist()))
    for member in archive.namelist():
        if not (member.startswith("xl/worksheets/") and member.endswith(".xml")):
            continue
        rows = columns = cells = 0
        with archive.open(member) as stream:
            overlap = b""
            while chunk := stream.read(2**22):
                if found := _FILLED_CELL.findall(overlap + chunk):
                    letters, numbers = zip(*found, strict=True)
                    columns = max(columns, *map(_column_number, set(letters)))
                    rows = max(rows, *map(int, set(numbers)))
                cells += len(found) or len(_OTHER_CELL.findall(chunk))
                overlap = chunk[-100:]
                check_size(name, columns=columns)
                if max(rows * columns, cells) > MAX_WORKBOOK_CELLS:
                    raise InputError(
                        f"{name}: a sheet spans more than the limit of {MAX_WORKBOOK_CELLS:,} cells. "
                        "Delete stray far-off cells, or save it as CSV."
                    )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
