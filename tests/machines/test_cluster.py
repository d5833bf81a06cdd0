import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import hci
from hci.dataset.options import ReadOptions
from hci.dataset.packed_options import PackedOptions
from tests.machines.processes import STORED, WEEK, environment, free_port


@pytest.fixture
def lone_worker(tmp_path_factory):
    """It works in another folder, so it finds no file by a relative path."""
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": f"127.0.0.1:{free_port()}"}
    with distributed.LocalCluster(n_workers=0, scheduler_port=0, scheduler_kwargs={"dashboard": False}, **local) as hub:
        options = ["--no-nanny", "--nthreads", "1", "--no-dashboard", "--host", "127.0.0.1"]
        command = [sys.executable, "-m", "dask", "worker", hub.scheduler_address, *options]
        command += ["--dashboard-address", "127.0.0.1:0"]
        folder = tmp_path_factory.mktemp("worker")
        with subprocess.Popen(command, cwd=folder, env=environment(), stderr=subprocess.DEVNULL) as worker:
            try:
                yield hub.scheduler_address
            finally:
                worker.kill()


@pytest.mark.slow
def test_one_worker_is_enough_and_is_sent_the_side_files(lone_worker):
    stones = pd.read_csv(WEEK).assign(id=lambda rows: rows.index)
    stones[["id", "colour"]].to_csv("items.csv.gz", index=False)
    for day, currency, per_dollar in [("2025-01-13", "EUR", 0.5), ("2025-01-20", "GBP", 0.25)]:
        priced = stones.assign(price=stones["price"] * per_dollar, currency=currency)
        priced.drop(columns="colour").to_csv(f"{day}.csv", index=False)
        Path(f"{currency}.csv").write_text(f"date,from,to,rate\n{day},USD,{currency},{per_dollar}\n")
    Path("market.toml").write_bytes((STORED / "market.toml").read_bytes())
    frozen = hci.train(WEEK, market="market.toml", model="glm", jobs=1)
    reading = {"attributes": "items.csv.gz", "rates": "EUR.csv", "more_rates": "GBP.csv", "market": "market.toml"}
    weeks = ["2025-01-13.csv", "2025-01-20.csv"]

    spread = hci.score(frozen, weeks, scheduler=lone_worker, currency="USD", **reading)
    assert spread.rows["index"].tolist() == pytest.approx([1000, 1000])
    pd.testing.assert_frame_equal(
        spread.rows, hci.score(frozen, weeks, currency="USD", **reading).rows, check_exact=True
    )


def test_packed_options_outlive_their_files():
    (schedule := Path("premiums.csv")).write_text("house,currency,from,to,above,percent\n")
    packed = PackedOptions.with_files(ReadOptions(premiums=schedule, rates=(rates := pd.DataFrame({"date": []}))))
    content = schedule.read_bytes()
    schedule.unlink()
    with packed.unpacked() as options:
        assert (options.premiums.name, options.premiums.read_bytes()) == ("premiums.csv", content)
        assert options.rates is rates
    assert not options.premiums.exists()
