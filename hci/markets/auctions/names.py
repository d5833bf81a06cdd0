"""Artists as catalogues name them: with life dates and honours, surname first, or only as "circle of".

Patterns suit both Arrow and Python. They run on the distinct names only.
"""

import html
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from hci.files.spelling import keys_of
from hci.findings import Finding, note, warning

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
_SHOWN = 3
NO_ARTIST = "with no known artist"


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


def unattributed(names: pd.Index) -> dict[str, pd.Index]:
    """The names that are no one artist's, by the reason to leave their lots out."""
    nameless = _found(pa.array(names, pa.large_string()), f"(?i){_NAMELESS}")
    return {"not surely by the artist": names[is_doubtful(names)], NO_ARTIST: names[nameless]}


def identities(names: pd.Index) -> list[str]:
    """What the spellings of one artist share. It is empty for a name that is no one artist's.

    >>> identities(pd.Index(["Una Bell", "Bell, Una (1850-1920)", "Circle of Una Bell", "Dutch School"]))
    ['unabell', 'unabell', '', '']
    """
    texts, bare = pa.array(names, pa.large_string()), names.to_numpy(object, copy=True)
    trimmed = np.flatnonzero(_found(texts, _TRIMMED))
    bare[trimmed] = _bare(texts.take(trimmed))
    bare[_found(texts, f"(?i:{_DOUBTFUL}|{_NAMELESS})")] = ""
    return keys_of(bare.tolist())


def spelt_as(names: pd.Index, known: Sequence[str]) -> list[str]:
    """Each name as `known` spells it, where just one of those can be the same artist."""
    exact, namesakes = set(keys_of(list(known))), defaultdict(list)
    for name, identity in zip(known, identities(pd.Index(known, dtype="str")), strict=True):
        namesakes[identity].append(name)
    spelt = names.tolist()
    for position, (own, identity) in enumerate(zip(keys_of(spelt), identities(names), strict=True)):
        if identity and own not in exact:
            born = _births(spelt[position])
            same = [name for name in namesakes[identity] if not (born and _births(name)) or _alike(born, _births(name))]
            spelt[position] = same[0] if len(same) == 1 else spelt[position]
    return spelt


def with_joined_names(lots: pd.DataFrame, times: NDArray[np.integer]) -> tuple[pd.Series, list[Finding]]:
    """Give each artist's lots the commonest of their spellings. `times` puts the lots in order."""
    artists = lots["artist"]
    names, codes = artists.cat.categories, artists.cat.codes.to_numpy()
    spelt, identity, named = names.tolist(), pd.Series(identities(names), dtype="str"), codes >= 0
    counts = np.bincount(codes[named], minlength=len(names))
    shared = identity[(counts > 0) & (identity != "")].loc[lambda keys: keys.duplicated(keep=False)]
    first_sales = np.full(len(names), np.iinfo(np.int64).max)
    if len(shared):
        np.minimum.at(first_sales, codes[named], times[named].astype(np.int64))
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
    findings = []
    if len(merged):
        artists = pd.Series(pd.Categorical.from_codes(np.append(usual, -1)[codes], dtype=artists.dtype), artists.index)
        pairs = [f"{spelt[position]!r} as {spelt[usual[position]]!r}" for position in merged]
        seen = f"Names that differ only in life dates, honours or surname first were read as one: {_some(pairs)}."
        findings.append(note("names-joined", seen))
    if unclear:
        seen = (
            "several artists with different life dates have these names, so the lots without dates may count as "
            f"the wrong one's: {_some(list(map(repr, unclear)))}."
        )
        findings.append(warning("namesakes", seen, "Add the dates to them."))
    own = lots.filter(["born"]).assign(artist=artists)[np.append(identity != "", False)[codes]]
    return artists, [*findings, *_namesake_warnings(own), *_order_warnings(own["artist"])]


def _namesake_warnings(lots: pd.DataFrame) -> list[Finding]:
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
    seen = (
        "these names have more than one year of birth, so each may be two artists counted as one: "
        f"{_some(list(map(repr, shared)))}."
    )
    return [warning("namesakes", seen, "To part them, add life dates to the names, as in 'Name (1850-1920)'.")]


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


def _order_warnings(artists: pd.Series) -> list[Finding]:
    """Without a comma, nothing shows whether Li Jin is Jin Li."""
    names, codes = artists.cat.categories, artists.cat.codes.to_numpy()
    texts = pa.array(names, pa.large_string()).filter(np.bincount(codes, minlength=len(names)) > 0)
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
    seen = f"these count as different artists: {_some(pairs)}."
    return [warning("name-order", seen, "Where a pair is one artist, spell it one way.")]
