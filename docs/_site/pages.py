"""A MkDocs hook for the pages that are not in docs/: the README, the files that pages link to, and the reference."""

import html
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import hci
from hci.cli.app import TASKS, build_app
from hci.dataset.keywords import ReadKeywords

ROOT = Path(__file__).parents[2]
_LINK_OUTSIDE = re.compile(r"\]\(\.\./([^)#]+)\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    linked = {path for page in files.documentation_pages() for path in _LINK_OUTSIDE.findall(page.content_string)}
    for path in sorted(linked):
        files.append(File.generated(config, f"files/{path}", abs_src_path=str(ROOT / path)))
    pages = {
        "index.md": (ROOT / "README.md").read_text(encoding="utf-8").replace("](docs/", "]("),
        "commands.md": "\n\n".join(_commands()),
        "functions.md": "\n\n".join(_functions()),
    }
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _LINK_OUTSIDE.sub(r"](files/\1)", markdown)


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield "This page is made from the code. `hci COMMAND --help` prints the same descriptions."
    root: Any = typer.main.get_command(build_app())
    for task, names in TASKS.items():
        yield f"## {task}"
        for name in names:
            yield from _command(root.commands[name], f"hci {name}")


def _command(command: Any, path: str) -> Iterator[str]:
    context = command.context_class(command, info_name=path)
    yield f"### {path}"
    yield f"```text\n{path} {' '.join(command.collect_usage_pieces(context))}\n```"
    for paragraph in inspect.cleandoc(command.help).split("\n\n"):
        yield f"```text{paragraph[1:]}\n```" if paragraph.startswith("\b") else _as_text(paragraph)
    if records := [record for parameter in command.params if (record := parameter.get_help_record(context))]:
        rows = [f"| <code>{_as_text(usage)}</code> | {_as_text(meaning)} |" for usage, meaning in records]
        yield "\n".join(["| Argument or option | Meaning |", "|---|---|", *rows])
    for name, child in getattr(command, "commands", {}).items():
        yield from _command(child, f"{path} {name}")


def _as_text(text: str) -> str:
    return html.escape(text, quote=False).replace("|", "&#124;<wbr>")


def _functions() -> Iterator[str]:
    yield "# Python reference"
    yield "This page is made from the code. [Python and notebooks](python.md) is the guide."
    for name in dir(hci):
        found = inspect.unwrap(getattr(hci, name))
        yield f"::: {found.__module__}.{found.__name__}\n    options:\n      heading: hci.{name}"
    yield f"::: {ReadKeywords.__module__}.ReadKeywords\n    options:\n      heading: Keywords for reading a file"
