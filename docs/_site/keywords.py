"""A Griffe extension that shows a docstring's `keyword: meaning` lines as a list."""

import re
from typing import Any

import griffe


class KeywordsAsList(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = re.sub(r"(?m)^([a-z_]+(?:, [a-z_]+)*): ", r"- `\1`: ", obj.docstring.value)
