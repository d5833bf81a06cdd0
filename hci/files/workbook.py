"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from hci.errors import InputError
from hci.files.cells import Cells, Column, Sheet, cell_text
from hci.files.grid import HEADER_SEARCH_ROWS, IsKnown, find_header
from hci.files.like_sheets import EVERY_SHEET, LikeSheets
from hci.files.limits import check_size
from hci.files.locating import DataFile
from hci.files.numbers import decimal_mark
from hci.files.spelling import NO_STORED_VALUE
from hci.files.worksheet import SAMPLE_ROWS, Worksheet
from hci.files.xlsx_details import Details, Package, check_extent
from hci.findings import Finding, note, warning


def open_workbook(file: DataFile, content: bytes, wanted: str | None, is_known: IsKnown) -> Sheet:
    with _refusing_damage(file.name):
        package = _package(file.name, content)
        every = _worksheets(file.name, content, wanted, is_known)
        sheets = _with_data(file.name, every)
        details = [package.details(sheet.name) if package else Details() for sheet in sheets]
    decimal = decimal_mark(
        {c for sheet in sheets for row in sheet.body[:SAMPLE_ROWS] for c in row if isinstance(c, str)}
    )
    for sheet, own in zip(sheets, details, strict=True):
        sheet.complete(own)
    findings = list(_unread(file.name, details, is_xlsx=package is not None))
    headers, load_cells, names = sheets[0].header.names, sheets[0].load, tuple(sheet.name for sheet in sheets)
    if len(sheets) > 1:
        like = LikeSheets(file.name, sheets, is_known)
        headers, load_cells = like.headers, like.load
        starts = ", ".join(f"'{name}' from line {at + 1:,}" for name, at in zip(names, like.offsets, strict=True))
        findings.append(note("sheet", f"{file.name}: read as one table: {starts}.", "--sheet chooses one sheet."))
        if others := [sheet.name for sheet in every if sheet not in sheets and sheet.header.known > 1 and sheet.body]:
            seen = f"{file.name}: sheets with far fewer of the expected columns were not read: {', '.join(others)}."
            findings.append(warning("sheets-unread", seen, "If they hold data, give them the others' headers."))
    elif len(every) > 1:
        findings.append(note("sheet", f"{file.name}: read from the sheet '{names[0]}'.", "--sheet chooses another."))
    check_size(file.name, columns=len(headers))
    counts_from_1904 = bool(package and package.counts_from_1904)

    def load(positions: Sequence[int]) -> Cells:
        cells = load_cells(positions)
        columns = {at: Column(column.array, counts_from_1904=counts_from_1904) for at, column in cells.columns.items()}
        return replace(cells, columns=columns)

    captions = (*names, *(title for sheet in sheets for title in sheet.header.titles))
    parts = names if len(names) > 1 else ()
    return Sheet(file.name, headers, load, file.sha256, str(file.path), decimal, tuple(findings), captions, parts)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except BaseException as error:  # a damaged workbook can make the Rust library panic, which is no Exception
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{name}: cannot be opened as a workbook ({error}). Save it again, without a password."
        ) from error


def _package(name: str, content: bytes) -> Package | None:
    if not content.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(content))
    check_extent(name, archive)
    return Package(name, archive) if "xl/workbook.xml" in archive.namelist() else None


def _worksheets(file: str, content: bytes, wanted: str | None, is_known: IsKnown) -> list[Worksheet]:
    """The sheet that is wanted, or else every visible one. Empty ones are passed over."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if not (names := [sheet.name for sheet in sheets if wanted and sheet.name.casefold() == wanted.casefold()]):
        if wanted not in (None, EVERY_SHEET):
            raise InputError(f"{file}: has no sheet '{wanted}'. Pass --sheet with one of: {book.sheet_names}.")
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    found = []
    for sheet in map(book.get_sheet_by_name, names):
        grid = sheet.to_python(skip_empty_area=False)
        if header := find_header([list(map(cell_text, row)) for row in grid[:HEADER_SEARCH_ROWS]], is_known):
            found.append(Worksheet(sheet.name, grid, header, sheet.merged_cell_ranges or []))
    return found


def _with_data(file: str, sheets: list[Worksheet]) -> list[Worksheet]:
    if not sheets:
        raise InputError(f"{file}: is empty. It needs a row of headers, and rows of data below.")
    most = max(sheet.header.known for sheet in sheets)
    rivals = [sheet for sheet in sheets if sheet.header.known >= 0.75 * most]
    return [sheet for sheet in rivals if sheet.body] or rivals[:1]


def _unread(file: str, details: list[Details], *, is_xlsx: bool) -> Iterator[Finding]:
    if not is_xlsx:
        seen = f"{file}: in this kind of workbook, error cells read as empty and currency formats are not seen."
        yield note("workbook-kind", seen, "If it has those or merged cells, save it as .xlsx.")
    if count := sum(text == NO_STORED_VALUE for own in details for text in own.unreadable.values()):
        seen = f"{file}: has formulas with no stored value, {count:,} in all."
        yield warning(
            "formula-without-value", seen, "Open it in a spreadsheet and save it, so that they are calculated."
        )
