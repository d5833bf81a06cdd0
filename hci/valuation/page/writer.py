"""`hci.write_calculator`: from a baseline to the page."""

import os
from importlib.resources import files
from pathlib import Path
from typing import Unpack

import jinja2
from markupsafe import Markup

import hci
from hci.baseline.frozen import Baseline, load
from hci.dataset.keywords import ReadKeywords
from hci.errors import InputError, check_level
from hci.valuation.items import Snapshot
from hci.valuation.page.content import content_of
from hci.valuation.values import Moves, class_moves
from hci.writing import write_file

MOST_BYTES = 5_000_000
_BYTES_PER_NODE = 2 * 4 / 3  # at the least, in Base64


def write_calculator(
    baseline: Baseline | str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    at: Snapshot | None = None,
    level: float = 0.95,
    title: str | None = None,
    jobs: int | None = None,
    **reading: Unpack[ReadKeywords],
) -> Path:
    """Write a valuation page for a phone: one HTML file that works offline, and holds the model but no item.

    Args:
        baseline: A baseline, or its folder or address.
        out: The file, whose name ends in .html.
        at: A later snapshot to move the values to. Any warnings about it are shown on the page.
        level: The confidence level of the intervals.
        title: The page's heading.
        jobs: The number of cores to use.
        **reading: The keywords of `hci.read`, for `at`.
    """
    check_level(level)
    frozen = load(baseline)
    check_fit(frozen, out)
    return write_page(frozen, out, class_moves(frozen, at, jobs, reading), level, title)


def check_fit(baseline: Baseline, out: str | os.PathLike[str]) -> None:
    if Path(out).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: the calculator is a web page. End its name with .html.")
    if texts := baseline.encoder.texts:
        raise InputError(
            f"The baseline prices by the words of {', '.join(texts)}, which the page cannot read. "
            f"Train one for the page with {' '.join(f'--without {name}' for name in texts)}."
        )
    _check_size(baseline, _BYTES_PER_NODE * sum(len(model.trees.feature) for model in baseline.models if model.trees))


def write_page(baseline: Baseline, out: str | os.PathLike[str], moves: Moves, level: float, title: str | None) -> Path:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    about = baseline.summary()
    page = environment.from_string(_template("page.html")).render(
        title=title or f"Valuation of {about['market']}",
        about=about,
        prices="asking prices" if baseline.market.rows == "listings" else "sale prices",
        moves=moves,
        level=f"{100 * level:g}%",
        version=hci.__version__,
        content=content_of(baseline, moves, level),
        css=Markup(_template("page.css")),
        js=Markup("\n".join(_template(f"{name}.js") for name in ("model", "address", "chart", "page"))),
    )
    _check_size(baseline, len(encoded := page.encode(errors="replace")))
    write_file(Path(out), encoded)
    return Path(out)


def _check_size(baseline: Baseline, size: float) -> None:
    if size <= MOST_BYTES:
        return
    largest = max(baseline.encoder.features, key=lambda feature: len(feature.levels))
    rounds = max(len(model.trees.roots) if model.trees else 0 for model in baseline.models)
    remedies = {
        "--model boosting": baseline.recipe.model == "forest",
        f"a --recipe that has max_rounds = {int(0.8 * rounds * MOST_BYTES / size)} under [boosting]": (
            baseline.recipe.model == "boosting"
        ),
        f"--without {largest.name}, which has {len(largest.levels):,} levels": len(largest.levels) > 1_000,
        "--model glm": baseline.recipe.model != "glm",
    }
    advice = ", or with ".join(remedy for remedy, helps in remedies.items() if helps) or "fewer fields"
    raise InputError(
        f"This {baseline.recipe.model} baseline would make a page of at least {size / 1e6:.1f} MB, and the limit for a "
        f"phone is {MOST_BYTES / 1e6:g} MB. Train one for the page with {advice}."
    )


def _template(name: str) -> str:
    return (files("hci.valuation.page") / name).read_text(encoding="utf-8")
