import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import hci
from hci import InputError, Ledger
from hci.ledger import publishing
from hci.markets.table import LeftOut, Source
from tests.series.made import series, values_of, weeks

W = weeks(6)


@pytest.fixture
def ledger():
    return Ledger()


@pytest.fixture
def clock(monkeypatch):
    return lambda day: monkeypatch.setattr(publishing, "now", lambda: datetime(2025, 3, day, 12, tzinfo=UTC))


def snapshots(positions):
    """Some of six weeks, each with its own file and details."""
    labels = [W[i] for i in positions]
    carry = pd.DataFrame({"period": labels, "class": "007", "level": [np.pi * 10.0**-i for i in positions]})
    return series(
        [1000 + i / 3 for i in positions],
        labels,
        parts={"round": [1000 - i for i in positions]},
        tables={"_carry": carry},
        sources=tuple(Source(f"{p}.csv", p, 9, (LeftOut("no price", 1, ("",), (4,)),), f"/{p}.csv", p) for p in labels),
        settings={"baseline": "/models/a", "seed": 0},
    )


@settings(max_examples=8)
@given(st.permutations(range(6)), st.integers(1, 6))
def test_weeks_in_any_order_and_batches_equal_the_weeks_together(tmp_path_factory, order, size):
    ledger, together = Ledger(tmp_path_factory.mktemp("ledger") / "hci.db"), snapshots(range(6))
    for start in range(0, 6, size):
        ledger.publish("d", snapshots(sorted(order[start : start + size])))
    for stored in (ledger.read("d"), ledger.history("d")):
        assert_frame_equal(stored.to_frame(), together.to_frame(), check_exact=True)
        assert_frame_equal(stored.tables["_carry"], together.tables["_carry"], check_exact=True)
        assert (stored.sources, stored.settings) == (together.sources, together.settings)
        assert stored.baseline == together.baseline


def test_the_same_data_again_leaves_the_file_byte_for_byte(ledger):
    ledger.publish("d", snapshots(range(6)))
    before = ledger.path.read_bytes()
    receipt = ledger.publish("d", snapshots([2, 3]))
    ledger.publish("d", snapshots(range(6)), force="no reason to")
    assert ledger.path.read_bytes() == before
    assert receipt.summary.startswith("'d' is unchanged")


def test_reading_creates_no_file(ledger):
    assert ledger.history("d") is None
    assert ledger.list().empty
    for attempt in (lambda: ledger.read("d"), lambda: ledger.link("d", "e"), lambda: ledger.verify("d")):
        with pytest.raises(InputError, match="no series named"):
            attempt()
    assert not ledger.path.exists()


@pytest.mark.parametrize(
    ("rule", "new_margin", "expected"),
    [
        ("new-interval", 1, 1003),
        ("new-interval", 4, 1000),
        ("new-interval", 3, 1000),
        ("new-interval", np.nan, 1000),
        ("old-interval", 4, 1003),
        ("never", 1, 1000),
    ],
)
def test_the_interval_rule(ledger, rule, new_margin, expected):
    ledger.publish("d", series([1000], margin=2))
    receipt = ledger.publish("d", series([1003], margin=new_margin), revise=rule)
    assert values_of(ledger.read("d")) == [expected]
    assert "1000.00" in receipt.warnings[0]


def test_the_old_interval_keeps_what_the_new_one_would_revise(ledger):
    ledger.publish("d", series([1000], margin=5))
    ledger.publish("d", series([1003], margin=1), revise="old-interval")
    assert values_of(ledger.read("d")) == [1000]


def test_a_revision_is_a_new_record_and_the_past_can_be_read(ledger, clock):
    clock(1)
    ledger.publish("d", series([1000, 1010]))
    clock(8)
    ledger.publish("d", series([1000, 1010.5, 1020]), force="corrected feed")
    now = ledger.read("d")
    assert values_of(now) == [1000, 1010.5, 1020]
    assert list(now.rows["status"]) == ["ok", "revised", "ok"]
    assert now.tables["revisions"][["was", "index", "reason"]].to_numpy().tolist() == [[1010, 1010.5, "corrected feed"]]
    for moment in ("2025-03-01", "2025-03-07", date(2025, 3, 2), "2025-03-08T11:59", "2025-03-08T12:30+01:00"):
        assert values_of(ledger.read("d", as_of=moment)) == [1000, 1010]
    assert values_of(ledger.read("d", as_of="2025-03-08")) == values_of(now)
    assert list(ledger.log("d")["index"]) == [1000, 1010, 1010.5, 1020]
    assert set(ledger.log("d")["version"]) == {hci.__version__}
    with pytest.raises(InputError, match="first published on 2025-03-01"):
        ledger.read("d", as_of="2025-02")
    with pytest.raises(InputError, match="no date"):
        ledger.read("d", as_of="last week")


def test_a_clock_set_back_cannot_rewrite_the_past(ledger, clock):
    for day, value in [(1, 1000), (9, 1100), (3, 1200)]:
        clock(day)
        ledger.publish("d", series([value]))
    assert values_of(ledger.read("d", as_of="2025-03-05")) == [1000]


def test_a_gap_is_filled_but_a_value_is_withdrawn_only_by_force(ledger):
    ledger.publish("d", series([1000, np.nan]))
    ledger.publish("d", series([np.nan, 1010]))
    assert values_of(ledger.read("d")) == [1000, 1010]
    ledger.publish("d", series([np.nan, 1010]), force="bad file")
    assert list(ledger.read("d").rows["status"]) == ["no sales; revised", "ok"]


