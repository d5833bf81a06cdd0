"""Artists as catalogues name them: with life dates and honours, surname first, or only as "circle of".

Patterns suit both Arrow and Python. One pass over the distinct names finds the few that need more.
"""

import html
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.files.spelling import keys_of
from hci.markets.table import CleanTable

_END = r"(?:$|[\s)\],;.:])"
_FRENCH = r"(?:entourage|atelier|[eé]cole|suiveur|cercle|dans le go[uû]t)"
_BEFORE = (
    r"after|attr(?:ib)?\.?|(?:formerly )?(?:attributed|ascribed)(?: to)?|possibly(?: by)?|probably(?: by)?|copy after|"
    r"(?:in the )?(?:circle|follower|manner|school|studio|workshop|style|imitator|pupil|copy) of|"
    rf"d.apr[eè]s|attribu[eé]e? [aà]|{_FRENCH} de|"
    r"nach|umkreis|werkstatt|nachfolger|attribuito a|(?:cerchia|bottega|scuola|seguace|maniera|ambito) di|"
    r"atribu[ií]d[oa] a|(?:c[ií]rculo|taller|seguidor) de|toegeschreven aan|naar|(?:omgeving|navolger) van|efter|"
    r"tillskriven|wed[lł]ug|wg\.?|kr[aą]g"
)
_AFTER = (
    r"after|attr(?:ib)?|attributed(?: to)?|(?:circle|follower|manner|school|studio|workshop|style)(?: of)?|"
    r"d.apr[eè]s|attribu[eé]e?(?: [aà])?|(?:entourage|atelier|[eé]cole|suiveur)(?: de)?|nach|zugeschr(?:ieben)?|"
    r"umkreis|werkstatt|schule|nachfolger?|efter|tillskriven|tilskrevet|hans art|przypisywan[ye]|kr[aą]g|款|传|傳"
)
_DOUBTFUL = (
    rf"^[(\[]?(?:{_BEFORE})[)\]:,]?\s|(?:[(\[,]|\s-)\s*(?:{_AFTER})\.?\s*(?:$|[)\](,])|\(\?\)$|"
    f"^{_FRENCH} d['\u2019]|"
    r"\s(?:(?:and|&) (?:his )?(?:studio|workshop)|attributed(?: to)?|zugeschrieben|tillskriven|tilskrevet)\s*(?:$|[(,])"
)
_UNKNOWN = "anonymous|anonyme|unidentified|unknown|unbekannter?|nieznany|nieokr(?:e[sś]lony)?|nierozpoznany"
_NAMELESS = (
    r"^[^(]*\sschool\s*(?:$|[(,/\d]|(?:of the|early|mid|late|circa|c\.))|"
    r"^(?:[eé]cole|scuola|escuela|escola|szko[lł]a)\s|"
    rf"^(?:[^(]*\s)?(?:{_UNKNOWN}){_END}"
)
_YEAR = r"(?:1\d|20)\d\d"
_DASH = "[-\u2010-\u2015]"
_BORN = r"(?:b\.|born|n[eé]e? en|geb\.|f\.|ur\.|\*)"
_DATES = rf"(?:{_YEAR}\s*{_DASH}\s*(?:(?:c\.|circa)?\s*\d{{2,4}})?|{_BORN}\s*(?:in )?{_YEAR})"
_GENERATION = r"(?:the )?(?:elder|younger)|jr|sr|i{1,3}"
_LIFE = rf"(?i)\s*[(\[][^()\[\]]*{_YEAR}[^()\[\]]*[)\]]|(?:,\s*[a-z]+(?:an|sh|ch|ese|iss),?|,)?\s+{_DATES}$"
_HONOURS = (
    r"^(?i:sir|dame)\s+|(?:[,\s]+(?:[AP]?\.?R\.A|R\.[WSHB]\.[SA]|O\.M|C\.H|[COKDM]\.B\.E|N\.E\.A\.C)\.?"
    r"|,\s*(?:[AP]?RA|R[WSHB][SA]|OM|CH|[COKDM]BE|NEAC)\b)+\s*$"
)
_SURNAME_FIRST = r"^([^,&]+),\s*([^,&]+)$"
_CAPITALS_FIRST = r"^((?:\p{Lu}[\p{Lu}'-]+ )+)(\p{Lu}\p{Ll}.*)$"
_TRIMMED = rf"[(\[,;]|\.[A-Z]\.?$|^(?i:sir|dame) |(?i:{_DATES})$|^\p{{Lu}}{{2}}[\p{{Lu}}' -]* \p{{Lu}}\p{{Ll}}"
_MAY_BE_TRIMMED = re.compile(r"[,.]|\d$|-$|^(?i:sir|dame) ")
_SAME_BIRTH = 5
"""Catalogues disagree on a year of birth by up to this much."""
_COMPARED = 10_000
_SAMPLE = 3_000
_SHOWN = 3


