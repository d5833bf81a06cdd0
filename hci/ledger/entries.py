"""What the ledger holds under one name, and the series that it adds up to."""

import json
import sqlite3
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from hci.ledger import details
from hci.ledger.revisions import same
from hci.markets.table import Source
from hci.series.index_series import WHOLE, IndexSeries
from hci.series.linking import describe_link, scaled_details
from hci.series.timeline import in_order
from hci.series.values import HEADLINE, LEVELS, NEW_DEFINITION, REVISED, in_time_order, marked, scaled, unstacked

_KEY = ["group", "period"]
_NUMBERS = dict.fromkeys([*LEVELS, "n", "change_se", "previous"], float)
_TEXTS = dict.fromkeys([*_KEY, "status", "reason", "recorded"], "str")


@dataclass(frozen=True, eq=False)
class Entries:
    database: sqlite3.Connection
    name: str
    definitions: dict[int, sqlite3.Row]
    publications: dict[int, sqlite3.Row]
    records: pd.DataFrame
    """In the order of their recording, as the method gave them."""

    @classmethod
    def load(cls, database: sqlite3.Connection, name: str, until: str = "9999") -> "Entries":
        """Everything recorded under the name up to a moment."""
        own = "JOIN definitions d ON d.id = p.definition WHERE d.name = ? AND p.recorded <= ?"
        given = [name, until]
        definitions = database.execute("SELECT * FROM definitions WHERE name = ? AND recorded <= ? ORDER BY id", given)
        publications = database.execute(f"SELECT p.* FROM publications p {own} ORDER BY p.id", given)
        found = database.execute(
            f"SELECT r.*, definition, p.recorded FROM records r JOIN publications p ON p.id = publication {own} "
            "ORDER BY r.id",
            given,
        )
        records = pd.DataFrame(map(tuple, found), columns=[column[0] for column in found.description])
        by_id = ({row["id"]: row for row in rows} for rows in (definitions, publications))
        return cls(database, name, next(by_id), next(by_id), records.astype(_NUMBERS | _TEXTS | {"shown": bool}))

    @property
    def current(self) -> int:
        return max(self.definitions)

    def factors(self, definition: int) -> dict[str, float]:
        factors: dict[str, float] = json.loads(self.definitions[definition]["factors"])
        return factors

    def published(self) -> pd.DataFrame:
        """Every record that was ever part of the series, on its scale, with the value that it `was` before."""
        shown = self.records[self.records["shown"]]
        parts = [scaled(part, self.factors(int(number))) for number, part in shown.groupby("definition")]
        values = pd.concat(parts)
        scale = values["definition"].map({number: self.factors(number)[HEADLINE] for number in self.definitions})
        return values.assign(previous=values["previous"] * scale, was=values.groupby(_KEY)["index"].shift())

    def own(self, definition: int, before: int | None = None) -> pd.DataFrame:
        """One definition's standing values as the method gave them, optionally before a publication."""
        records = self.records[self.records["definition"] == definition]
        return standing(records if before is None else records[records["publication"] < before])

    def history(self, definition: int, before: int | None = None) -> IndexSeries | None:
        values = self.own(definition, before)
        if values.empty:
            return None
        made = [n for n, row in self.publications.items() if row["definition"] == definition and n < (before or n + 1)]
        return replace(self.assemble(values, made[-1]), tables=details.load(self.database, made))

    def series(self) -> IndexSeries:
        """The series as its readers know it: linked, with its revisions and changes of definition marked."""
        published = self.published()
        values = standing(published)
        whole = values[(values["group"] == HEADLINE) & values["index"].notna()]
        starts = whole["period"][whole["definition"].diff() > 0]
        status = marked(values["status"], values["was"].notna(), REVISED)
        values = values.assign(status=marked(status, values["period"].isin(starts), NEW_DEFINITION))
        series = self.assemble(values, int(values["publication"].max()))
        tables = self._details(values[values["group"] == HEADLINE])
        if len(revisions := published[published["was"].notna()]):
            columns = ["period", "group", "was", "index", "recorded", "reason"]
            tables["revisions"] = revisions[columns].replace({"group": {HEADLINE: WHOLE}}).reset_index(drop=True)
        links = [
            {"period": row["linked_at"], "factor": self.factors(number)[HEADLINE]}
            | {key: row[key] for key in ("recorded", "reason")}
            for number, row in self.definitions.items()
            if row["linked_at"]
        ]
        if links:
            tables["links"] = pd.DataFrame(links)
        notes = (describe_link(link["period"], link["factor"]) for link in links)
        return replace(series, tables=tables, notes=(*series.notes, *notes))

    def assemble(self, values: pd.DataFrame, publication: int) -> IndexSeries:
        """These values as a series, described by one publication, with the files that gave them."""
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
        return IndexSeries(
            rows,
            made["method"],
            made["level"],
            self.name,
            groups,
            json.loads(made["settings"]),
            (*snapshots, *(source for source in files[publication] if source.period is None)),
            json.loads(made["baseline"]),
            notes=tuple(json.loads(made["notes"])),
            warnings=tuple(json.loads(made["warnings"])),
        )

    def sources(self, publication: int) -> tuple[Source, ...]:
        return tuple(map(Source.from_dict, json.loads(self.publications[publication]["sources"])))

    def settings(self, publication: int) -> dict[str, Any]:
        settings: dict[str, Any] = json.loads(self.publications[publication]["settings"])
        return settings

    def _details(self, whole: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """Each period's details, from the definition that gave its value."""
        tables: dict[str, pd.DataFrame] = {}
        for number, own in whole.groupby("definition"):
            made = [n for n, row in self.publications.items() if row["definition"] == number]
            others = set(self.records["period"]) - set(own["period"])
            for name, table in scaled_details(
                details.load(self.database, made), self.factors(number)[HEADLINE]
            ).items():
                if "period" in table:
                    table = table[~table["period"].isin(others)]
                    if name in tables:
                        table = pd.concat([tables[name][~tables[name]["period"].isin(table["period"])], table])
                tables[name] = table.reset_index(drop=True)
        return tables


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
