"""Flat XML: one repeated element, whose attributes and children are the columns."""

import codecs
import re
from collections import defaultdict
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.grid import IsKnown
from hci.files.locating import DataFile
from hci.files.records import MAX_DEPTH, Record, chosen_list, sheet_of_records


def safe_parser(name: str) -> expat.XMLParserType:
    """Only a DOCTYPE can declare an entity, so with it refused there is nothing to expand or fetch."""

    def refuse(*_: object) -> NoReturn:
        raise InputError(
            f"{name}: has a DOCTYPE, and hci never expands or fetches XML entities. Remove it, or save the file as CSV."
        )

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.buffer_text = True
    return parser


def local_name(name: str) -> str:
    return name.rpartition(":")[2]


def encoding_in_prolog(opening: str) -> str | None:
    """UTF is left to the bytes, since many exports declare it falsely."""
    found = re.match(r"<\?xml[^>]*encoding\s*=\s*[\"']((?!utf)[\w-]+)", opening, re.IGNORECASE)
    try:
        return codecs.lookup(found[1]).name if found and b"<".decode(found[1]) == "<" else None
    except (LookupError, ValueError):
        return None


def open_xml(file: DataFile, text: IO[str], is_known: IsKnown, wanted: str | None) -> Sheet:
    """Records are numbered from 1, since they may all be on one line."""
    builder, parser = TreeBuilder(), safe_parser(file.name)
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.read().lstrip("\ufeff \t\r\n"), True)
    except expat.ExpatError as error:
        raise InputError(f"{file.name}: is not valid XML ({error}). Fetch it again, or save it as CSV.") from error
    root = builder.close()
    if local_name(root.tag) == "Workbook" or not (lists := _lists(root)):
        raise InputError(f"{file.name}: is XML, but no flat list of records. Save it as CSV or .xlsx.")
    records, findings = chosen_list(file.name, lists, is_known, wanted)
    return sheet_of_records(file, enumerate(records, 1), "that are an empty XML record", findings)


def _lists(root: Element) -> dict[str, list[Record]]:
    """Elements with at least two values, by their path. Those under several parents make one list."""
    lists: dict[str, list[Record]] = {}
    level = {"": [root]}
    for _ in range(MAX_DEPTH):
        below = defaultdict(list)
        for path, parents in level.items():
            for child in (child for parent in parents for child in parent):
                below[f"{path}/{local_name(child.tag)}".lstrip("/")].append(child)
        level = {path: same for path, same in below.items() if any(len(one) or len(one.attrib) > 1 for one in same)}
        for path, same in level.items():
            records = list(map(_record, same))
            if any(len(record) > 1 for record in records):
                lists[path] = records
    return lists


def _record(element: Element) -> Record:
    record, texts = _attributes(element), defaultdict(list)
    for child in element:
        if not len(child):
            name, own = local_name(child.tag), _attributes(child)
            if len(own) == 1 and (label := own.get("name")):  # <field name="price">
                name, own = label, {}
            text = (child.text or "").strip()
            # <price currency="GBP"> is read as a cell with its currency, since another amount may have another.
            texts[name].append(f"{text} {own.pop('currency')}" if text and "currency" in own else text)
            record |= {f"{name} {key}": value for key, value in own.items()}
    return record | {name: " / ".join(filter(None, own)) for name, own in texts.items()}


def _attributes(element: Element) -> Record:
    return {local_name(key): value for key, value in element.items() if not key.startswith(("xmlns", "xsi:"))}
