"""A review on its way to the reader: --strict, acceptances, and the findings file."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import hci
from hci.findings import Finding
from hci.review.acceptance import ReviewNeeded
from tests.ledger.sales import FIRST, LATER, release

DOUBT = Finding("odd", "review", "2021 looks odd.", "Ask.", "odd prices", "2021", rows={"sales.csv": [3, 5]})


def doubted(pairs=FIRST, finding=DOUBT):
    return release(pairs).with_findings(finding)


@pytest.fixture
def command(cli, monkeypatch):
    series = doubted()
    monkeypatch.setattr(hci, "repeat_sales", lambda *files, **options: series, raising=False)
    return lambda *options: cli("repeat-sales", "sales.csv", "--no-track", "--format", "csv", *options)


def test_without_strict_a_review_is_shown_and_published(command):
    done = command("--publish", "homes", "--findings", "findings.csv")
    assert done.frame()["status"].tolist() == ["ok", "review: odd prices"]
    assert "REVIEW odd:2021 (odd prices)\n  2021 looks odd.\n  Ask." in done.err
    assert "Warning" not in done.err
    assert hci.Ledger().read("homes").rows["status"].iloc[-1] == "review: odd prices"
    listed = pd.read_csv("findings.csv").head(2)
    assert listed[["code", "file", "line"]].to_numpy().tolist() == [["odd", "sales.csv", 3], ["odd", "sales.csv", 5]]


def test_strict_publishes_nothing_until_a_person_accepts(command, cli):
    assert command("--strict").code == 3
    stopped = command("--strict", "--publish", "homes")
    assert (stopped.code, "homes" in hci.Ledger()) == (3, False)
    assert "--accept 2021" in stopped.err
    accepting = ("--accept", "odd:2021", "--reason", "The deeds agree.", "--person", "the analyst")
    assert command("--strict", "--publish", "homes", *accepting).code == 0
    again = command("--strict", "--publish", "homes")
    assert (again.frame()["status"].iloc[-1], "REVIEW" in again.err) == ("review: odd prices; accepted", False)
    assert command("--strict", "--publish", "other").code == 3
    shown = cli("series", "show", "homes")
    assert "review: odd prices; accepted" in shown.out
    assert "the analyst accepted 'review: odd prices' for 2021" in shown.err
    assert "REVIEW" not in shown.err
    assert cli("series", "rebase", "homes", "--strict", "--no-track").code == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--accept", "odd", "--publish", "homes"], "go together"),
        (["--accept", "odd", "--reason", " ", "--publish", "homes"], "go together"),
        (["--accept", "odd", "--reason", "fine"], "Add --publish"),
        (["--accept", "odd:2020", "--reason", "fine", "--publish", "homes"], "The reviews are: odd:2021"),
        (["--findings", "sales.csv"], "is an input"),
    ],
)
def test_a_mistaken_acceptance_records_nothing(command, options, words):
    refused = command(*options)
    assert (refused.code, "homes" in hci.Ledger()) == (2, False)
    assert words in refused.err
    assert Path("sales.csv").read_text().startswith("home,")


def test_an_acceptance_holds_only_for_the_same_finding_on_the_same_data():
    ledger = hci.Ledger()
    ledger.publish("homes", doubted(), accept={"odd": "Checked."})
    others = [replace(DOUBT, code="new"), replace(DOUBT, period="2020"), replace(DOUBT, status="other prices")]
    for series in [doubted(FIRST + LATER), *(doubted(finding=finding) for finding in others)]:
        with pytest.raises(ReviewNeeded) as stop:
            ledger.publish("homes", series, strict=True)
        assert len(stop.value.findings) == 1
    assert len(ledger.log("homes")) == 2
    assert ledger.publish("homes", doubted(), strict=True).accepted[0].figures["reason"] == "Checked."


def test_a_published_review_can_be_accepted_later_and_the_past_stays_as_it_was(cli):
    ledger = hci.Ledger()
    assert "Open reviews: 1" in ledger.publish("homes", doubted()).summary
    before = ledger.log("homes")["recorded"].iloc[-1]
    assert cli("series", "accept", "homes", "2021", "--reason", "Checked.").code == 0
    assert ledger.read("homes").rows["status"].iloc[-1] == "review: odd prices; accepted"
    assert ledger.read("homes", as_of=before).rows["status"].iloc[-1] == "review: odd prices"
    assert not ledger.publish("homes", doubted(), strict=True).reviews
    ledger.publish("homes", doubted([(2020, 2021, 1.2 * rise) for *_, rise in FIRST]))
    assert ledger.read("homes").rows["status"].iloc[-1] == "review: odd prices; revised"


def test_the_account_keeps_the_latest_count_of_rows_that_have_no_period():
    for pairs, undated in ((FIRST, 1), (FIRST + LATER, 2)):
        release(pairs)
        Path("sales.csv").write_text(Path("sales.csv").read_text() + "x,,1000,50\n" * undated)
        series = hci.repeat_sales("sales.csv", market="homes.toml")
        hci.Ledger().publish("homes", series)
    account = hci.Ledger().read("homes").tables["account"]
    assert account["period"].fillna("none").tolist() == ["2020", "2021", "2022", "none"]
    assert account["left_out"].tolist() == [0, 0, 0, 2]
