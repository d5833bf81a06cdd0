"""Findings and missing periods survive every transform, and a CSV file."""

import numpy as np
import pandas as pd
import pytest

import hci
from hci.findings import Finding, note, warning
from hci.series import marks
from hci.series.timeline import in_order
from hci.writing import write_csv
from tests.series.made import months, series, weeks

LABELS = weeks(8)
FLAGS = [
    marks.CHANGED_UNIT,
    Finding("stale", "review", status="same rows; again"),
    warning("few-prices", "There are few prices."),
]


def flagged(flag, period=LABELS[2], **fields):
    return series(np.arange(100, 108), **fields).with_findings(flag.at(period))


def through_csv(made):
    write_csv(made.to_frame(), "index.csv", decimals=8)
    return hci.read_series("index.csv")


def severe(made, severity):
    marked = {f.period for f in made.findings if f.severity == severity and f.group is None}
    return [position for position, period in enumerate(made.rows["period"]) if period in marked]


@pytest.mark.parametrize("flag", FLAGS, ids=lambda flag: flag.code)
@pytest.mark.parametrize(
    ("transform", "positions"),
    [
        (lambda s: s, [2]),
        (hci.rebase, [2]),
        (lambda s: hci.rebase(s, base=LABELS[2]), range(8)),
        (lambda s: hci.rebase(s, base="2025-01"), range(8)),
        (lambda s: hci.resample(s, period="month"), [0]),
        (lambda s: hci.resample(s, period="month", how="last"), [0]),
        (hci.smooth, [2, 3, 4]),
        (lambda s: hci.smooth(s, alpha=0.8), [2, 3, 4]),
        (lambda s: hci.combine([series([5] * 8), s]), [2]),
        (lambda s: hci.combine([series([5] * 6, LABELS[2:]), s]), range(6)),
        (lambda s: hci.combine([series([5, 6], months(2, "2025-01")), s]), [0, 1]),
        (lambda s: hci.link(s, series([5] * 8), at=LABELS[4]), [2]),
        (lambda s: hci.link(s, series([5] * 8), at=LABELS[2]), range(2, 8)),
        (lambda s: hci.link(series([5] * 3), s), range(3, 8)),
        (lambda s: hci.link(series([5] * 5), s), []),
    ],
)
def test_a_flag_reaches_the_values_that_rest_on_its_period(flag, transform, positions):
    made = transform(flagged(flag))
    assert list(np.flatnonzero(made.has(flag.code))) == list(positions)
    read = through_csv(made)
    assert severe(read, flag.severity) == severe(made, flag.severity) == list(positions)
    assert list(read.rows["status"]) == list(made.rows["status"])
    assert bool(read.warnings) == bool(positions)


def test_a_sub_index_keeps_its_own_findings():
    made = series([1] * 8, parts={"a": [2] * 8, "b": [3] * 8}).with_findings(marks.CHANGED_UNIT.at(LABELS[0], "b"))
    rebased = hci.resample(hci.rebase(made), period="month")
    assert {(f.group, f.period) for f in rebased.findings if f.code == "changed-unit"} == {
        ("b", "2025-01"),
        ("b", "2025-02"),
    }


def test_a_remark_on_the_old_base_is_dropped_and_others_stay():
    made = series([1, 2]).with_findings(note("base", "2025-01-06 = 1."), warning("currency", "Rates are old."))
    rebased = hci.rebase(made, base=LABELS[1])
    assert "base" not in {finding.code for finding in rebased.findings}
    assert rebased.warnings == ("Rates are old.",)


@pytest.mark.parametrize(
    ("labels", "period", "missing", "words"),
    [
        (months(6, "2025-07"), "quarter", "2025-10", "2 of 3 months"),
        ([f"2025-W{week:02}" for week in range(1, 10)], "month", "2025-W07", "3 of 4 weeks"),
        (weeks(9, "2025-01-02"), "month", "2025-02-13", "3 of 4 weeks"),
    ],
)
@pytest.mark.parametrize("absent", [False, True])
def test_a_missing_period_is_counted(labels, period, missing, words, absent):
    kept = [label for label in labels if not (absent and label == missing)]
    made = hci.resample(series([np.nan if label == missing else 5 for label in kept], kept), period=period)
    assert list(made.rows["status"]) == ["ok", f"partial period: rests on {words}"]
    assert [finding.figures["missing"] for finding in made.findings if finding.code == "gap"] == [[missing]]
    assert through_csv(hci.resample(made, period="year")).has("gap").all()


@pytest.mark.parametrize(
    "labels",
    [
        list(pd.bdate_range("2025-01-01", "2025-02-28").drop("2025-01-20").strftime("%Y-%m-%d")),
        ["2025-01-06", "2025-01-12", "2025-01-21", "2025-01-27", "2025-02-02", "2025-02-10"],
        weeks(12)[::2],
    ],
)
def test_holidays_and_late_files_are_no_gaps(labels):
    assert not hci.resample(series([5] * len(labels), labels), period="month").has("gap").any()


def test_a_base_year_with_a_missing_month_says_so():
    made = hci.rebase(series([5] * 9 + [np.nan, 5, 5], months(12)), base="2020")
    assert [f.figures["missing"] for f in made.findings if f.code == "incomplete-base"] == [["2020-10"]]


def test_a_transform_records_the_definition_of_its_origin():
    first, second = (hci.smooth(hci.rebase(series([1, 2, 3], baseline={"id": name}))) for name in "ab")
    assert first.definition["of"][0]["definition"]["of"][0]["baseline"] == "a"
    assert first.definition != second.definition


def test_undated_labels_keep_their_order():
    labels = [f"wk{number}" for number in range(1, 13)]
    assert in_order(labels) == labels
    made = series(range(1, 13), labels)
    for result in (
        through_csv(hci.smooth(made)),
        hci.combine([made, made]),
        hci.link(series([1, 2], labels[:2]), made),
    ):
        assert list(result.rows["period"]) == labels