def test_details_and_sub_indices_follow_the_standing_value(ledger):
    def week(value, outliers):
        table = pd.DataFrame({"period": W[0], "id": outliers}, dtype="str")
        return series([value], parts={"round": [1000 + value / 1e4]}, tables={"outliers": table})

    ledger.publish("d", week(1000, ["a"]))
    ledger.publish("d", week(1000.5, ["b"]))
    assert list(ledger.read("d").tables["outliers"]["id"]) == ["a"]
    ledger.publish("d", week(1100, []))
    assert ledger.read("d").tables["outliers"].empty
    assert ledger.read("d").groups["index"].item() == 1000.11


def test_a_sub_index_whose_base_moved_is_revised_whole(ledger):
    def run(part, margin):
        made = series([100, 110], ["2020", "2021"], method="sets", parts={"a": part})
        made.groups[["lower", "upper"]] = np.c_[np.subtract(part, margin), np.add(part, margin)]
        return made

    ledger.publish("art", run([100, 102], [0, 9]))
    ledger.publish("art", run([98, 100], [9, 0]))
    assert list(ledger.read("art").groups["index"]) == [98, 100]


def test_a_change_keeps_its_error_only_beside_the_value_it_was_measured_from(ledger):
    ledger.publish("d", series([1000, 1010], change_se=[np.nan, 0.001]))
    ledger.publish("d", series([1000, 1010.5, 1011], change_se=[np.nan, 0.001, 0.002]))
    ledger.publish("d", series([1012], W[3:4], change_se=[0.003]))
    np.testing.assert_equal(ledger.read("d").rows["change_se"].to_numpy(), [np.nan, 0.001, np.nan, 0.003])


def test_labels_that_are_no_dates_stay_in_order_of_arrival(ledger):
    for label in ("spring", "autumn", "10", "9"):
        ledger.publish("d", series([1000], [label]))
    ledger.publish("d", series([1100], ["spring"]))
    assert list(ledger.read("d").rows["period"]) == ["spring", "autumn", "10", "9"]


@pytest.mark.parametrize(
    "change",
    [{"baseline": {"id": "other"}}, {"method": "sets"}, {"level": 0.8}, {"settings": {"centre": "median"}}],
    ids=str,
)
def test_another_definition_is_refused(ledger, change):
    ledger.publish("d", series([1000], settings={"centre": "mean"}))
    with pytest.raises(InputError, match="hci series link"):
        ledger.publish("d", replace(series([1010], W[1:2], settings={"centre": "mean"}), **change))
    assert values_of(ledger.read("d")) == [1000]


def test_how_a_file_is_read_does_not_define_a_series(ledger):
    ledger.publish("d", series([1000], settings={"baseline": "/a", "set_by": ("x",), "weights": "/w.csv"}))
    later = {"baseline": "/b", "set_by": ["x"], "weights": "C:\\w.csv", "seed": 3, "date": W[1], "encoding": "cp1250"}
    ledger.publish("d", series([1010], W[1:2], settings=later))
    assert values_of(ledger.read("d")) == [1000, 1010]


def test_sub_indices_by_another_field_are_refused(ledger):
    ledger.publish("d", series([1000], settings={"by": "cut"}))
    ledger.publish("d", series([1000, 1001]))
    with pytest.raises(InputError, match="are by cut"):
        ledger.publish("d", series([1000], settings={"by": "polish"}))


@pytest.mark.parametrize(("years", "values"), [(["2021", "2022"], [100, 110]), (["2019", "2020"], [100, 120])])
def test_a_regression_on_another_base_is_refused(ledger, years, values):
    ledger.publish("art", series([100, 250], ["2020", "2021"], method="sets"))
    with pytest.raises(InputError, match="--base 2020"):
        ledger.publish("art", series(values, years, method="sets"))


@pytest.mark.parametrize(
    ("name", "made", "options", "message"),
    [
        ("", series([1]), {}, "cannot name"),
        ("a\nb", series([1]), {}, "cannot name"),
        ("d", series([1]), {"force": " "}, "needs the reason"),
        ("d", series([1]), {"revise": "always"}, "--revise"),
        ("d", series([1, 2], ["2020", "2020"]), {}, "two values for 2020"),
    ],
)
def test_bad_requests(ledger, name, made, options, message):
    with pytest.raises(InputError, match=message):
        ledger.publish(name, made, **options)


def test_names_stay_text(ledger):
    name = """x'); DROP TABLE records; -- "é\""""
    ledger.publish(name, series([1000], parts={name: [5]}))
    assert list(ledger.list()["name"]) == list(ledger.read(name).groups["group"]) == [name]


@pytest.mark.parametrize("statement", ['UPDATE records SET "index" = 1', "DELETE FROM publications"])
def test_the_file_itself_refuses_to_be_overwritten(ledger, statement):
    ledger.publish("d", series([1000]))
    with closing(sqlite3.connect(ledger.path)) as database, pytest.raises(sqlite3.IntegrityError, match="appended"):
        database.execute(statement)


def test_other_files_are_refused_and_left_alone(ledger):
    ledger.publish("d", series([1000]))
    for path, statement in [("hci.db", "PRAGMA user_version = 3"), ("other.db", "CREATE TABLE t (a)")]:
        with closing(sqlite3.connect(path)) as database:
            database.execute(statement)
    Path("notes.db").write_text("These are my notes. " * 20)
    for path, message in [("hci.db", "Upgrade hci"), ("other.db", "no hci ledger"), ("notes.db", "Move that file")]:
        before = Path(path).read_bytes()
        with pytest.raises(InputError, match=message):
            Ledger(path).publish("d", series([1100]))
        assert Path(path).read_bytes() == before
    with pytest.raises(InputError, match="folder exists"):
        Ledger("missing/hci.db").publish("d", series([1000]))
