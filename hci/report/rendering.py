"""A document as a page, and as a PDF. Its text reaches both as data, never as markup."""

import json
import os
from collections.abc import Callable
from dataclasses import fields
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import typst
import vl_convert
from markupsafe import Markup

from hci.errors import InputError
from hci.report.document import ArtistViews, Chart, Document
from hci.report.fonts import warn_of_missing_fonts

_TEMPLATES = files("hci.report") / "templates"


def renderer_for(out: str | os.PathLike[str], what: str) -> Callable[[Document], bytes]:
    if (render := {".html": html, ".htm": html, ".pdf": pdf}.get(Path(out).suffix.lower())) is None:
        raise InputError(f"{out}: a {what} is a page or a PDF. End its name with .html or .pdf.")
    return render


def html(document: Document) -> bytes:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars, "allow_nan": False}
    # Each chart is also drawn now, for the mail previews that run no scripts.
    environment.filters |= {"svg": lambda chart: Markup(_svg(chart)), "browsable": _browsable}
    assets = {name: Markup(_template(f"report.{name}")) for name in ("css", "js")}
    return environment.from_string(_template("report.html")).render(document=document, vega=_vega(), **assets).encode()


def pdf(document: Document) -> bytes:
    content = json.dumps(document, default=_printable, allow_nan=False, ensure_ascii=False)
    warn_of_missing_fonts(content)
    made: bytes = typst.compile(_template("report.typ").encode(), sys_inputs={"document": content})
    return made


@cache
def _vega() -> Markup:
    return Markup(vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;").replace("</script", r"<\/script"))


def _template(name: str) -> str:
    return (_TEMPLATES / name).read_text(encoding="utf-8")


def _svg(chart: Chart) -> str:
    return vl_convert.vega_to_svg(chart.spec)


def _printable(part: Any) -> dict[str, Any]:
    if isinstance(part, Chart):
        return {"kind": part.kind, "title": part.title, "lines": part.lines, "svg": _svg(part)}
    if isinstance(part, ArtistViews):
        return {"kind": part.kind, "leaders": part.leaders}
    return {field.name: getattr(part, field.name) for field in fields(part)}


def _browsable(views: ArtistViews) -> dict[str, Any]:
    """What the page needs to draw any artist. The cells are joined, which halves a large report."""
    first = views.histories[0].columns
    return {
        "spec": views.leaders[0].spec,
        "points": views.points,
        "headers": [column.header for column in first],
        "histories": [["\t".join(column.cells) for column in history.columns] for history in views.histories],
    }
