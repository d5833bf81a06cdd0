"""Reading the manual's examples, and comparing the output that a page shows with the real one."""

import re
from dataclasses import dataclass
from functools import cache

_BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```\n*', re.MULTILINE | re.DOTALL)
_FIGURE = re.compile(r"[-+]?(?:\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+\.\d+)")
_TOKEN = re.compile(rf"\.\.\.|{_FIGURE.pattern}|\w+|[^\s─]")
TOLERANCE = 0.002


@dataclass
class Example:
    kind: str
    title: str | None
    """The name of a file that the page asks the reader to save."""
    body: str
    output: str | None
    """The `text` block that follows directly, unless it holds commands that are not run."""


def examples(text):
    blocks = list(_BLOCK.finditer(text))
    found = []
    for block, after in zip(blocks, [*blocks[1:], None], strict=False):
        kind, title, body = block.groups()
        if title or kind == "python" or (kind == "sh" and re.search("^hci ", body, re.MULTILINE)):
            follows = after and after.start() == block.end() and after[1] == "text" and not after[2]
            output = after[3] if follows and not after[3].startswith(("$ ", "hci ")) else None
            found.append(Example(kind, title, body, output))
    return found


def agrees(shown, real):
    """Spacing is free and `...` stands for anything. A figure may be off by `TOLERANCE`, or 1 in its last place."""
    wanted, got = _TOKEN.findall(shown), _TOKEN.findall(real)
    reached = {0}
    for token in wanted:
        if token == "...":
            reached = set(range(min(reached), len(got) + 1))
        else:
            reached = {place + 1 for place in reached if place < len(got) and _same(token, got[place])}
        if not reached:
            return False
    return len(got) in reached


@cache
def _same(shown, real):
    if not (_FIGURE.fullmatch(shown) and _FIGURE.fullmatch(real)):
        return shown == real
    wanted, got = (float(figure.replace(",", "")) for figure in (shown, real))
    last_decimal = 10.0 ** -len(shown.partition(".")[2]) if "." in shown else 0
    return abs(wanted - got) <= max(TOLERANCE * abs(got), 1.01 * last_decimal)