def is_doubtful(names: pd.Index) -> NDArray[np.bool_]:
    """
    >>> is_doubtful(pd.Index(["Circle of Jan Steen", "Steen, Jan (attr.)", "Studio Job"])).tolist()
    [True, True, False]
    """
    return _found(pa.array(names, pa.large_string()), f"(?i){_DOUBTFUL}")


def without_trimmings(name: str) -> str:
    """
    >>> without_trimmings("Sir Ivo Marsh, R.A., 1850-1920")
    'Ivo Marsh'
    """
    return re.sub(_HONOURS, "", re.sub(_LIFE, "", name)) if _MAY_BE_TRIMMED.search(name) else name


def unplain_names(table: CleanTable) -> pd.Index:
    """The few artists' names that may be more than a name."""
    names = table.rows["artist"].cat.categories
    return names[_found(pa.array(names, pa.large_string()), f"(?i:{_DOUBTFUL}|{_NAMELESS})|{_TRIMMED}")]


def with_known_artists(table: CleanTable, unplain: pd.Index) -> CleanTable:
    """Leave out the lots of unknown artists and of schools, and those that are not surely an artist's own."""
    table = table.leave_out(table.rows["artist"].isna(), "with no known artist")
    if unplain.empty:
        return table
    nameless = _found(pa.array(unplain, pa.large_string()), f"(?i){_NAMELESS}")
    for reason, marked in [("not surely by the artist", is_doubtful(unplain)), ("with no known artist", nameless)]:
        if marked.any():
            table = table.leave_out(table.rows["artist"].isin(unplain[marked]), reason, "artist")
            table = replace(table, unsold=table.unsold[~table.unsold["artist"].isin(unplain[marked])])
    return table


def one_name_each(lots: pd.DataFrame, unplain: list[pd.Index]) -> tuple[pd.Series, list[str], list[str]]:
    """Give each artist's lots the commonest of their spellings. Also returns notes and warnings."""
    artists = lots["artist"]
    if not any(map(len, unplain)):
        return artists, [], []
    names = artists.cat.categories
    texts, trimmed = pa.array(names, pa.large_string()), np.flatnonzero(names.isin(np.concatenate(unplain)))
    spelt, codes = names.tolist(), artists.cat.codes.to_numpy()
    bare = np.array(spelt, object)
    bare[trimmed] = _bare(texts.take(trimmed))
    identity = pd.Series(keys_of(bare.tolist()))
    counts = np.bincount(codes, minlength=len(names))
    shared = identity[(counts > 0) & (identity != "")].loc[lambda keys: keys.duplicated(keep=False)]
    first_sales = np.full(len(names), np.iinfo(np.int64).max)
    if len(shared):
        np.minimum.at(first_sales, codes, lots["date"].to_numpy().view(np.int64))
    births = {position: _births(spelt[position]) for position in shared.index}
    doubt = {position: span[1] - span[0] if span else np.inf for position, span in births.items()}
    spellings: dict[str, dict[int, tuple[int, int] | None]] = defaultdict(dict)
    for position in sorted(births, key=lambda own: (first_sales[own], doubt[own], births[own] or ())):
        spellings[identity.iat[position]][position] = births[position]

    usual, unclear = np.arange(len(names), dtype=codes.dtype), []
    for namesakes in spellings.values():
        people = _people(namesakes)
        for own in people:
            usual[own] = min(own, key=lambda position: (-counts[position], len(spelt[position]), spelt[position]))
        if len(people) > 1:
            unclear += [spelt[position] for position, span in namesakes.items() if span is None][:1]
    merged = np.flatnonzero(usual != np.arange(len(names)))
    notes, warnings = [], []
    if len(merged):
        artists = pd.Series(pd.Categorical.from_codes(usual[codes], dtype=artists.dtype), artists.index)
        pairs = [f"{spelt[position]!r} as {spelt[usual[position]]!r}" for position in merged]
        notes.append(
            f"Names that differ only in life dates, honours or surname first were read as one: {_some(pairs)}."
        )
    if unclear:
        warnings.append(
            "several artists with different life dates have these names, so the lots without dates may count as "
            f"the wrong one's: {_some(list(map(repr, unclear)))}. Add the dates to them."
        )
    return artists, notes, warnings


