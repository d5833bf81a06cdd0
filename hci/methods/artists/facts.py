"""Dated facts about artists that sales do not hold, and what was known of them in each month."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hci import periods
from hci.errors import InputError
from hci.files.dates import parse_dates
from hci.files.locating import Input
from hci.files.side_files import SideFile, read_side_file
from hci.files.spelling import key
from hci.findings import Finding, Remarks, note, warning
from hci.markets.auctions.names import is_doubtful, without_trimmings
from hci.methods.artists.panel import Floats, Positions

ARTIST = ("artist", "artist name", "artist display name", "artists", "name", "artist title", "creator", "maker")
ACQUIRED = (
    *("acquisition date", "acquisition year", "date acquired", "year acquired", "accession date", "accession year"),
    "year acquisition",
)
DATE = ("date", "as of", "year", "period", "month", *ACQUIRED)
WORK = ("title", "object id", "object number", "accession number", "artwork id")
"""With a date of acquisition, any of these marks a collection's list, in which a row is a work."""
QUALIFIERS = ("artist prefix", "artist role", "artist qualifier")
SHARES = ("catalogue_completeness", "institutional_share", "guarantee_share")
STATES = (*SHARES, "known_works", "catalogued_works", "institutional_works", "gallery_tier", "bidders", "days_to_sale")
"""Each holds until the artist's next one."""
EVENTS = ("acquisitions", "retrospectives")
"""These add up."""
TIERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "1": 1, "2": 2, "3": 3, "4": 4}
BLANK = ("", "-", "NA", "N/A")


@dataclass(frozen=True, eq=False)
class Facts(Remarks):
    columns: dict[str, tuple[Positions, Positions, Floats]]
    """For each kind of fact, oldest first: the month from which it is known, the name it is about, and its value."""
    name_of: Positions
    """Each artist's name. Artists whose names differ only in word order share one."""
    matches: pd.DataFrame
    findings: tuple[Finding, ...]

    def _known(self, kind: str, month: int) -> tuple[Positions, Positions, Floats]:
        since, name, value = self.columns[kind]
        stop = np.searchsorted(since, month, "right")
        return since[:stop], name[:stop], value[:stop]

    def latest(self, kind: str, month: int) -> Floats:
        """For each artist; NaN where nothing is known yet."""
        _, name, value = self._known(kind, month)
        row = np.full(len(self.name_of), -1)
        np.maximum.at(row, name, np.arange(len(name)))
        return np.append(value, np.nan)[row[self.name_of]]

    def total(self, kind: str, month: int, half_life: float = np.inf) -> Floats:
        """Each artist's events so far, counting half after `half_life` months; NaN where nothing is known yet."""
        since, name, value = self._known(kind, month)
        total = np.bincount(name, value * 0.5 ** ((month - since) / half_life), len(self.name_of))
        return np.where(np.bincount(name, minlength=len(self.name_of)) > 0, total, np.nan)[self.name_of]


def name_key(name: str) -> str:
    """What two spellings of one name share.

    >>> name_key("DELACROIX, Eugene (1798-1863)") == name_key("Eugène Delacroix")
    True
    """
    words = re.split(r"[\s,.\-\u2010-\u2015]+", re.sub(r"\(.*?\)", " ", without_trimmings(name)))
    return " ".join(sorted(filter(None, map(key, words)))) or key(name)


def read_facts(sources: Sequence[Input], dates: str | None) -> tuple[pd.DataFrame, list[Finding]]:
    """Every file's dated rows, oldest first, and an account of each file."""
    files = [read_side_file(source, "the facts", (*ARTIST, *DATE, *STATES, *EVENTS)) for source in sources]
    read = [_read(file, dates) for file in files]
    empty = pd.DataFrame({"artist": pd.Series(dtype="str"), "known": pd.Series(dtype="datetime64[s]")})
    rows = pd.concat([empty, *(rows for rows, _ in read)]).reindex(columns=["artist", "known", *STATES, *EVENTS])
    accounts = [*(note("facts-read", account) for _, account in read), *(f for file in files for f in file.findings)]
    return rows.sort_values("known", kind="stable", ignore_index=True), accounts


def match_facts(rows: pd.DataFrame, accounts: list[Finding], artists: pd.Index, selling: Positions) -> Facts:
    """Join facts to artists by name. `selling` are the artists to account for."""
    spellings = rows["artist"].unique()
    keys = rows["artist"].map(dict(zip(spellings, map(name_key, spellings), strict=True)))
    own_keys = pd.Series([name_key(artist) for artist in artists.tolist()] if accounts else artists)
    name_of, names = pd.factorize(own_keys)
    name, since = names.get_indexer(keys), periods.ordinals(rows["known"], "month")
    columns = {}
    for kind in (*STATES, *EVENTS):
        given = (name >= 0) & rows[kind].notna().to_numpy()
        columns[kind] = since[given], name[given], rows[kind].to_numpy(float)[given]

    found = rows["artist"].groupby(name).agg(["first", "size"]).reindex(name_of[selling])
    matches = pd.DataFrame(
        {
            "artist": artists[selling],
            "listed_as": found["first"].array,
            "facts": found["size"].fillna(0).astype(int).array,
        }
    )
    matched = matches["facts"] > 0
    named = note("facts-matched", f"The facts name {matched.sum():,} of the {len(matches):,} artists.")
    findings = [*accounts, named] if accounts else []
    if accounts and not matched.any():
        seen = "no artist in the facts is in the sales, so the facts change nothing."
        findings.append(warning("facts-unmatched", seen, "Check the names."))
    if len(shared := matches["artist"][matched & found.index.duplicated(keep=False)]):
        seen = f"these names differ only in order, and share their facts: {', '.join(map(repr, shared[:6]))}."
        findings.append(warning("facts-shared", seen))
    return Facts(columns, name_of, matches, tuple(findings))


