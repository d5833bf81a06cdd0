"""Whether the shape `R` is round or radiant, from the stones' measurements."""

import re

import numpy as np
from numpy.typing import NDArray

from hci.errors import InputError
from hci.files.cells import Column, Sheet
from hci.files.spelling import header_key
from hci.findings import Finding, note
from hci.markets.levels import Vocabulary

_TOGETHER = re.compile(r"meas(ure(ment)?s?)?(mm)?|dimensions?(mm)?|lxwx[hd]|mm|sizemm|diameter")
_LENGTH, _WIDTH = (re.compile(rf"(meas(urements?)?)?({side})(mm)?") for side in ("length|len|l|m1", "width|wid|w|m2"))
_STONES = 200
_OUT_OF_ROUND = 1.06
"""Length over width. No round is this long, but a radiant may be square."""
_ROUND_WEIGHT, _RADIANT_WEIGHT = 0.0044, 0.0048
"""Carats over the cube of the width in mm. A round of 1 carat is 6.5 mm across (0.0036), and a square radiant 5.6."""


def settled_by_measurements(
    name: str, column: Column, vocabulary: Vocabulary, sheet: Sheet, carats: NDArray[np.float64] | None, where: str
) -> tuple[dict[str, str], list[Finding]]:
    """What each spelling that could be either means, in the form of `--means`."""
    if carats is None or not vocabulary.field.ambiguous:
        return {}, []
    means, findings = {}, []
    for code, cell in enumerate(column.values):
        if set(vocabulary.candidates(cell)) != {"Round", "Radiant"} or vocabulary.level(cell):
            continue
        rows = np.flatnonzero(column.codes == code)
        rows = rows[:: len(rows) // _STONES + 1]
        shapes = list(filter(None, map(_shape, _sides(sheet, rows), carats[rows])))
        if not shapes:
            continue
        shape = max(("Round", "Radiant"), key=shapes.count)
        if shapes.count(shape) < 0.8 * len(shapes):
            raise InputError(
                f"{where}: '{cell}' is round for some stones and radiant for others, by their measurements. "
                f"Spell the two apart, or say which, as in --means {name}:{cell}={shape}."
            )
        means[f"{name}:{cell}"] = shape
        findings.append(note("level-read-as", f"{where}: '{cell}' was read as {shape}, as the measurements show."))
    return means, findings


def _sides(sheet: Sheet, rows: NDArray[np.intp]) -> list[list[float]]:
    """The numbers in each row's measurements. They are loaded only now, since few files need them."""
    keys = [header_key(header) for header in sheet.headers]
    together, lengths, widths = (
        [at for at, k in enumerate(keys) if p.fullmatch(k)] for p in (_TOGETHER, _LENGTH, _WIDTH)
    )
    sides: list[list[float]] = [[] for _ in rows]
    sources = [[at] for at in together] + [[*lengths[:1], *widths[:1]]] * bool(lengths and widths)
    columns = sheet.load(sorted({at for source in sources for at in source})).columns if sources else {}
    for source in sources:
        for row, cells in enumerate(zip(*(columns[at].take(rows).values_by_row() for at in source), strict=True)):
            numbers = [float(n.replace(",", ".")) for n in re.findall(r"[0-9]*[.,]?[0-9]+", " ".join(cells)[:60])]
            if len(sides[row]) < 2:
                sides[row] = [number for number in numbers if number > 0]
    return sides


def _shape(sides: list[float], carat: float) -> str | None:
    """
    >>> _shape([6.45, 6.48, 3.98], 1.01), _shape([5.6, 5.55, 3.8], 1.01), _shape([6.9, 5.1], 1.01)
    ('Round', 'Radiant', 'Radiant')
    """
    if len(sides) < 2:
        return None
    width, length = sorted(sides)[-2:]
    weight = carat / (width * length) ** 1.5
    if not _ROUND_WEIGHT / 2 < weight < _RADIANT_WEIGHT * 2:  # not in millimetres, or not this stone's
        return None
    if length / width > _OUT_OF_ROUND or weight > _RADIANT_WEIGHT:
        return "Radiant"
    return "Round" if weight < _ROUND_WEIGHT else None
