"""What the ledger keeps of a series, and the files of each format."""

import json
import shutil
import sqlite3
from contextlib import closing
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import hci
from hci import Ledger
from hci.findings import Finding, note
from tests.series.made import series, weeks

STORED = Path(__file__).parents[1] / "stored"
W = weeks(3)


def query(statement):
    with closing(sqlite3.connect("hci.db")) as database:
        return database.execute(statement).fetchall()


def test_each_value_keeps_the_findings_of_the_publication_that_gave_it():
    figures = {"share": 1.0, "data": "0123"}
    stale = Finding("stale", "review", "Same rows.", "Look.", "stale file", W[0], None, figures, {"a.csv": [2]})
    thin = Finding("thin", status="thin", period=W[1], group="round")
    Ledger().publish("d", series([1000, 1010], parts={"round": [1, 2]}, findings=(stale, thin, note("run", "First."))))
    unused = note("kept", "This value is not recorded.", period=W[0])
    Ledger().publish("d", series([1000.5, 1010, 1020], findings=(unused, note("run", "Second."))))
    assert Ledger().read("d").findings == (stale, thin, note("run", "Second."))
    Ledger().publish("d", series([1100]))
    assert list(Ledger().read("d").rows["status"]) == ["revised", "ok", "ok"]


def test_a_review_of_a_whole_run_stays_while_its_values_stand():
    Ledger().publish("d", series([1000], findings=(Finding("short", "review", "The file is short."),)))
    Ledger().publish("d", series([1010], W[1:2]))
    assert Ledger().read("d").warnings == ("The file is short.",)
    Ledger().publish("d", series([1100]))
    assert Ledger().read("d").warnings == ()


def test_a_link_has_the_intervals_of_the_same_link_outside_the_ledger():
    def made(values, periods, baseline):
        covariance = pd.DataFrame([[9e-6, 8e-6], [8e-6, 9e-6]], periods, periods)
        return series(values, periods, margin=6, baseline={"id": baseline}, covariance=covariance)

    old, new = made([1000, 1010], W[:2], "old"), made([1000, 1020], W[1:], "new")
    Ledger().publish("d", old)
    Ledger().publish("trial", new)
    linked, wanted = Ledger().link("d", "trial", correlation=0.5), hci.link(old, new, correlation=0.5)
    assert_frame_equal(linked.to_frame(), wanted.to_frame())
    assert_frame_equal(linked.covariance, wanted.covariance)


def test_format_1_is_read_without_writing_and_migrated_by_the_first_new_value(monkeypatch):
    shutil.copy(STORED / "format-1/ledger.sqlite", "hci.db")
    ledger, content, connect = Ledger(), Path("hci.db").read_bytes(), sqlite3.connect
    with monkeypatch.context() as patch:
        patch.setattr(
            sqlite3,
            "connect",
            lambda at, **more: connect(f"file:{at}{'?mode=ro' * (at == ledger.path)}", uri=True, **more),
        )
        before = ledger.read("simulated")
        assert len(ledger.verify("simulated")) == 3
    assert before.covariance.iloc[1, 2] > 0
    week = STORED / "format-1/2025-01-13.csv"
    ledger.publish("simulated", hci.score(STORED / "format-1/glm", {"2025-01-20": week}, by="class"))
    assert Path("hci.db").read_bytes() == content

    records = query("SELECT * FROM records")
    ledger.publish("simulated", hci.score(STORED / "format-1/glm", {"2025-01-27": week}))
    assert query("PRAGMA user_version") == [(2,)]
    assert query("SELECT * FROM records")[:-1] == records
    assert_frame_equal(ledger.read("simulated").rows[:3], before.rows)
    assert list(ledger.verify("simulated", only="2025-01-27")["result"]) == ["confirmed"]


def test_acceptances_are_only_appended_to():
    Ledger().publish("d", series([1000]))
    with closing(sqlite3.connect("hci.db")) as database:
        database.execute("INSERT INTO acceptances VALUES (NULL, 'd', 1, '2025', 'stale', '', NULL, '{}', 'A', 'why')")
        with pytest.raises(sqlite3.IntegrityError, match="appended"):
            database.execute("DELETE FROM acceptances")


def test_a_ledger_of_format_2_opens_whole_and_verifies():
    folder = STORED / "format-2"
    shutil.copy(folder / "ledger.sqlite", "hci.db")
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        read = Ledger().read(name)
        assert_frame_equal(read.to_frame(), pd.read_csv(StringIO(expected["series"]), dtype={"period": str}))
        np.testing.assert_allclose(read.covariance, expected["covariance"], atol=1e-15)
        assert [[finding.code, finding.period] for finding in read.findings] == expected["findings"]
    for name in ("seam", "spliced"):  # their first values rest on a file that has since grown
        assert set(Ledger().verify(name, files=[folder])["result"]) == {"confirmed"}


def test_a_stored_rolling_series_keeps_its_acceptances_and_goes_on():
    shutil.copy(STORED / "format-2/rolling.sqlite", "hci.db")
    sales, ledger = pd.read_csv(STORED / "format-2/rolling.csv"), Ledger()
    published = ledger.read("things")
    assert published.rows["status"].str.contains("accepted").tolist() == [False] * 4 + [True] * 2
    ledger.publish("things", hci.index(sales, by="finish", history=ledger.history("things")), strict=True)
    whole = hci.index(sales, by="finish", market=published.settings["market"], period="month", window=4)
    levels = ["index", "lower", "upper"]
    np.testing.assert_allclose(ledger.read("things").to_frame()[levels], whole.to_frame()[levels], rtol=1e-6)
