"""Real processes, killed while they publish or racing each other."""

import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from hci import Ledger
from tests.conftest import ROOT
from tests.series.made import series, values_of, weeks

PARTS = {f"part {i}": [1000.0, 1001.0] for i in range(3)}
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the processes are forked, to start them quickly")

# Forks once for each SQL statement of a publish, and has the child kill itself there. A cache of one page makes SQLite
# spill half-done work into the file, as a large publish would.
KILLED_AT_EVERY_STATEMENT = """
import itertools, os, shutil, signal, sqlite3, sys
from hci import Ledger
from tests.series.made import series
made, connect = series([1000, 1100], parts={f"part {i}": [1000, 1001] for i in range(3)}), sqlite3.connect
for fatal in itertools.count():
    path = f"{sys.argv[1]}/killed-{fatal}.db"
    if os.path.exists(f"{sys.argv[1]}/hci.db"):
        shutil.copy(f"{sys.argv[1]}/hci.db", path)
    if not (child := os.fork()):
        def doomed(*arguments, **options):
            database, count = connect(*arguments, **options), itertools.count()
            database.execute("PRAGMA cache_size = 1")
            database.set_trace_callback(lambda _: next(count) == fatal and os.kill(os.getpid(), signal.SIGKILL))
            return database
        sqlite3.connect = doomed
        Ledger(path).publish("d", made)
        os._exit(0)
    if not os.WIFSIGNALED(os.waitpid(child, 0)[1]):
        break
print(fatal)
"""
WEEK_AFTER_WEEK = """
import sys
from hci import Ledger
from tests.series.made import series, weeks
print(flush=True)
sys.stdin.readline()
for number, week in list(enumerate(weeks(int(sys.argv[2]))))[:: int(sys.argv[3])]:
    Ledger(sys.argv[1]).publish("d", series([1000 + number], [week], parts={"a": [1], "b": [2]}))
    print(week, flush=True)
"""


def check_file(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def publishers(count, steps):
    """Processes that all begin at the same moment."""
    command = [sys.executable, "-c", WEEK_AFTER_WEEK, str(Ledger().path), str(count)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    started = [subprocess.Popen([*command, str(step)], cwd=ROOT, **pipes) for step in steps]
    for process in started:
        process.stdout.readline()
    for process in started:
        process.stdin.write("\n")
        process.stdin.flush()
    return started


@pytest.mark.slow
@pytest.mark.parametrize("first", [True, False], ids=["creating the ledger", "revising"])
def test_a_publish_killed_at_any_statement_leaves_nothing_and_can_be_repeated(tmp_path, first):
    if not first:
        Ledger().publish("d", series([1000, 1010]))
    command = [sys.executable, "-c", KILLED_AT_EVERY_STATEMENT, str(tmp_path)]
    kills = int(subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout)
    assert kills > 15
    assert list(tmp_path.glob("*-journal")), "no kill fell in the middle of writing"
    for fatal in range(kills):
        ledger = Ledger(f"killed-{fatal}.db")
        assert ("d" not in ledger) if first else (list(ledger.log("d")["index"]) == [1000, 1010])
        check_file(ledger.path)
    ledger.publish("d", series([1000, 1100], parts=PARTS))
    for done in (ledger, Ledger(f"killed-{kills}.db")):
        assert values_of(done.read("d")) == [1000, 1100]
        assert len(done.log("d")) == 8 + (not first)


def test_publishers_killed_from_outside_leave_each_week_whole_or_absent():
    confirmed = []
    for delay, process in zip([0.013, 0.071], publishers(500, [1, -1]), strict=True):
        confirmed.append(process.stdout.readline().strip())
        time.sleep(delay)
        process.kill()
        confirmed += process.communicate()[0].split()
    check_file("hci.db")
    counts = Ledger().log("d")["period"].value_counts()
    assert set(counts) == {3}
    assert set(confirmed) <= set(counts.index)


@pytest.mark.slow
def test_racing_publishers_record_each_value_once():
    for process in publishers(12, [1, 1, -1]):
        process.communicate()
        assert process.returncode == 0
    check_file("hci.db")
    assert len(Ledger().log("d")) == 12 * 3
    assert Ledger().read("d").rows[["period", "index"]].to_numpy().tolist() == [
        [week, 1000 + number] for number, week in enumerate(weeks(12))
    ]
