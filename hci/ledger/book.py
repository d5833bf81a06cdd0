"""The ledger as its users see it."""

import os
import sqlite3
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Literal

import pandas as pd

from hci import periods
from hci.calling import user_facing
from hci.errors import InputError, check_choice, did_you_mean
from hci.findings import Finding
from hci.ledger import acceptances, publishing, verification
from hci.ledger.entries import Entries, standing
from hci.ledger.file import private_copy, transaction
from hci.ledger.reading import published_series
from hci.ledger.receipt import Receipt
from hci.ledger.revisions import RULES
from hci.review.acceptance import is_named
from hci.series.converting import SeriesLike, as_series
from hci.series.index_series import WHOLE, IndexSeries
from hci.series.splicing import SPLICES
from hci.series.timeline import in_order
from hci.series.values import HEADLINE


class Ledger:
    """Published series, in the file `path`: by default that named by HCI_LEDGER, or else `hci.db`."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self.path = Path(path or os.environ.get("HCI_LEDGER") or "hci.db").absolute()

    def __contains__(self, name: object) -> bool:
        with transaction(self.path) as database:
            return name in _names(database)

    @user_facing
    def publish(
        self,
        name: str,
        series: SeriesLike,
        *,
        revise: Literal["new-interval", "old-interval", "never"] = "new-interval",
        force: str | None = None,
        splice: Literal["movement", "window", "mean"] | None = None,
        strict: bool = False,
        accept: Mapping[str, str] | None = None,
        person: str | None = None,
    ) -> Receipt:
        """Append the series' new values, and those that the rule revises. `force` is a reason to revise them all.

        `splice` ("movement", "window" or "mean") scales the new periods to meet published values that the fit revises.
        It takes the place of the rule, which would put spliced values back on the fit's scale.

        `strict` raises `ReviewNeeded`, and records nothing, if the series has a review that nobody has accepted.
        `accept` gives the reason for accepting reviews, each named as "CODE:PERIOD", "CODE" or "PERIOD".
        `person` defaults to the login name.
        """
        series = as_series(series)
        check_choice("--revise", revise, RULES)
        if splice is not None:
            check_choice("--splice", splice, SPLICES)
            if series.baseline:
                raise InputError("A value against a frozen baseline revises no other, so it needs no --splice.")
            revise = "never"
        if not name or name != name.strip() or not name.isprintable():
            raise InputError(f"{name!r} cannot name a series. Use printable text with no space at either end.")
        if force is not None and not force.strip():
            raise InputError('--force needs the reason for the revision, such as --force "corrected feed".')
        if series.rows.empty:
            raise InputError(f"Not published: there are no periods to add to '{name}'.")
        if len(twice := series.rows["period"][series.rows["period"].duplicated()]):
            raise InputError(f"Not published: there are two values for {twice.iloc[0]}. Give each its own date.")
        policy = publishing.Policy(revise, force, splice, strict, accept or {}, person)
        with transaction(self.path, writing=True) as database:
            return publishing.publish(database, name, series, policy)

    @user_facing
    def accept(self, name: str, review: str, reason: str, *, person: str | None = None) -> tuple[Finding, ...]:
        """Accept reviews of published values, named as for `publish`. Returns their acceptances."""
        with transaction(self.path, writing=self.path.exists()) as database:
            findings, moment = published_series(self._entries(database, name)).findings, publishing.moment(database)
            acceptances.record(database, name, findings, {review: reason}, person, moment)
            return tuple(acceptances.standing(database, name, [f for f in findings if is_named(f, review)]))

    def accepted(self, name: str, series: IndexSeries) -> tuple[Finding, ...]:
        """The acceptances under `name` that would hold for the reviews of this series."""
        with transaction(self.path) as database:
            return tuple(acceptances.standing(database, name, acceptances.stamped(series).findings))

    @user_facing
    def link(
        self, name: str, new: str | SeriesLike, *, at: str | None = None, reason: str = "", correlation: float = 0.0
    ) -> IndexSeries:
        """Move `name` to the definition of `new`, a series or the name of a published one, and return the result.

        They join `at` a period that both have: by default, the last one published. `correlation` is that of `hci.link`.
        """
        if isinstance(new, str) and new == name:
            raise InputError(f"'{name}' cannot be linked to itself. Publish the new definition under another name.")
        with transaction(self.path, writing=self.path.exists()) as database:
            other = self._entries(database, new) if isinstance(new, str) else acceptances.stamped(as_series(new))
            publishing.link(self._entries(database, name), other, at, reason, correlation)
            return published_series(self._entries(database, name))

    @user_facing
    def read(self, name: str, *, as_of: str | date | None = None) -> IndexSeries:
        """The series as it stands, or as it stood at a moment or the end of a day (UTC, unless a zone is given)."""
        with transaction(self.path) as database:
            entries = self._entries(database, name)
            if as_of is not None:
                first = entries.definitions[min(entries.definitions)]["recorded"]
                entries = Entries.load(database, name, _end_of(as_of))
                if not entries.definitions:
                    raise InputError(f"'{name}' was first published on {first[:10]}. Give a later --as-of.")
            return published_series(entries)

    def history(self, name: str) -> IndexSeries | None:
        """The current definition's values as its method gave them, for `hci.score(history=...)`. None if unknown."""
        with transaction(self.path) as database:
            entries = Entries.load(database, name)
            return entries.history(entries.current) if entries.definitions else None

    @user_facing
    def log(self, name: str) -> pd.DataFrame:
        """Every value ever published under the name, oldest first, with what made it."""
        with transaction(self.path) as database:
            entries = self._entries(database, name)
            rows = entries.published().reset_index(drop=True)
            made = {number: entries.assemble(part, number) for number, part in rows.groupby("publication")}
            hashes = [
                " ".join(source.sha256 for source in made[number].sources if source.period in (period, None))
                for number, period in zip(rows["publication"], rows["period"], strict=True)
            ]
        return rows[["recorded", "period", "group", "index", "lower", "upper", "was", "reason"]].assign(
            group=rows["group"].replace(HEADLINE, WHOLE),
            version=[entries.publications[number]["version"] for number in rows["publication"]],
            baseline=[(made[number].baseline or {}).get("id", "") for number in rows["publication"]],
            sha256=hashes,
        )

    @user_facing
    def verify(
        self,
        name: str,
        *,
        only: str | None = None,
        files: Iterable[str | os.PathLike[str]] = (),
        baseline: str | Path | None = None,
    ) -> pd.DataFrame:
        """Make the standing values again from their files: `period`, `published`, `remade` and `result`.

        `only` names one period. `files` (or folders) and `baseline` say where things are now, if they have moved.
        """
        moved: dict[str, Path] = {}
        for place in map(Path, files):
            if not place.exists():
                raise InputError(f"{place}: does not exist. Check the path.")
            moved |= {file.name: file for file in (place.iterdir() if place.is_dir() else [place])}
        with private_copy(self.path) as database:
            claims = verification.claims(self._entries(database, name), only)
            rows = pd.concat([verification.check(claim, moved, baseline) for claim in claims])
        worst_first = rows.sort_values("result", key=lambda result: result == verification.CONFIRMED, kind="stable")
        return worst_first.groupby("period").first().loc[in_order(rows["period"])].reset_index()

    def list(self) -> pd.DataFrame:
        """A row for each published series."""
        rows = []
        with transaction(self.path) as database:
            for name in _names(database):
                entries = Entries.load(database, name)
                values = standing(entries.published())
                whole = values[values["group"] == HEADLINE]
                first, last, made = whole.iloc[0], whole.iloc[-1], entries.publications[max(entries.publications)]
                span = [len(whole), first["period"], last["period"], last["index"]]
                rows.append([name, made["method"], *span, made["recorded"][:10]])
        return pd.DataFrame(rows, columns=["name", "method", "periods", "first", "last", "index", "published"])

    def _entries(self, database: sqlite3.Connection, name: str) -> Entries:
        if name not in (names := _names(database)):
            hint = did_you_mean(name, names) or (
                " See `hci series list`." if names else " Add one with --publish NAME."
            )
            raise InputError(f"{self.path}: holds no series named '{name}'.{hint}")
        return Entries.load(database, name)


def _names(database: sqlite3.Connection) -> list[str]:
    return [row[0] for row in database.execute("SELECT DISTINCT name FROM definitions ORDER BY name")]


def _end_of(as_of: str | date) -> str:
    text = as_of if isinstance(as_of, str) else as_of.isoformat()
    try:
        days = periods.span(text)
        moment = datetime.combine(days[1], time.max) if days else datetime.fromisoformat(text)
        return publishing.timestamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        raise InputError(f"--as-of {text} is no date. Write it as 2020-04-02, or 2020-04-02T15:30.") from None
