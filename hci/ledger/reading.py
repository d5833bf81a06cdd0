"""The series as its readers know it: linked, with its revisions, seams and changes of definition marked."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from hci.findings import Finding
from hci.ledger import splices
from hci.ledger.definition import PUBLISHED_AS
from hci.ledger.entries import Entries, standing
from hci.series import marks
from hci.series.index_series import WHOLE, IndexSeries
from hci.series.linking import link, scaled_details
from hci.series.uncertainty import ASSUMED
from hci.series.values import HEADLINE, stacked


def published_series(entries: Entries) -> IndexSeries:
    published = entries.published()
    values = standing(published)
    histories = {number: history for number in entries.definitions if (history := entries.history(number))}
    joined = _joined(entries, histories)
    if len(histories) > 1:
        values = _with_link_errors(entries, values, joined)
    series = entries.assemble(values, entries.latest(set(values["publication"])))
    tables = _details(entries, histories, values[values["group"] == HEADLINE])
    if len(revisions := published[published["was"].notna()]):
        columns = ["period", "group", "was", "index", "recorded", "reason"]
        tables["revisions"] = revisions[columns].replace({"group": {HEADLINE: WHOLE}}).reset_index(drop=True)
    links = [
        {"period": row["linked_at"], "factor": entries.factors(number)[HEADLINE]}
        | {key: row[key] for key in ("recorded", "reason")}
        for number, row in entries.definitions.items()
        if row["linked_at"]
    ]
    if links:
        tables["links"] = pd.DataFrame(links)
    revised = values[values["was"].notna()]
    # What an earlier definition said of its whole run no longer applies.
    past = {(f.code, f.message) for history in histories.values() for f in history.findings if f.code != ASSUMED.code}
    findings = [
        *series.findings,
        *(marks.REVISED.at(period, group or None) for group, period in revised[["group", "period"]].to_numpy()),
        *(_as_linked(entries, f) for f in joined.findings if f.period is not None or (f.code, f.message) not in past),
        # Against a frozen baseline each value stands alone, so a change between any two is sound.
        *([] if series.baseline else splices.seams(values, published, entries.facts)),
    ]
    return replace(
        series,
        tables=tables,
        findings=tuple(findings),
        covariance=joined.covariance,
        group_covariances=joined.group_covariances,
        definition={**series.definition, PUBLISHED_AS: entries.name},
    )


def _joined(entries: Entries, histories: Mapping[int, IndexSeries]) -> IndexSeries:
    (_, joined), *later = histories.items()
    for number, history in later:
        correlation = entries.facts[entries.made_under(number)[0]].get("correlation", 0.0)
        joined = link(joined, history, at=entries.definitions[number]["linked_at"], correlation=correlation)
    return joined


def _with_link_errors(entries: Entries, values: pd.DataFrame, joined: IndexSeries) -> pd.DataFrame:
    """Bounds that format 1 published stay as they were."""
    true = values[["group", "period"]].merge(stacked(joined), how="left")
    after = (values["definition"] > min(entries.definitions)) & values["publication"].map(entries.facts).astype(bool)
    return values.assign(
        **{end: values[end].mask(after, values["index"] * true[end] / true["index"]) for end in ("lower", "upper")}
    )


def _as_linked(entries: Entries, finding: Finding) -> Finding:
    """The account of a link, which must own up to the bounds of format 1."""
    for number, row in entries.definitions.items():
        is_its = finding.code == "linked" and finding.figures.get("at") == row["linked_at"]
        if is_its and not entries.facts[entries.made_under(number)[0]]:
            exception = "Bounds that hci 0.2.0 published are the exception: they take the factor as exact."
            return replace(finding, message=f"{finding.message} {exception}")
    return finding


def _details(entries: Entries, histories: Mapping[int, IndexSeries], whole: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each period's details, from the definition that gave its value."""
    tables: dict[str, pd.DataFrame] = {}
    for number, own in whole.groupby("definition"):
        others = set(entries.records["period"]) - set(own["period"])
        for name, table in scaled_details(histories[number].tables, entries.factors(number)[HEADLINE]).items():
            if "period" in table:
                table = table[~table["period"].isin(others)]
                if name in tables:
                    table = pd.concat([tables[name][~tables[name]["period"].isin(table["period"])], table])
            tables[name] = table.reset_index(drop=True)
    return tables
