"""From the user's files to the data and windows of a rolling index, with a market drafted where none fits."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from hci.dataset import snapshots
from hci.dataset.dataset import Dataset
from hci.dataset.drafting import Draft, draft
from hci.dataset.loading import Needs, Sources, find, load, options_for, period_for
from hci.dataset.options import ReadOptions
from hci.dataset.reader import Given, open_in_market
from hci.errors import InputError
from hci.files.sheets import open_sheet
from hci.findings import Finding, note, warning
from hci.markets import matching
from hci.markets.market import Market, load_market
from hci.markets.table import CleanTable
from hci.methods.rolling.choices import choose_period, choose_window, filled_periods
from hci.writing import write_file


@dataclass(frozen=True, eq=False)
class Prepared:
    data: Dataset
    window: int
    first_window: int
    findings: list[Finding]
    draft: Draft | None


def prepare(
    sources: Sources,
    reading: Mapping[str, Any],
    period: str | None,
    window: int | None,
    first_window: int | None,
    may_draft: bool,
) -> Prepared:
    """A first draft only finds the dates and prices. The one that counts sees no more than the first window."""
    options, period = options_for(sources, reading), period_for(sources, period)
    found, findings = find(sources, options), []
    drafting = may_draft and options.market is None and not _fits_built_in(found[0], options)
    rough = _draft(found, options) if drafting else None
    data = _load(found, options, rough, period)
    if period is None and not data.listings:
        period, why = choose_period(data.rows["date"])
        findings.append(why)
        if period != data.period:
            data = _attributed(load(list(data.as_read), data.options, period, Needs()))
    if window is None:
        window, why = choose_window(data.counts())
        findings.append(why)
    filled = filled_periods(data)
    if (first_window := first_window or min(window, len(filled))) > window:
        raise InputError(f"--first-window {first_window} is longer than the window, {window}. Shorten it.")
    if rough is None:
        return Prepared(data, window, first_window, findings, None)
    last, final = filled[:first_window][-1], rough
    if last != filled[-1]:
        final = _draft(*_up_to(last, data, found, options))
    if final.market != rough.market:
        data = _load(found, options, final, period)
    seen = f"No built-in market fits, so one was drafted from the rows up to {last}."
    told = note("drafted", seen, "To check or edit it, pass --save-market FILE.", figures={"until": last})
    return Prepared(
        data, window, first_window, [told, *final.findings, *_second_thoughts(final, rough), *findings], final
    )


def _second_thoughts(first: Draft, whole: Draft) -> Iterator[Finding]:
    """Later rows may show what the first could not. They cannot change the draft, so the user is told."""
    used, now = first.market, whole.market
    roles = {"price": "the price", "currency": "the currency", "exclude": "which rows to leave out"}
    differences = [words for role, words in roles.items() if getattr(used, role) != getattr(now, role)]
    kept = {header for field in (*now.features, *now.texts) for header in now.fields[field].headers or [field]}
    doubted = [field for field in used.features if not kept.intersection(used.fields[field].headers or [field])]
    if differences := differences + [f"leaving out {field}" for field in doubted]:
        seen = f"a draft from all the rows would differ in {', and in '.join(differences)}."
        advice = "See why with `hci market draft`. To use that draft, give it with --market."
        yield warning("draft-differs", seen, advice, figures={"fields": doubted})


def is_read(sources: Sources) -> bool:
    """Data that are already read have their market."""
    return isinstance(find(sources, ReadOptions())[0], CleanTable)


def _fits_built_in(found: Given, options: ReadOptions) -> bool:
    """Any sales can be read as art, so that market fits only those that name an artist."""
    if isinstance(found, CleanTable):
        return True
    sheet, market = open_in_market(found, replace(options, without=(), means={}, age=None, attributes=None))
    needed = [name for name in market.fields if market.requires(name)] or ["artist"]
    return needed[0] in options.columns or bool(matching.find(sheet.headers, matching.spellings(market, needed[0])))


def _draft(found: list[Given], options: ReadOptions) -> Draft:
    given = {option.name: getattr(options, option.name) for option in fields(options)}
    return draft(found, **given)


def _load(found: list[Given], options: ReadOptions, drafted: Draft | None, period: str | None) -> Dataset:
    if drafted is not None:
        options = replace(options, market=drafted.market)
    if options.without and isinstance(options.market, Market | Mapping) and not isinstance(found[0], CleanTable):
        # A draft has no field for a column that --without names, and the reader would take the name for a slip.
        headers = open_sheet(found[0], encoding=options.encoding, sheet=options.sheet).headers
        gone = set(headers) - set(load_market(options.market).names)
        options = replace(options, without=[name for name in options.without if name not in gone])
    return _attributed(load(found, options, period, Needs()))


def _attributed(data: Dataset) -> Dataset:
    if "artist" in data.rows and data.market.fields["artist"].kind == "category":
        data = data.with_known_artists()
    return data.trimmed()


def _up_to(last: str, data: Dataset, found: list[Given], options: ReadOptions) -> tuple[list[Given], ReadOptions]:
    if data.period is None:
        order = snapshots.arrange([file.name for file in found], options)[1]
        return [found[at] for at in order[: data.labels.index(last) + 1]], options
    return found, replace(options, until=last)


def check_unused(path: str | Path | None) -> None:
    if path is not None and Path(path).exists():
        raise InputError(f"{path}: already exists, and may hold your edits. Use it with --market, or remove it.")


def save_draft(drafted: Draft | None, path: str | Path) -> Finding:
    if drafted is None:
        raise InputError("No market is drafted here, because one is given, built in or published. Drop --save-market.")
    write_file(path, drafted.text)
    return note("draft-saved", f"The drafted market is saved as {path}.", f"Use it with --market {path}.")