def namesake_warnings(lots: pd.DataFrame) -> list[str]:
    """Names whose lots give years of birth that no one person could have."""
    if "born" not in lots or lots["born"].dtype != float:
        return []
    names, codes = lots["artist"].cat.categories, lots["artist"].cat.codes.to_numpy()
    born = lots["born"].where(lots["born"].between(1000, 2100)).to_numpy()
    one = np.full(len(names), np.nan)
    known = ~np.isnan(born)
    one[codes[known]] = born[known]
    shared = names[np.unique(codes[np.abs(born - one[codes]) > _SAME_BIRTH])]
    if shared.empty:
        return []
    return [
        "these names have more than one year of birth, so each may be two artists counted as one: "
        f"{_some(list(map(repr, shared)))}. To part them, add life dates to the names, as in 'Name (1850-1920)'."
    ]


def _found(texts: pa.Array, pattern: str) -> NDArray[np.bool_]:
    return np.array(pc.match_substring_regex(texts, pattern).fill_null(False), dtype=bool)


def _some(items: list[str]) -> str:
    return ", ".join(items[:_SHOWN]) + (f" and {len(items) - _SHOWN:,} more" if len(items) > _SHOWN else "")


def _bare(texts: pa.Array) -> list[str]:
    """Given name first, with nothing but what tells a father from a son."""
    for pattern, replacement in [
        (rf"(?i)\(({_GENERATION})[.,][^()]*\)", r"\1"),
        (_LIFE, ""),
        (_HONOURS, ""),
        (rf"(?i),\s*({_GENERATION})\.?$", r" \1"),
        (_SURNAME_FIRST, r"\2 \1"),
        (_CAPITALS_FIRST, r"\2 \1"),
    ]:
        if pc.any(pc.match_substring_regex(texts, pattern)).as_py():  # far quicker than replacing
            texts = pc.replace_substring_regex(texts, pattern, replacement)
    return [html.unescape(text) for text in texts.to_pylist()]


def _births(name: str) -> tuple[int, int] | None:
    """The earliest and latest birth that a name's dates allow."""
    if (found := re.search(_YEAR, name)) is None:
        return None
    year, later = int(found[0]), re.search(r"(?i)\b(d\.|died|act\.|active|fl\.|exh\.)", name[: found.start()])
    return (year - 100, year) if later else (year, year)


def _people(births: dict[int, tuple[int, int] | None]) -> list[list[int]]:
    """The spellings of one name, parted by their dates.

    They come in the order of their first sales, and none is moved by a later one, or the past would change.
    """
    people: list[list[int]] = []
    spans: list[tuple[int, int] | None] = []
    for position, span in births.items():
        same = next((number for number, known in enumerate(spans) if _alike(span, known)), None)
        if same is None and len(spans) == 1 and not (span and spans[0]):
            same, spans[0] = 0, spans[0] or span
        if same is None:
            people.append([position])
            spans.append(span)
        else:
            people[same].append(position)
    return people


def _alike(one: tuple[int, int] | None, other: tuple[int, int] | None) -> bool:
    if one is None or other is None:
        return one == other
    return other[0] - _SAME_BIRTH <= one[1] and one[0] <= other[1] + _SAME_BIRTH


def order_warnings(artists: pd.Series) -> list[str]:
    """Without a comma, nothing shows whether Li Jin is Jin Li. Of very many lots, a sample is compared."""
    names, codes = artists.cat.categories, artists.cat.codes.to_numpy()
    step = 1 if len(names) <= _COMPARED and len(codes) <= 100 * _COMPARED else len(codes) // _SAMPLE + 1
    texts = pa.array(names, pa.large_string()).filter(np.bincount(codes[::step], minlength=len(names)) > 0)
    parts = pc.split_pattern(pc.ascii_lower(texts), " ", max_splits=1)
    two = pc.equal(pc.list_value_length(parts), 2)
    words = parts.filter(two).flatten()
    first, rest = (words.take(np.arange(start, len(words), 2)) for start in (0, 1))
    likely = pc.and_(pc.is_in(rest, pc.unique(first)), pc.less(first, rest))
    if not pc.any(likely).as_py():
        return []
    space = pa.scalar(" ", texts.type)
    turned = pc.binary_join_element_wise(rest.filter(likely), first.filter(likely), space)
    other = pc.index_in(turned, pc.ascii_lower(texts))
    both = zip(
        texts.filter(two).filter(likely).filter(other.is_valid()).to_pylist(),
        texts.take(other.drop_null()).to_pylist(),
        strict=True,
    )
    if not (pairs := [f"{one!r} and {another!r}" for one, another in both]):
        return []
    return [f"these count as different artists: {_some(pairs)}. Where a pair is one artist, spell it one way."]
