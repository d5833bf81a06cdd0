"""The report's sections on artists: who is in the index, and each one's record."""

import pandas as pd

from hci.report import wording
from hci.report.chart_spec import INDEX, INK, OWN_STEP, line_chart
from hci.report.charts import Plotter
from hci.report.document import ArtistViews, Block, Chart, Line, Text
from hci.series.index_series import IndexSeries
from hci.series.timeline import in_order

MOST_ARTISTS, PRINTED_ARTISTS = 200, 6


def constituents(series: IndexSeries) -> list[Block]:
    members = series.tables.get("constituents", pd.DataFrame())
    if members.empty:
        return []
    last = in_order(members["period"])[-1]
    members = members[members["period"] == last].drop(columns=["period", "missing"], errors="ignore")
    size = next((column for column in ("trailing_score", "weight", "share") if column in members), None)
    members = members.sort_values(size, ascending=False, kind="stable") if size else members
    if "segment" in members and members["segment"].nunique() == 1:
        members = members.drop(columns="segment")
    return [wording.table(f"{len(members):,} constituents, {wording.period(last)}", wording.filled(members))]


def artist_views(plotter: Plotter) -> list[Block]:
    records = plotter.series.tables.get("artists", pd.DataFrame())
    measures = [str(column) for column in records.select_dtypes("number") if records[column].notna().any()]
    if not measures or not {"artist", "period"} <= set(records):
        return []
    names = records["artist"].astype("str")
    if "segment" in records:  # an artist has a record in each segment in which they sell
        several = records.groupby(names)["segment"].transform("nunique") > 1
        names = names.mask(several, names + " (" + records["segment"].astype("str") + ")")
    labels = in_order(records["period"])
    time = pd.Series(pd.Index(labels).get_indexer(records["period"]), records.index)
    records = records.assign(artist=names, time=time).sort_values("time", kind="stable")
    latest = records.drop_duplicates("artist", keep="last").sort_values(["time", measures[0]], ascending=False)
    leaders = list(latest["artist"].head(MOST_ARTISTS))
    shown = records.drop(columns=["artist", "time", "segment"], errors="ignore").dropna(axis=1, how="all")
    by_name = shown.groupby(records["artist"])
    charts = [_chart(plotter, name, by_name.get_group(name), measures[0], labels) for name in leaders[:PRINTED_ARTISTS]]
    views = ArtistViews(
        [wording.plain(name) for name in leaders],
        [wording.header(measure) for measure in measures],
        [wording.table("", by_name.get_group(name)[::-1]) for name in leaders],
        plotter.rows(INDEX, OWN_STEP, pd.DataFrame({"period": labels, "value": float("nan")})),
        charts,
    )
    if len(latest) > MOST_ARTISTS:
        return [views, Text(f"These are the {MOST_ARTISTS} leading artists.", "small")]
    return [views]


def _chart(plotter: Plotter, name: str, record: pd.DataFrame, measure: str, labels: list[str]) -> Chart:
    values = record.set_index("period")[measure].astype(float).reindex(labels[labels.index(record["period"].iloc[0]) :])
    rows = plotter.rows(INDEX, OWN_STEP, values.rename("value").reset_index())
    lines = [Line(INDEX, wording.header(measure), INK)]
    spec = line_chart(rows, lines, band=False, width=280, height=100)
    return Chart(wording.plain(f"{name}: {measure}"), lines, spec)
