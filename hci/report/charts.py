"""Series as the rows of a chart, at each length of period that the reader can choose."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from hci.forecasting.forecast import Forecast
from hci.periods import Period
from hci.report import wording
from hci.report.chart_spec import COLOURS, INDEX, INK, OWN_STEP, Spec, line_chart
from hci.report.document import Chart, Controls, Line
from hci.series import marks, timeline
from hci.series.alignment import align
from hci.series.index_series import IndexSeries
from hci.series.transforms import resample

LINES_AT_FIRST, MOST_LINES = 7, 20
_LONGER: tuple[Period, ...] = ("month", "year")
_FRAMES = {"3 months": 3, "1 year": 12, "5 years": 60, "10 years": 120}
_IN_A_YEAR = {"month": 12, "quarter": 4}


@dataclass(frozen=True, eq=False)
class Plotter:
    """Draws an index, and other things on its time line."""

    series: IndexSeries

    @cached_property
    def labels(self) -> list[str]:
        """From the first value to the last."""
        valued = np.flatnonzero(self.series.rows["index"].notna())
        return list(self.series.rows["period"].iloc[valued[0] : valued[-1] + 1])

    @cached_property
    def frequency(self) -> Period | None:
        return timeline.frequency(self.labels) if timeline.is_dated(self.labels) else None

    @cached_property
    def steps(self) -> dict[str, str]:
        if self.frequency is None:
            return {OWN_STEP: "Snapshots"}
        longer = [step for step in _LONGER if timeline.coarsest([step, self.frequency]) != self.frequency]
        return {OWN_STEP: f"{self.frequency.title()}s"} | {step: f"{step.title()}s" for step in longer}

    def controls(self) -> Controls:
        valued = self.places(list(self.series.rows.dropna(subset="index")["period"]))
        frames = [{"label": "All", "first": 0}]
        for label, months in _FRAMES.items() if self.frequency else ():
            start = pd.Timestamp(valued["begin"].iloc[-1], unit="D") - pd.DateOffset(months=months)
            first = int(np.searchsorted(valued["begin"], (start - pd.Timestamp(0)).days))
            if 0 < first < len(valued) - 1:
                frames.append({"label": label, "first": first})
        return Controls(valued[["period", "begin", "end"]].to_dict("records"), frames, self.steps)

    def index(self, ahead: Forecast | None) -> Chart:
        bounded = self.series.rows["lower"].notna().any()
        label = f"Index, with its {wording.confidence(self.series.level)} interval" if bounded else "Index"
        lines, rows = [Line(INDEX, label, INK)], self._own_rows(marked=True)
        if ahead:
            lines.append(Line("forecast", f"Forecast, with {wording.confidence(ahead.level)} bounds", COLOURS[5]))
            rows += self._forecast_rows(ahead)
        return self._chart("", lines, rows, band=True)

    def parts(self, title: str, groups: pd.DataFrame) -> Chart:
        """Sub-indices: the best filled, in their own order."""
        sizes = groups[groups["index"].notna()].groupby("group", sort=False)["n"].sum()
        rank = sizes.rank(method="first", ascending=False)
        drawn = rank[rank <= MOST_LINES]
        drawn = pd.concat([drawn[drawn <= LINES_AT_FIRST], drawn[drawn > LINES_AT_FIRST]])
        lines, rows = [Line(INDEX, "Whole index", INK)], self._own_rows()
        for number, (name, place) in enumerate(drawn.items()):
            line = Line(f"s{number}", wording.plain(name), COLOURS[number % len(COLOURS)], place <= LINES_AT_FIRST)
            own = groups[(groups["group"] == name) & groups["period"].isin(self.labels)]
            if len(own):
                lines.append(line)
                for step, view in self._views(IndexSeries(own, "")).items():
                    rows += self.rows(line.key, step, view.rows.rename(columns={"index": "value"}))
        return self._chart(title, lines, rows)

    def comparison(self, others: Mapping[str, IndexSeries]) -> Chart:
        lines, rows = [Line(INDEX, "This index", INK)], self._own_rows()
        for number, (name, other) in enumerate(others.items()):
            lines.append(line := Line(f"s{number}", wording.plain(name), COLOURS[(number + 1) % 10], outside=True))
            for step, view in self._own_views.items():
                shared = self.rows(line.key, step, align(view, other).dropna())
                if len(shared) and shared[0]["end"] - shared[0]["begin"] > self._longest(view) + 3:
                    # Among shorter periods, a longer one's value belongs at its middle.
                    shared = [row | {"t": (row["begin"] + row["end"]) // 2} for row in shared]
                rows += shared
        return self._chart("", lines, rows)

    def places(self, labels: list[str]) -> pd.DataFrame:
        """Where each period lies, in days, or else by its position in the index."""
        if self.frequency:
            begin, end = (days.astype(int) for days in timeline.spans(labels))
        else:
            begin = end = pd.Index(self.labels).get_indexer(labels)
        tick, year = np.arange(len(labels)), 0
        if self.frequency and labels and not timeline.are_days(labels):
            numbers = timeline.containing(labels, period := timeline.frequency(labels))
            if (np.diff(numbers) == 1).all():
                tick, year = numbers, _IN_A_YEAR.get(period, 0)
        shown = [wording.period(label) for label in labels]
        return pd.DataFrame({"period": shown, "t": begin, "begin": begin, "end": end, "tick": tick, "year": year})

    def rows(self, key: str, step: str, values: pd.DataFrame, **flags: pd.Series) -> list[Spec]:
        """`values` has `period` and `value`, and may have `lower`, `upper` and `index`."""
        values = values.reset_index(drop=True)
        table = self.places(list(values["period"])).assign(key=key, step=step)
        for column in values.columns.intersection(["value", "lower", "upper", "index"]):
            table[column] = [float(f"{value:.8g}") if np.isfinite(value) else None for value in values[column]]
        gap = table["value"].isna()
        marks = {"alone": ~gap & gap.shift(1, fill_value=True) & gap.shift(-1, fill_value=True), **flags}
        table = table.assign(**{name: mark.reset_index(drop=True).map({True: True}) for name, mark in marks.items()})
        return [{name: cell for name, cell in row.items() if pd.notna(cell)} for row in table.to_dict("records")]

    @cached_property
    def _own_views(self) -> dict[str, IndexSeries]:
        rows = self.series.rows[self.series.rows["period"].isin(self.labels)]
        return self._views(replace(self.series, rows=rows, groups=None))

    def _longest(self, view: IndexSeries) -> int:
        places = self.places(list(view.rows["period"]))
        return int((places["end"] - places["begin"]).max())

    def _views(self, series: IndexSeries) -> dict[str, IndexSeries]:
        return {OWN_STEP: series} | {step: resample(series, period=step) for step in _LONGER if step in self.steps}

    def _own_rows(self, marked: bool = False) -> list[Spec]:
        rows = []
        for step, view in self._own_views.items():
            flags = {"linked": view.has(marks.NEW_DEFINITION.code)}
            if marked:
                flags |= {"revised": view.has(marks.REVISED.code), "seam": view.has(marks.SEAM.code)}
            rows += self.rows(INDEX, step, view.rows.rename(columns={"index": "value"}), **flags)
        return rows

    def _forecast_rows(self, ahead: Forecast) -> list[Spec]:
        """They start from the last value, and are in a time frame whenever it is."""
        last = self.series.rows.dropna(subset="index").iloc[-1]
        start = pd.DataFrame({"period": [last["period"]], **dict.fromkeys(["value", "lower", "upper"], last["index"])})
        rows = self.rows(INDEX, OWN_STEP, pd.concat([start, ahead.rows.rename(columns={"forecast": "value"})]))
        end = self.places(self.labels).iloc[-1]
        for number, row in enumerate(rows):
            row |= {
                "ahead": True,
                "begin": int(end["begin"]),
                "end": int(end["end"]),
                "tick": int(end["tick"]) + number,
            }
            row["year"] = int(end["year"])
            if not self.frequency:
                row["t"] = int(end["t"]) + number
        return rows

    def _chart(self, title: str, lines: list[Line], rows: list[Spec], band: bool = False) -> Chart:
        return Chart(title, lines, line_chart(rows, lines, band=band))
