"""Which column dates the sale, or which columns together."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from hci.dataset.date_parts import joined_dates, part_number
from hci.dataset.drafting import words as say
from hci.dataset.drafting.sample import MOSTLY, Sample, share_numeric
from hci.dataset.drafting.words import words_of
from hci.dataset.explained import share_explained
from hci.errors import InputError
from hci.files.cells import Column, text_array
from hci.files.dates import read_dates

_MOST_ROWS = 250_000
_PARTS = {"year": say.YEAR, "month": say.MONTH, "day": say.DAY, "quarter": say.QUARTER}
_OTHER_EVENTS = say.OFFER | {"start", "created", "updated", "modified", "scraped", "crawled", "posted", "previous"}


@dataclass(frozen=True)
class Dating:
    header: str | None = None
    parts: dict[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return [self.header] if self.header else list(self.parts.values())


def find_dating(sample: Sample) -> tuple[Dating, Sample]:
    """With the sample's rows in the user's window, and their days."""
    dating, (first, last) = _choose(sample), sample.options.window()
    rows = np.arange(len(next(iter(sample.columns.values()), ())))
    if dating.headers:
        parts = {part: sample.columns[header] for part, header in dating.parts.items()}
        column = sample.columns[dating.header] if dating.header else joined_dates(parts)
        where = f"{sample.name}, column '{dating.headers[0]}'"
        days = read_dates(column, where, sample.options.dates).values if first or last else rough_days(column, sample)
        sample = replace(sample, days=days)
        rows = np.flatnonzero(
            (days >= np.datetime64(first or "1000-01-01")) & (days <= np.datetime64(last or "9000-01-01"))
        )
        if not len(rows):
            raise InputError(f"{where}: no row has a date to draft from. Check --column date, --from and --until.")
    elif first or last:
        raise InputError(f"{sample.name}: no column looks like the date. Name it with --column date=HEADER.")
    whole = len(rows) <= _MOST_ROWS and (sample.days is None or len(rows) == len(sample.days))
    return dating, sample if whole else sample.take(rows[:_MOST_ROWS])


def rough_days(column: Column, sample: Sample) -> NDArray[np.datetime64]:
    """Where the order of day and month is unclear, either gives the right year, and the reader will ask later."""
    try:
        return read_dates(column, "", sample.options.dates).values
    except InputError:
        try:
            return read_dates(column, "", "day-first").values
        except InputError:
            return read_dates(column, "", "month-first").values


def holds_dates(header: str, sample: Sample) -> bool:
    column, words = sample.columns[header], words_of(header)
    if share_numeric(column) > MOSTLY and not (words & say.DATE or (words & say.YEAR and _holds(column, "year"))):
        return False
    return bool((~np.isnat(rough_days(Column(text_array(column.sample)), sample))).mean() > 0.5)


def _holds(column: Column, part: str) -> bool:
    cells = [cell.partition(".")[0] for cell in column.sample]
    highest = 2200 if part == "year" else 31
    return bool(np.mean([0 < part_number(part, cell) <= highest for cell in cells]) > MOSTLY)


def _rank(header: str) -> int:
    words = words_of(header)
    if words & (say.MADE | say.NOT_MADE) - {"end", "completed", "completion"}:
        return 0
    return 1 if words & _OTHER_EVENTS else 3 if words & (say.SALE | {"end", "ended"}) else 2


def _choose(sample: Sample) -> Dating:
    named = sample.chosen.get("date")
    if "date" in sample.options.without:
        return Dating()
    free = [header for header in sample.columns if header not in sample.chosen.values() or header == named]
    years = [header for header in free if _is_whole_year(header, sample)]
    for_sale = [h for h in years if _rank(h) == 3 or words_of(h) <= say.YEAR | say.DATE]
    year = named if named in years else max(for_sale, key=_rank, default=None)
    parts = _parts(year, free, sample) if year else {}
    if named:
        return Dating(parts=parts) if parts and year == named else Dating(named)
    dated = [header for header in free if header not in years and _rank(header) and holds_dates(header, sample)]
    best = max(dated, key=lambda header: (_rank(header), *_lateness(header, sample)), default=None)
    # Programs count days from different years, so a bare number is the less certain.
    if best and (not parts or (_rank(best) > 1 and share_numeric(sample.columns[best]) < MOSTLY)):
        return Dating(best)
    if parts:
        return Dating(parts=parts)
    return Dating(year) if year and _dates_the_sale(year, years, sample) else Dating()


def _dates_the_sale(year: str, years: list[str], sample: Sample) -> bool:
    """A bare "year" is more often the year made, unless another column gives the item's age."""
    if words_of(year) - say.YEAR or any(words_of(other) & say.MADE for other in years):
        return True
    ages = [header for header in sample.columns if words_of(header) == {"age"}]
    return any(share_explained(sample.numbers(year), sample.numbers(age)) < 0.5 for age in ages)


def _is_whole_year(header: str, sample: Sample) -> bool:
    column, words = sample.columns[header], words_of(header)
    cells = [cell.removesuffix(".0") for cell in column.sample]
    if not _holds(column, "year") or any("." in cell for cell in cells):
        return False
    return bool(words & say.YEAR or (words & (say.DATE | say.MADE) and all(len(cell) == 4 for cell in cells)))


def _parts(year: str, headers: list[str], sample: Sample) -> dict[str, str]:
    """The month and day, or the quarter, whose headers say what the year's does."""
    allowed = words_of(year) - say.YEAR | say.SALE
    parts = {"year": year}
    for part in ("month", "day", "quarter"):
        fitting = [h for h in headers if words_of(h) & _PARTS[part] and words_of(h) - _PARTS[part] <= allowed]
        if found := next((header for header in fitting if _holds(sample.columns[header], part)), None):
            parts[part] = found
    unused = ("quarter",) if "month" in parts else ("day",)
    parts = {part: header for part, header in parts.items() if part not in unused}
    return parts if len(parts) > 1 else {}


def _lateness(header: str, sample: Sample) -> tuple[bool, bool, float]:
    """Of two dates, a sale is the later, unless that is the one day on which the file was made."""
    days = rough_days(Column(text_array(sample.columns[header].sample)), sample)
    seconds = days[~np.isnat(days)].astype(np.int64)
    return bool(np.ptp(seconds)), bool(words_of(header) & {"date", "timestamp"}), float(np.median(seconds))