def _read(file: SideFile, order: str | None) -> tuple[pd.DataFrame, str]:
    artist, date = (next(filter(file.has, spellings), None) for spellings in (ARTIST, DATE))
    kinds = {kind: kind for kind in (*STATES, *EVENTS) if file.has(kind)}
    acquired = next(filter(file.has, ACQUIRED), None)
    if file.has("count") and (acquired or file.has("museum")):
        kinds.setdefault("acquisitions", "count")
    if acquired and kinds.keys() <= {"acquisitions"}:
        date = acquired  # a museum's "date" or "year" is the work's
        if artist and not kinds and any(map(file.has, WORK)):
            return _read_collection(file, artist, acquired, order)
    if artist is None or date is None or not kinds:
        raise InputError(
            f"{file.name}: facts need the columns artist, date (or year), and one or more of "
            f"{', '.join((*STATES, *EVENTS))}. It has {', '.join(file.headers)}."
        )
    rows = pd.DataFrame({"artist": file.text(artist), "known": _known_from(file, date, order)})
    rows = rows.assign(**{kind: _values(file, kind, header) for kind, header in kinds.items()})
    lost = rows.index[rows["known"].isna() | (rows["artist"] == "")]
    account = f"{file.name}: {len(rows) - len(lost):,} rows of {', '.join(kinds)}"
    if len(lost):
        account += f"; {len(lost):,} with no artist or no date left out (first at line {lost[0]})"
    used = {key(header) for header in (artist, date, *kinds.values())}
    if unused := [header for header in file.headers if key(header) not in used]:
        account += f"; columns not used: {', '.join(unused)}"
    return rows.drop(lost), account + "."


def _read_collection(file: SideFile, artist: str, acquired: str, order: str | None) -> tuple[pd.DataFrame, str]:
    """One acquisition for each of a work's artists, unless it is only after them or attributed to them."""
    names = file.text(artist)
    if file.has("constituent id"):  # several ids show that a comma parts artists, and not a surname from a name
        commas = file.text("constituent id").str.count(",")
        names = names.mask((commas > 0) & (commas == names.str.count(",")), names.str.replace(",", "|"))
    makers = _one_each(names)
    doubtful = is_doubtful(pd.Index(makers)) | (makers == "").to_numpy()
    for header in filter(file.has, QUALIFIERS):
        doubtful |= is_doubtful(pd.Index(_one_each(file.text(header)).reindex(makers.index, fill_value="") + " X"))
    makers = makers[~doubtful].droplevel(1)
    known = _known_from(file, acquired, order, strict=False).reindex(makers.index)
    rows = pd.DataFrame({"artist": makers, "known": known, "acquisitions": 1.0}).dropna()
    works = rows.index.nunique()
    account = f"{file.name}: {works:,} works, each an acquisition at its {acquired}"
    if lost := len(names) - works:
        account += f"; {lost:,} with no sure artist or no date left out"
    return rows, account + "."


def _one_each(cells: pd.Series) -> pd.Series:
    """The parts between bars, indexed by line and by place in the cell."""
    parts = cells.str.split("|", regex=False).explode().astype("str").str.strip()
    return parts.set_axis(pd.MultiIndex.from_arrays([parts.index, parts.groupby(level=0).cumcount()]))


def _known_from(file: SideFile, column: str, order: str | None, strict: bool = True) -> pd.Series:
    """A fact dated only by its year or quarter may have arisen on the last day, so it is known no sooner."""
    text = file.text(column).str.replace(r"^(\d{4})[.,]0+$", r"\1", regex=True)
    ends = {label: span[1].isoformat() for label in text.unique() if (span := periods.span(label))}
    labelled = text.isin(ends)
    known = pd.Series(np.array([ends.get(label, "NaT") for label in text], "datetime64[s]"), text.index)
    known[~labelled] = parse_dates(text[~labelled], where=f"{file.name}, column {column}", order=order)
    if strict:
        file.refuse(known.isna() & ~text.str.upper().isin(BLANK), f"{column} is no date such as 2020-04-02 or 2020")
    return known


def _values(file: SideFile, kind: str, header: str) -> pd.Series:
    text = file.text(header)
    if kind == "gallery_tier":
        tiers = text.str.lower().str.replace(r"^tier\s*|[.,]0+$", "", regex=True).map(TIERS).astype(float)
        file.refuse(tiers.isna() & ~text.str.upper().isin(BLANK), "gallery_tier is not one of I, II, III and IV")
        return tiers
    values = replace(file, cells=text.str.rstrip("% ").to_frame()).numbers(header, BLANK)
    file.refuse(values < 0, f"{header} is below zero")
    if kind in SHARES:
        values = values / np.where(text.str.endswith("%"), 100, 1)
        file.refuse(values > 1, f"{header} is a share, such as 0.45 or 45%")
    if kind == "known_works":
        file.refuse(values == 0, "known_works is 0, where an empty cell would mean not known")
    return values
