"""JSON Lines, an array of records, or an object with such an array inside it."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, Any

from hci.errors import InputError
from hci.files.cells import Sheet
from hci.files.grid import IsKnown
from hci.files.locating import DataFile
from hci.files.records import MAX_DEPTH, Record, chosen_list, known_names, sheet_of_records

JSON_REMARK = re.compile("(?:```|#|//)")
"""How a comment or a pasted code fence starts. No line of JSON starts so."""
_FLAW = "that are no JSON record"


def open_json(file: DataFile, text: IO[str], is_known: IsKnown, wanted: str | None) -> Sheet:
    lines = (pair for pair in enumerate(text, 1) if pair[1].strip() and not JSON_REMARK.match(pair[1].lstrip()))
    top = list(islice(lines, 2))
    if len(top) == 2 and _on_line(top[0][1]):
        return sheet_of_records(file, ((n, _on_line(line)) for n, line in chain(top, lines)), _FLAW)
    every = [*top, *lines]
    whole = _parsed("".join(line for _, line in every))
    if isinstance(whole, list):
        return sheet_of_records(file, enumerate(map(_record, whole), 1), _FLAW)
    if isinstance(whole, dict):
        lists = dict(_lists(whole))
        # A lone record may have a list of its own, such as its pictures.
        own = known_names([whole], is_known)
        if not lists or own > max(1, *(known_names(records, is_known) for records in lists.values())):
            return sheet_of_records(file, [(every[0][0], whole)], _FLAW)
        records, findings = chosen_list(file.name, lists, is_known, wanted)
        return sheet_of_records(file, enumerate(records, 1), _FLAW, findings)
    # JSON Lines whose first line is broken can be read. A document that was cut short must not be.
    numbered = [(number, _on_line(line)) for number, line in every]
    first = every[0][1].strip() if every else "["
    if first.startswith("[") or first.endswith(("[", "{")) or not any(record for _, record in numbered[-1:]):
        raise InputError(f"{file.name}: is not valid JSON. Fetch it again, or save it as JSON Lines.")
    return sheet_of_records(file, numbered, _FLAW)


def _lists(wrapper: Record, above: tuple[str, ...] = ()) -> Iterator[tuple[str, list[Record]]]:
    for name, value in wrapper.items():
        if isinstance(value, list) and any(isinstance(item, dict) for item in value):
            yield "/".join((*above, name)), list(map(_record, value))
        elif isinstance(value, dict) and len(above) < MAX_DEPTH:
            yield from _lists(value, (*above, name))


def _on_line(line: str) -> Record:
    return _record(_parsed(line.strip().rstrip(",")))


def _record(item: Any) -> Record:
    return item if isinstance(item, dict) else {}


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None
