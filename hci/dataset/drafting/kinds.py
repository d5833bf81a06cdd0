"""The kind of field that a column's cells suggest."""

import re
from typing import Any

import numpy as np

from hci.dataset.drafting import words as say
from hci.dataset.drafting.dating import holds_dates
from hci.dataset.drafting.pricing import holds_currencies
from hci.dataset.drafting.proposal import Candidate, Proposal
from hci.dataset.drafting.sample import MOSTLY, share_numeric
from hci.dataset.explained import share_explained
from hci.dataset.measures import UNITS, read_measures, unit_of
from hci.files.cells import Column
from hci.files.numbers import looks_numeric
from hci.markets.auctions.sizes import area_of

LATITUDE, LONGITUDE = {"latitude", "lat"}, {"longitude", "long", "lon", "lng"}
DIMENSIONS = "The area is worked out from this."
_FEW_LEVELS = 30
_MOST_TRAITS = 500
_SIZES = {"width", "height", "depth", "length", "weight", "size", "sqft", "sqm", "sf", "floor", "count", "distance"}


def propose(proposal: Proposal) -> None:
    unsold = proposal.unsold.header if proposal.unsold else None
    proposal.id = proposal.sample.chosen.get("id")
    taken = {*proposal.dating.headers, proposal.price, proposal.currency, unsold, proposal.id}
    for header, column in proposal.sample.columns.items():
        if header not in taken:
            proposal.candidates.append(own := Candidate(header, column, {"kind": "text"}))
            _describe(own, proposal)


def _describe(own: Candidate, proposal: Proposal) -> None:
    sample, cells = proposal.sample, own.column.sample
    if share_numeric(own.column) > MOSTLY:
        _as_number(own, sample.numbers(own.header), proposal)
    elif placeholders := _placeholders(own):
        _as_number(own, sample.numbers(own.header), proposal)
        own.field["unknown"] = [*own.field.get("unknown", []), *placeholders]
    elif holds_dates(own.header, sample):
        own.leave_out("It is another date.")
    elif holds_currencies(own.header, own.column):
        own.leave_out("It is the currency of another price.")
    elif np.mean([bool(re.search(r"://|^www\.|\.(jpe?g|png|webp)$", cell)) for cell in cells]) > 0.5:
        own.leave_out("It is a link.")
    elif np.mean([area_of(cell) > 0 for cell in cells]) > 0.5 and own.levels > _FEW_LEVELS:
        own.remark = DIMENSIONS
    elif (unit := _unit(own)) is not None:
        _as_number(own, read_measures(own.column, unit, "", sample.options.decimal), proposal)
        own.field["measured_in"] = unit
    elif separator := _separator(own.column):
        own.field = {"kind": "traits", "separator": separator}
    elif own.levels > _FEW_LEVELS and own.share_alone > (0.05 if own.words & say.PROSE else 0.3):
        as_text(own)
    else:
        own.field = {"kind": "category"}


def _placeholders(own: Candidate) -> list[str]:
    """A word or two, such as "unknown", among many different numbers."""
    words = sorted({cell for cell in own.column.sample if not looks_numeric(cell)})
    return words if own.levels > _FEW_LEVELS and len(words) <= 3 and share_numeric(own.column) > 0.5 else []


def as_text(own: Candidate) -> None:
    has_words = np.mean([" " in cell or not cell.isascii() for cell in own.column.sample]) > 0.3
    own.field = {"kind": "text", "words": True} if has_words else {"kind": "text"}
    own.remark = None


def _as_number(own: Candidate, values: np.ndarray, proposal: Proposal) -> None:
    field: dict[str, Any] = {"kind": "number"}
    known = values[np.isfinite(values)]
    if own.words & (LATITUDE | LONGITUDE):
        unknown = [0] if (known == 0).any() and np.abs(np.median(known)) > 5 else []
    else:
        negatives = np.unique(known[known < 0])
        unknown = [int(negatives[0])] if len(negatives) == 1 and negatives[0] in (-1, -99, -999, -9999) else []
        known = known[~np.isin(known, unknown)]
        if len(known) and _follows_log(values, known, proposal):
            field["log"] = True
    own.field = field | ({"unknown": [str(code) for code in unknown]} if unknown else {})
    own.numbers = np.where(np.isin(values, unknown), np.nan, values)


def _follows_log(values: np.ndarray, known: np.ndarray, proposal: Proposal) -> bool:
    """A logarithm takes 0 for "not known", which suits a size but not a count."""
    if (known > 0).mean() < (MOSTLY if np.median(known) > 20 else 1) or (known < 0).any():
        return False
    low, middle, high = np.quantile(known[known > 0], [0.01, 0.5, 0.99])
    if high < 1.5 * low or (levels := len(np.unique(known))) <= 2:
        return False
    values, prices = np.where(values > 0, values, np.nan), proposal.relative_prices
    return bool(
        (high > 2 * middle and levels > 10) or share_explained(prices, np.log(values)) > share_explained(prices, values)
    )


def _unit(own: Candidate) -> str | None:
    cells = own.column.sample
    unit, share = unit_of(cells)
    if share < 0.7 or np.median([len(cell.split()) for cell in cells]) > 4:
        return None
    if not unit:
        return (
            ""
            if np.mean([bool(re.search(r"\d\s*(to|-|\u2013)\s*\d", c, re.I)) for c in cells]) > 0.5
            and share > MOSTLY
            and _rise(cells)
            else None
        )
    return unit if own.levels > (5 if unit in UNITS else _FEW_LEVELS) else None


def _rise(cells: list[str]) -> bool:
    """The ends of a range rise, and are of one size. Those of a part number need not."""
    ends = [[float(end) for end in re.findall(r"\d+", cell.replace(",", ""))] for cell in cells]
    return bool(np.mean([own[0] <= own[-1] <= 10 * (own[0] + 10) for own in ends if own]) > 0.98)


def _separator(column: Column) -> str | None:
    for separator in "/;|,":
        if np.mean([separator in cell for cell in set(column.sample)]) > 0.3:
            traits = {trait.strip() for cell in column.values for trait in cell.split(separator)}
            named = sum(any(map(str.isalpha, trait)) for trait in traits) > len(traits) / 2
            if named and len(traits) < min(len(column.distinct), _MOST_TRAITS):
                return separator
    return None


def find_codes(proposal: Proposal) -> None:
    """A whole number is a category if its header says so, or if price jumps about from one value to the next."""
    for own in proposal.kept("number"):
        known = own.values[np.isfinite(own.values)]
        if own is proposal.age or "measured_in" in own.field or own.levels < 3 or (known % 1).any():
            continue
        if own.words & (say.CODE | say.ID):
            own.remark = "Its header says that this number is a code."
        elif not own.words & (_SIZES | say.YEAR) and _is_rough(own, proposal):
            own.remark = "Price jumps from one value to the next, so this number is taken as a code."
        else:
            continue
        own.field = {"kind": "category"}
        if own.levels > _FEW_LEVELS and own.share_alone > 0.5:
            as_text(own)


def _is_rough(own: Candidate, proposal: Proposal) -> bool:
    if not 10 <= own.levels <= min(100, len(own.values) / 20):
        return False
    place = np.searchsorted(np.unique(own.values), own.values) / own.levels
    smooth = share_explained(proposal.relative_prices, np.column_stack([place, place**2, place**3]))
    free = share_explained(proposal.relative_prices, groups=own.codes)
    return free > 0.05 + smooth and free > 1.5 * smooth
