"""Messages are written with the command line's flags. In Python, each is shown as its keyword."""

import re
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType

_KEYWORDS = {"column": "columns", "from": "since", "artist": "artists", "house": "houses", "set": "only_sets"}
"""Those that differ from their flag by more than an underscore."""
_SWITCHES = {"core", "drop-scattered", "log", "overwrite", "pool", "refit"}
_TABLES = {
    "column": r"'([^'=]+)=([^']*)'|([^\s=]+)=(\S*\w)",
    "means": r"([^\s:]+:[^=\n]+)=(.*?\w)(?=[.,]?$|[.,] )",
    "accept": r'(\S+) --reason "([^"]*)"',
}
"""The keywords that take a dict, and how their flags give a key and its value."""
_NO_KEYWORD = {"comparables", "findings", "format", "help", "no-track", "publish", "rejected", "strict"}
_FLAG = re.compile(r"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?![\w-])")
_VALUE = re.compile(r"[\w-]+(?:[.,]\w+)*(?=[.,]?$|[.,;:] | or )", re.MULTILINE)
_PROSE = {"apply", "needs", "names", "out", "by", "instead", "too", "with", "alone", "again"}
"""Words that follow a flag at the end of a clause, and are not its value."""


def in_keywords(message: str) -> str:
    """A flag is rewritten only where hci wrote it, and never in a file's name, a header or a cell."""
    if "--" not in message:
        return message
    pieces, done = [], 0
    for flag, value_follows in sorted(_own_flags(message).items()):
        found = _FLAG.match(message, flag)
        in_command = message.count("`", 0, flag) % 2
        if found and flag >= done and not in_command and found[1] not in _NO_KEYWORD:
            keyword, length = _as_keyword(found[1], message[found.end() :], value_follows)
            pieces += [message[done:flag], keyword]
            done = found.end() + length
    return "".join([*pieces, message[done:]])


def _as_keyword(flag: str, rest: str, value_follows: bool) -> tuple[str, int]:
    """The keyword, with the value that `rest` starts with, and how much of `rest` that is."""
    name = _KEYWORDS.get(flag, flag.replace("-", "_"))
    if flag in _SWITCHES:
        return f"`{name}=True`", 0
    if flag == "show" and (table := re.match(r" (\w+)", rest)):
        return f'`.tables["{table[1]}"]`', table.end()
    if flag in _TABLES:
        if pair := re.match(f" (?:{_TABLES[flag]})", rest, re.MULTILINE):
            key, given = (part for part in pair.groups() if part is not None)
            return f'`{name}={{"{key}": "{given}"}}`', pair.end()
    elif rest.startswith(" ") and (value := _VALUE.match(rest, 1)) and value[0] not in _PROSE:
        is_number = re.fullmatch(r"\d{1,3}(\.\d+)?", value[0])
        return f"`{name}={value[0]}`" if is_number else f'`{name}="{value[0]}"`', value.end()
    return (f"{name}=", 1) if value_follows else (f"`{name}=`", 0)


def _own_flags(message: str) -> dict[int, bool]:
    """Where hci's own words hold a flag, and whether a value is filled in after it."""
    flags: dict[int, bool] = {}
    modules = [name for name in list(sys.modules) if name.startswith("hci.") and not name.startswith("hci.cli")]
    for words in {words for name in modules for words in _wording(name)}:
        # A flag with no words around it proves nothing, unless a sentence starts with it.
        start = r"(?:^|(?<=\. ))" if _FLAG.fullmatch(words.rstrip()) else ""
        for place in re.finditer(start + re.escape(words), message, re.MULTILINE):
            for flag in _FLAG.finditer(words):
                at = place.start() + flag.start()
                flags[at] = flags.get(at, False) or words[flag.end() :] == " "
    return flags


@cache
def _wording(module: str) -> list[str]:
    """A module's fixed text that holds flags. What an f-string fills in is not part of it."""
    loader = getattr(sys.modules[module], "__loader__", None)
    code = loader.get_code(module) if loader and hasattr(loader, "get_code") else None
    return [text for text in _constants(code) if _FLAG.search(text)]


def _constants(item: object) -> Iterator[str]:
    if isinstance(item, str):
        yield item
    elif isinstance(item, CodeType | tuple):
        for inner in item.co_consts if isinstance(item, CodeType) else item:
            yield from _constants(inner)
