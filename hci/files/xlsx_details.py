"""What calamine does not report of an .xlsx workbook: errors, formulas with no value, formats and the date system.

It gives the first two as empty cells. openpyxl knows them all, but would read every workbook again, slowly.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from functools import lru_cache

from hci.errors import InputError
from hci.files.currency_formats import currency_in_format
from hci.files.limits import MAX_WORKBOOK_CELLS, check_size
from hci.files.spelling import NO_STORED_VALUE, SPREADSHEET_ERRORS
from hci.files.xml_records import local_name, safe_parser

Place = tuple[int, int]
"""A row and a column, from 0."""
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d+)"[^>/]*>')
_OTHER_CELL = re.compile(rb"<(?:\w+:)?c[ >]")
_BUILT_IN: dict[str | None, str] = dict.fromkeys(["5", "6", "7", "8", "42", "44"], "$0")
"""The currency formats that a workbook may use by their number alone."""
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")


@dataclass(frozen=True)
class Details:
    unreadable: dict[Place, str] = field(default_factory=dict)
    currencies: dict[Place, str] = field(default_factory=dict)


class Package:
    def __init__(self, name: str, archive: zipfile.ZipFile) -> None:
        self._name, self._archive = name, archive
        book = self._elements("xl/workbook.xml")
        self.counts_from_1904 = _is_set(book, "workbookPr", "date1904")
        self._never_calculated = _is_set(book, "calcPr", "fullCalcOnLoad")
        targets = {own.get("Id"): own.get("Target", "") for _, _, own in self._elements("xl/_rels/workbook.xml.rels")}
        self._parts = {
            own.get("name"): posixpath.normpath(posixpath.join("/xl", targets.get(own.get("id"), "")))[1:]
            for _, tag, own in book
            if tag == "sheet"
        }
        styles = self._elements("xl/styles.xml")
        formats = _BUILT_IN | {
            own.get("numFmtId"): own.get("formatCode", "") for above, _, own in styles if above == "numFmts"
        }
        used = [formats.get(own.get("numFmtId"), "") for above, _, own in styles if above == "cellXfs"]
        self._currencies = {str(at): sign for at, code in enumerate(used) if (sign := currency_in_format(code))}

    def details(self, sheet: str) -> Details:
        content, scan = self._archive.read(self._parts[sheet]), _Scan(self._currencies)
        if self._currencies or _ERROR_OR_FORMULA.search(content):
            parser = safe_parser(self._name)
            parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
            parser.CharacterDataHandler = scan.text
            parser.ParseFile(io.BytesIO(content))
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate them on opening.
        if self._never_calculated and not scan.any_result:
            scan.found.unreadable.update(dict.fromkeys(scan.zeros, NO_STORED_VALUE))
        return scan.found

    def _elements(self, part: str) -> list[tuple[str, str, dict[str, str]]]:
        """Each element's parent, name and attributes."""
        found, above = [], [""]

        def start(tag: str, attributes: dict[str, str]) -> None:
            found.append((above[-1], local_name(tag), {local_name(key): value for key, value in attributes.items()}))
            above.append(local_name(tag))

        if part in self._archive.namelist():
            parser = safe_parser(self._name)
            parser.StartElementHandler, parser.EndElementHandler = start, lambda tag: above.pop()
            parser.Parse(self._archive.read(part), True)
        return found


def _is_set(elements: list[tuple[str, str, dict[str, str]]], element: str, flag: str) -> bool:
    return any(tag == element and own.get(flag) in ("1", "true") for _, tag, own in elements)


class _Scan:
    """One pass over a sheet. A row or a cell that states no place follows the one before."""

    def __init__(self, currencies: dict[str, str]) -> None:
        self.found, self.any_result = Details(), False
        self.zeros: list[Place] = []
        self._currencies = currencies
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._value: str | None = None
        self._is_formula = self._in_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = local_name(tag)
        if tag == "c":
            self._cell, self._value, self._is_formula = attributes, None, False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters.upper().encode()) - 1 if letters else self._column + 1
        elif tag in ("v", "is"):
            self._value, self._in_value = "", True
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = f"{self._value}{text}"

    def end(self, tag: str) -> None:
        self._in_value = False
        if local_name(tag) != "c":
            return
        place, kind, value = (self._row, self._column), self._cell.get("t"), self._value
        if kind == "e":
            self.found.unreadable[place] = value if value in SPREADSHEET_ERRORS else "#VALUE!"
        elif self._is_formula:
            if value is None or (not value and kind not in ("str", "inlineStr")):  # the result may be empty text
                self.found.unreadable[place] = NO_STORED_VALUE
            elif value == "0":
                self.zeros.append(place)
            else:
                self.any_result = True
        if value and (currency := self._currencies.get(self._cell.get("s", "0"))):
            self.found.currencies[place] = currency


def check_extent(name: str, archive: zipfile.ZipFile) -> None:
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


@lru_cache(maxsize=2_000)
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
