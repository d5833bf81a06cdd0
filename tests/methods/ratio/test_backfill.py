import gc
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import hci
from hci.files.cells import Column
from hci.markets.table import CleanTable
from hci.methods.ratio import backfill
from tests.stones import baseline, stones


def write_weeks(count):
    Path("weeks").mkdir()
    for week in range(count):
        rows = stones(week % 3).eval(f"price = price * {1 + week / 100}")
        rows[rows["carat"] < (5 if week % 4 == 2 else 100)].to_csv(f"weeks/2025-03-{week + 1:02}.csv", index=False)
    return "weeks"


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.rows, other.rows, check_exact=True)
    pd.testing.assert_frame_equal(one.to_frame(), other.to_frame(), check_exact=True)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
    assert one.sources == other.sources


@pytest.fixture
def measured(monkeypatch):
    periods, real = [], backfill.measure_snapshot

    def spy(job, position, found, period):
        periods.append(period)
        return real(job, position, found, period)

    monkeypatch.setattr(backfill, "measure_snapshot", spy)
    return periods


def test_an_interrupted_backfill_redoes_only_what_is_unfinished_or_changed(measured):
    weeks = write_weeks(5)

    def interrupt(done, total):
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hci.score(baseline(), weeks, by="cut", checkpoints="kept", progress=interrupt, jobs=1)
    stones(2).to_csv("weeks/2025-03-01.csv", index=False)
    measured.clear()
    resumed = hci.score(baseline(), weeks, by="cut", checkpoints="kept", jobs=1)
    assert measured == ["2025-03-01", "2025-03-04", "2025-03-05"]
    assert_same(resumed, hci.score(baseline(), weeks, by="cut", jobs=2))
    assert not os.path.exists("kept")


def test_one_bad_file_loses_no_other_and_publishes_nothing(cli, measured):
    baseline().save("b")
    weeks = write_weeks(3)
    stones().drop(columns="cut").to_csv("weeks/2025-03-02.csv", index=False)
    outcome = cli("score", "b", weeks, "--format", "csv", "--no-track", "--publish", "w")
    assert outcome.code == 2
    assert "2025-03-02.csv: has no cut column" in outcome.err
    assert [line.split(",")[1] != "" for line in outcome.out.splitlines()[1:]] == [True, False, True]
    assert hci.Ledger().history("w") is None
    measured.clear()
    cli("score", "b", weeks, "--centre", "median", "--no-track")
    assert len(measured) == 3  # other settings may not borrow the checkpoints
    stones().to_csv("weeks/2025-03-02.csv", index=False)
    measured.clear()
    assert cli("score", "b", weeks, "--no-track").code == 0
    assert measured == ["2025-03-02"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    address = f"tcp://127.0.0.1:{free_port()}"
    common = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--host", "127.0.0.1"]
    commands = [["scheduler", "--port", address.rpartition(":")[2], *common]]
    commands += [["worker", address, "--no-nanny", "--nthreads", "1", *common]] * 2
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command], stderr=subprocess.DEVNULL) for command in commands
    ]
    try:
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield address, client
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_bits_as_one_process(cluster):
    import psutil

    address, client = cluster
    weeks, pids, killed_at = write_weeks(24), client.run(os.getpid), []

    def kill_a_busy_worker(done, total):
        busy = [worker for worker, tasks in client.processing().items() if tasks] if done >= 2 and not killed_at else []
        if busy:
            psutil.Process(pids[busy[0]]).kill()
            killed_at.append(done)

    spread = hci.score(baseline(), weeks, by="colour", scheduler=address, progress=kill_a_busy_worker)
    assert 2 <= killed_at[0] < 24
    deadline = time.monotonic() + 30
    while len(client.nthreads()) > 1 and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(client.nthreads()) == 1
    assert_same(spread, hci.score(baseline(), weeks, by="colour", jobs=1))


def test_a_scheduler_that_is_not_there_is_explained(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("hci.workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        with pytest.raises(hci.InputError, match="cannot connect"):
            hci.score(baseline(), stones(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_a_scored_snapshot_is_freed_without_waiting_for_the_garbage_collector():
    weeks, frozen = write_weeks(3), baseline()
    hci.score(frozen, weeks)
    gc.collect()
    gc.disable()
    try:
        before = {id(item) for item in gc.get_objects()}
        hci.score(frozen, weeks, jobs=1)
        left = [item for item in gc.get_objects() if type(item) in (Column, CleanTable) and id(item) not in before]
    finally:
        gc.enable()
    assert left == []
