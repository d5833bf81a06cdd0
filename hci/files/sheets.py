"""Opening any table, by what its bytes are and not by what it is called."""

import re
from collections.abc import Iterable
from dataclasses import replace

from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.delimited import open_delimited, open_text
from hci.files.grid import IsKnown
from hci.files.json_records import JSON_REMARK, open_json
from hci.files.like_sheets import which_sheet
from hci.files.limits import check_size
from hci.files.locating import DataFile, Input, Located, NamedFrame, locate_one
from hci.files.spelling import header_key
from hci.files.text_survey import Survey, declared_encoding, survey
from hci.files.typed_tables import open_frame, open_parquet
from hci.files.workbook import open_workbook
from hci.files.xml_records import encoding_in_prolog, open_xml
from hci.parallel import ahead

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WEB_PAGE = re.compile(r"(<\?xml[^>]*>\s*)?<(!doctype\s+html|html|head|body|meta|div|table[^>]*>\s*<t[rhb])", re.I)
_XML = re.compile(r"<(\?xml|!--|!DOCTYPE|[^\W\d][\w:.-]*(\s+[\w:.-]+\s*=|\s*>\s*<))")
"""Narrow enough to pass over a CSV with headers such as <DATE>,<PRICE>."""


def open_sheet(
    source: Input | Located,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    known: Iterable[str] | IsKnown = (),
    like_sheets: bool = False,
) -> Sheet:
    """`known` are the headers to expect, which show the header row, the separator and the workbook's sheet.

    With `like_sheets`, sheets with the same columns are joined unasked, and the caller judges `Sheet.parts`.
    """
    found = locate_one(source)
    if isinstance(found, Sheet):
        return found
    if isinstance(found, NamedFrame):
        return open_frame(found)
    is_known = known if callable(known) else _among(known)
    with found.open() as stream:
        start = stream.read(4096)
    if start.startswith(_WORKBOOK_MARKS):
        book = open_workbook(found, _content(found), sheet, is_known)
        if book.parts and not like_sheets and sheet is None:
            raise InputError(which_sheet(book))
        return book
    if start.startswith(b"PAR1"):
        return open_parquet(found, None if found.is_plain() else _content(found))
    if re.match(rb"\x80[\x02-\x05]", start):
        raise InputError(f"{found.name}: is a Python pickle, which could run code. Save it as CSV or Parquet.")
    declared = declared_encoding(found.name, start, encoding)
    try:
        opening = start.decode(declared or "utf-8", "replace").lstrip("\ufeff \t\r\n")
        if _WEB_PAGE.match(opening):
            raise InputError(f"{found.name}: is a web page. Open it in a spreadsheet and save it as CSV or .xlsx.")
        if _XML.match(opening):
            surveyed = survey(found, declared or encoding_in_prolog(opening), one_line_allowed=True)
            with open_text(found, surveyed.encoding) as text:
                return _with(open_xml(found, text, is_known, sheet), surveyed)
        opening = re.sub(rf"^({JSON_REMARK.pattern}.*\n\s*)+", "", opening)
        if re.match(r'(\[\s*)?\{\s*"', opening):
            surveyed = survey(found, declared, one_line_allowed=True)
            with open_text(found, surveyed.encoding) as text:
                return _with(open_json(found, text, is_known, sheet), surveyed)
        sha256 = ahead(found.sha256)  # on the core that the survey leaves idle
        return replace(open_delimited(found, survey(found, declared), is_known), sha256=sha256)
    except UnicodeError as error:
        raise InputError(f"{found.name}: is not {declared} text ({error}). Check --encoding.") from error


def _with(sheet: Sheet, surveyed: Survey) -> Sheet:
    return replace(sheet, findings=(*surveyed.findings, *sheet.findings))


def _among(headers: Iterable[str]) -> IsKnown:
    keys = {header_key(header) for header in headers}
    return lambda header: header_key(header) in keys


def _content(file: DataFile) -> bytes:
    """Measured before it is held, since a small archive may unpack to any size."""
    size = 0
    with file.open() as stream:
        while chunk := stream.read(2**22):
            size += len(chunk)
            check_size(file.name, unpacked=size)
    with file.open() as stream:
        return stream.read()
