"""From files to the ledger and on, through the command line."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from tests.series.made import series


def write_sales(path, years, jump=1.0):
    """Eight sets that each sell once a year, in a market that rises 10% a year. `jump` multiplies 2011's prices."""
    rows = [
        (f"s{item}", year, 100 * (item + 1) * 1.1 ** (year - 2010) * noise * (jump if year == 2011 else 1))
        for year in years
        for item, noise in enumerate(np.random.default_rng(year).lognormal(0, 0.05, 8))
    ]
    pd.DataFrame(rows, columns=["set", "date", "price"]).to_csv(path, index=False)


@pytest.fixture
def publish(cli):
    def run(*more, file="sales.csv", name="art"):
        return cli("sets", file, "--no-track", "--format", "csv", "--publish", name, *more)

    write_sales("sales.csv", range(2010, 2022))
    assert "12 new" in run().err
    return run


def shown(cli, *more):
    return cli("series", "show", "art", "--format", "csv", *more).frame()


def test_what_is_published_is_what_was_printed(cli, publish):
    again = publish()
    assert "'art' is unchanged" in again.err
    assert shown(cli).equals(again.frame())
    (listed,) = json.loads(cli("series", "list", "--format", "json").out)
    assert (listed["name"], listed["periods"], listed["last"]) == ("art", 12, "2021")
    assert cli("series", "log", "art", "--format", "csv").frame()["sha256"].str.fullmatch("[0-9a-f]{64}").all()


def test_revising(cli, publish):
    first = shown(cli)["index"][1]
    write_sales("sales.csv", range(2010, 2022), jump=1.01)
    assert "published values stand although this run differs: 2011" in publish().err
    assert "1 revised" in publish("--force", "late results").err
    write_sales("sales.csv", range(2010, 2022), jump=1.5)
    assert "1 left as published" in publish("--revise", "never").err
    assert "1 revised" in publish("--revise", "old-interval").err
    revisions = shown(cli, "--show", "revisions")
    assert list(revisions[revisions["period"] == "2011"]["index"]) == pytest.approx([1.01 * first, 1.5 * first])


def test_a_refused_publish_keeps_the_printed_result_and_a_link_lets_it_through(cli, publish):
    before = shown(cli)
    write_sales("sales.csv", range(2010, 2023))
    refused = publish("--weights", "cap", "--out", "kept.csv")
    assert (refused.code, refused.out) == (2, Path("kept.csv").read_text())
    assert "weights is cap, not equal" in refused.err

    cap = publish("--weights", "cap", name="art-cap").frame()["index"]
    assert cli("series", "link", "art", "art-cap").code == 0
    write_sales("sales.csv", range(2010, 2024))
    assert "'art' is linked" in publish("--weights", "cap").err
    after = shown(cli)
    assert after[:12].equals(before)
    assert (after["index"][12] / after["index"][11], after["status"][12]) == (
        pytest.approx(cap[12] / cap[11]),
        "new definition",
    )
    assert "confirmed" in cli("series", "verify", "art", "--only", "2023").out


def test_only_the_new_years_cannot_be_appended_to_a_regression(publish):
    write_sales("later.csv", [2022, 2023])
    assert "on another scale" in publish(file="later.csv").err


def test_verifying(cli, publish):
    assert cli("series", "verify", "art").code == 0
    Path("archive").mkdir()
    shutil.move("sales.csv", "archive")
    lost = cli("series", "verify", "art")
    assert (lost.code, "is gone" in lost.out) == (1, True)
    assert cli("series", "verify", "art", "archive").code == 0
    write_sales("sales.csv", range(2010, 2022), jump=1.01)
    assert "sales.csv has changed" in cli("series", "verify", "art").out


def test_verifying_finds_a_value_that_its_files_do_not_give(monkeypatch):
    write_sales("sales.csv", range(2010, 2014))
    made = hci.sets("sales.csv")
    made.rows.loc[1, "index"] *= 1.00001
    made.rows.loc[2, "upper"] += 0.01
    hci.Ledger().publish("art", made)
    results = hci.Ledger().verify("art")["result"]
    assert list(results) == ["confirmed", "the value differs", "the bounds differ", "confirmed"]
    maker = hci.__version__
    monkeypatch.setattr(hci, "__version__", "99")
    assert list(hci.Ledger().verify("art")["result"][:2]) == [
        "confirmed",
        f"the value differs; it was made by hci {maker}",
    ]


def test_operations_take_names_and_files_and_can_be_published(cli, publish):
    quiet, index = ("--no-track", "--format", "csv"), shown(cli, "--out", "art.csv")["index"]
    rebased = cli("series", "rebase", "art.csv", "--base", 2015, "--publish", "art-2015", *quiet).frame()
    assert list(rebased["index"]) == pytest.approx(list(100 * index / index[5]))
    assert cli("series", "smooth", "art", *quiet).frame()["index"][2] == pytest.approx(index[:3].mean())
    assert list(
        cli("series", "combine", "art", "art-2015", "--weights", "3,1", *quiet).frame()["index"]
    ) == pytest.approx(list(index))
    assert "a value each year" in cli("series", "resample", "art", "--period", "month", *quiet).err
    assert "made from other series" in cli("series", "verify", "art-2015").out


def test_forecast_compare_and_report(cli, publish):
    assert list(cli("forecast", "art", "--horizon", 2, "--format", "csv").frame()["period"]) == ["2022", "2023"]
    assert "no_change" in cli("forecast", "art", "--model", "arima").out
    Path("gold.csv").write_text("Date,USD,GBP\n" + "".join(f"{2010 + i}-12-31,{2**i},1\n" for i in range(6)))
    Path("oil.csv").write_text("Date,Brent,WTI\n2010,5,1\n2011,6,1\n")
    columns = ("--column", "index=USD", "--column", "index=Brent")
    summary = cli("compare", "art", "gold.csv", "oil.csv", *columns, "--show", "summary", "--format", "csv").frame()
    assert list(summary["change"]) == pytest.approx([3100, 20])
    assert cli("report", "art", "gold.csv", *columns, "--out", "art.pdf").code == 0
    assert Path("art.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["forecast", "short"], "too short to forecast"),
        (["forecast", "short", "--order", "a"], "three whole numbers"),
        (["compare", "short"], "second series"),
        (["report", "shot", "--out", "r.html"], "Did you mean 'short'"),
        (["series", "show", "short", "--show", "classes"], "no detail tables"),
        (["series", "combine", "short", "short", "--weights", "a,b"], "--weights takes"),
        (["series", "smooth", "short", "--force", "why"], "Add --publish"),
        (["series", "smooth", "short", "--publish", "s", "--splice", "mean", "--revise", "old-interval"], "not both"),
        (["series", "verify", "short", "--only", "1999"], "no value for 1999"),
    ],
)
def test_bad_requests(cli, arguments, message):
    hci.Ledger().publish("short", series([1000, 1010]))
    outcome = cli(*arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
