"""What the ledger holds under one name."""

import json
import sqlite3
from collections.abc import Collection
from dataclasses import dataclass, replace
from importlib import import_module
from types import ModuleType
from typing import Any

import pandas as pd

from hci.findings import Finding
from hci.ledger import acceptances, covariances, details, remarks
from hci.ledger.revisions import same
from hci.markets.table import Source
from hci.methods.catalogue import method_named
from hci.series.index_series import IndexSeries
from hci.series.timeline import in_order
from hci.series.values import HEADLINE, LEVELS, in_time_order, scaled, unstacked

_KEY = ["group", "period"]
_NUMBERS = dict.fromkeys([*LEVELS, "n", "change_se", "previous"], float)
_TEXTS = dict.fromkeys([*_KEY, "status", "reason", "recorded"], "str")


@dataclass(frozen=True, eq=False)
class Entries:
    database: sqlite3.Connection
    name: str
    definitions: dict[int, sqlite3.Row]
    publications: dict[int, sqlite3.Row]
    facts: dict[int, dict[str, Any]]
    """Each publication's, by name. One of format 1 has none."""
    records: pd.DataFrame
    """In the order of their recording, before any link's factor."""
    until: str

    @classmethod
    def load(cls, database: sqlite3.Connection, name: str, until: str = "9999") -> "Entries":
        """Everything recorded under the name up to a moment."""
        own = "JOIN definitions d ON d.id = p.definition WHERE d.name = ? AND p.recorded <= ?"
        joined, given = f"JOIN publications p ON p.id = publication {own}", [name, until]
        definitions, publications = (
            {row["id"]: row for row in database.execute(query, given)}
            for query in (
                "SELECT * FROM definitions WHERE name = ? AND recorded <= ? ORDER BY id",
                f"SELECT p.* FROM publications p {own} ORDER BY p.id",
            )
        )
        facts: dict[int, dict[str, Any]] = {number: {} for number in publications}
        for number, key, content in database.execute(
            f"SELECT publication, f.name, content FROM facts f {joined}", given
        ):
            facts[number][key] = json.loads(content)
        found = database.execute(f"SELECT r.*, definition, p.recorded FROM records r {joined} ORDER BY r.id", given)
        records = pd.DataFrame(map(tuple, found), columns=[column[0] for column in found.description])
        return cls(
            database, name, definitions, publications, facts, records.astype(_NUMBERS | _TEXTS | {"shown": bool}), until
        )

    @property
    def current(self) -> int:
        return max(self.definitions)

    def factors(self, definition: int) -> dict[str, float]:
        factors: dict[str, float] = json.loads(self.definitions[definition]["factors"])
        return factors

    def made_under(self, definition: int, before: int | None = None) -> list[int]:
        return [n for n, row in self.publications.items() if row["definition"] == definition and n < (before or n + 1)]

    def latest(self, publications: Collection[int]) -> int:
        """The last that somebody offered. A value that the ledger brought up to date does not describe the series."""
        return int(max(publications, key=lambda number: (not self.facts[number].get("follows"), number)))

    def published(self) -> pd.DataFrame:
        """Every record that was ever part of the series, on its scale, with the value that it `was` before."""
        shown = self.records[self.records["shown"]]
        parts = [scaled(part, self.factors(int(number))) for number, part in shown.groupby("definition")]
        values = pd.concat(parts)
        scale = values["definition"].map({number: self.factors(number)[HEADLINE] for number in self.definitions})
        return values.assign(previous=values["previous"] * scale, was=values.groupby(_KEY)["index"].shift())

    def own(self, definition: int, before: int | None = None) -> pd.DataFrame:
        """One definition's standing values on its own scale, optionally before a publication."""
        records = self.records[self.records["definition"] == definition]
        return standing(records if before is None else records[records["publication"] < before])

    def history(self, definition: int, before: int | None = None) -> IndexSeries | None:
        """`own`, as a series with its tables and covariances."""
        values, made = self.own(definition, before), self.made_under(definition, before)
        if values.empty:
            return None
        series = replace(self.assemble(values, self.latest(made)), tables=details.load(self.database, made))
        found, assumed = covariances.load(self.database, values, series.level)
        whole = found.pop(HEADLINE, None)
        if (carrier := carrier_of(series.method)) and (carried := carrier.covariance_of(series)) is not None:
            whole = carried
        findings = (*series.findings, *covariances.assumption(assumed))
        return replace(series, covariance=whole, group_covariances=found, findings=findings)

    def assemble(self, values: pd.DataFrame, publication: int) -> IndexSeries:
        """These values as a series, described by one publication, each with the files and findings of its own."""
        made = self.publications[publication]
        rows, groups = unstacked(values)
        whole = values[values["group"] == HEADLINE]
        files = {number: self.sources(number) for number in {*whole["publication"], publication}}
        snapshots = [
            source
            for period, number in zip(whole["period"], whole["publication"], strict=True)
            for source in files[number]
            if source.period == period
        ]
        makers: dict[remarks.Key | None, int] = dict(
            zip(zip(values["group"], values["period"], strict=True), values["publication"], strict=True)
        )
        findings = [
            finding
            for number in sorted({*makers.values(), publication})
            for finding in self.findings(number)
            # What is about no value is said by the last publication. A review stays for as long as its values stand.
            if makers.get(remarks.key_of(finding), number if finding.severity == "review" else publication) == number
        ]
        return IndexSeries(
            rows,
            made["method"],
            made["level"],
            self.name,
            groups,
            json.loads(made["settings"]),
            (*snapshots, *(source for source in files[publication] if source.period is None)),
            json.loads(made["baseline"]),
            findings=(*findings, *acceptances.standing(self.database, self.name, findings, self.until)),
            definition=self.facts[publication].get("definition", {}),
        )

    def findings(self, publication: int) -> list[Finding]:
        if "findings" in (facts := self.facts[publication]):
            return [Finding(**plain) for plain in facts["findings"]]
        made = self.publications[publication]
        return remarks.from_format_1(json.loads(made["notes"]), json.loads(made["warnings"]))

    def sources(self, publication: int) -> tuple[Source, ...]:
        return tuple(map(Source.from_dict, json.loads(self.publications[publication]["sources"])))

    def settings(self, publication: int) -> dict[str, Any]:
        settings: dict[str, Any] = json.loads(self.publications[publication]["settings"])
        return settings


def carrier_of(method: str) -> ModuleType | None:
    """The module that knows how the method's periods rest on earlier ones, if they do."""
    name = method_named(method).carrier
    return import_module(name) if name else None


def only(series: IndexSeries, period: str) -> IndexSeries:
    """One period of the index itself, with its details."""
    return replace(
        series,
        rows=series.rows[series.rows["period"] == period].reset_index(drop=True),
        groups=None,
        tables={name: table[table["period"] == period] for name, table in series.tables.items() if "period" in table},
        findings=tuple(finding for finding in series.findings if remarks.key_of(finding) == (HEADLINE, period)),
    )


def standing(records: pd.DataFrame) -> pd.DataFrame:
    """The latest record of each value, in time order."""
    latest = records.drop_duplicates(_KEY, keep="last")
    values = in_time_order(records[_KEY].drop_duplicates().merge(latest, on=_KEY))
    # `change_se` belongs to the change from one particular value. Once another stands before it, it no longer applies.
    return values.assign(change_se=values["change_se"].where(same(values["previous"], value_before(values))))


def value_before(values: pd.DataFrame) -> pd.Series:
    """For each of the index's own rows, the last value in an earlier period."""
    whole = values[values["group"] == HEADLINE].set_index("period")["index"]
    earlier = whole.reindex(in_order(whole.index)).ffill().shift()
    return values["period"].map(earlier).astype(float).where(values["group"] == HEADLINE)
