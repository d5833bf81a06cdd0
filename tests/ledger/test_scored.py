"""The ledger with the real scorer, whose thin classes depend on earlier weeks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import hci
from tests.series.made import weeks


def snapshot(week, large):
    """Simulated stones, of which `large` weigh over a carat. Those gain 3% a week, and the rest 1%."""
    rng = np.random.default_rng(week)
    carat = np.r_[rng.uniform(0.3, 0.49, 200), rng.uniform(1, 1.9, large)].round(2)
    price = 4000 * carat**1.7 * np.where(carat < 1, 1.01, 1.03) ** week * rng.lognormal(0, 0.05, len(carat))
    grades = {"colour": rng.choice(list("DEF"), len(carat)), "clarity": "VS1", "cut": "Excellent"}
    pd.DataFrame({"carat": carat, **grades, "price": price.round()}).to_csv(
        file := f"{weeks(4)[week]}.csv", index=False
    )
    return file


def test_weeks_published_one_at_a_time_equal_the_weeks_together_and_verify(cli):
    files = [snapshot(week, large) for week, large in enumerate([100, 100, 2, 100])]
    hci.train(files[0], model="glm").save("baseline")
    options = ("--by", "colour", "--no-track", "--publish")
    assert cli("score", "baseline", *files, *options, "together").code == 0
    for file in files:
        assert cli("score", "baseline", file, *options, "weekly").code == 0
    together, weekly = (hci.Ledger().read(name) for name in ("together", "weekly"))
    assert "imputed" in weekly.rows["status"][2]
    assert weekly.rows["change_se"][1:].notna().all()
    assert_frame_equal(weekly.rows, together.rows, check_exact=True)
    assert_frame_equal(weekly.groups, together.groups, check_exact=True)
    for name in ("classes", "mix"):
        assert_frame_equal(weekly.tables[name], together.tables[name], check_exact=True)

    Path("baseline").rename("moved")
    assert "not checked" in hci.Ledger().verify("weekly")["result"][0]
    assert list(hci.Ledger().verify("weekly", baseline="moved")["result"]) == ["confirmed"] * 4

    hci.train(files[1], model="glm").save("second")
    assert cli("score", "second", files[3], *options, "weekly").code == 2
    assert cli("score", "second", files[3], *options, "trial").code == 0
    assert hci.Ledger().link("weekly", "trial").rows["index"][3] == pytest.approx(together.rows["index"][3])


@pytest.fixture
def thin():
    """Four weeks and their baseline. The last two have too few large stones."""
    files = [snapshot(week, large) for week, large in enumerate([100, 100, 2, 2])]
    hci.train(files[0], model="glm").save("baseline")
    return files


def assert_same_values(one, other):
    assert_frame_equal(one.rows.drop(columns="status"), other.rows.drop(columns="status"), rtol=1e-9)
    assert_frame_equal(one.tables["classes"], other.tables["classes"], rtol=1e-9)
    assert_frame_equal(one.covariance, other.covariance, rtol=1e-7, atol=1e-15)


def test_forgetting_the_history_changes_nothing(thin):
    ledger, together = hci.Ledger(), hci.score("baseline", thin)
    for file in thin:
        ledger.publish("w", alone := hci.score("baseline", file))
    assert abs(alone.rows["index"].item() - together.rows["index"][3]) > 5
    assert_same_values(ledger.read("w"), together)
    assert list(ledger.read("w").rows["status"]) == list(together.rows["status"])
    assert list(ledger.publish("w", alone).rows["outcome"]) == ["same"]
    assert set(ledger.verify("w")["result"]) == {"confirmed"}


def test_a_changed_unit_is_judged_against_the_published_week(thin):
    ledger, week = hci.Ledger(), pd.read_csv(thin[1])
    for label, factor in zip(weeks(3), [1.3, 1.7, 1.0], strict=True):
        ledger.publish("w", hci.score("baseline", {label: week.assign(price=week["price"] * factor)}))
    assert list(ledger.read("w").has("changed-unit")) == [False, False, True]


@pytest.mark.slow
@pytest.mark.parametrize("offered", [[1], [1, 3]])
def test_imputed_weeks_follow_a_corrected_value(thin, offered):
    ledger, right = hci.Ledger(), pd.read_csv(thin[1])
    right.assign(price=right["price"] * np.where(right["carat"] < 1, 1, 1.3)).to_csv(thin[1], index=False)
    for name in ("w", "fixed"):
        ledger.publish(name, hci.score("baseline", thin))
    right.to_csv(thin[1], index=False)
    corrected = hci.score("baseline", [thin[week] for week in offered])

    assert "3 revised" in ledger.publish("w", corrected, force="typing error").summary
    assert_same_values(ledger.read("w"), hci.score("baseline", thin))
    assert list(ledger.read("w").has("revised")) == [False, True, True, True]
    assert set(ledger.verify("w")["result"]) == {"confirmed"}
    ledger.publish("fixed", corrected, revise="never")
    assert not ledger.read("fixed").has("revised").any()


def test_weeks_scored_apart_share_the_noise_of_the_stones_that_stay():
    rng = np.random.default_rng(0)
    carat = rng.uniform(0.3, 0.49, 3000).round(2)
    stones = pd.DataFrame({"id": np.arange(3000), "carat": carat, "colour": "D", "clarity": "VS1", "cut": "Excellent"})
    stones["price"] = 4000 * carat**1.7 * rng.lognormal(0, 0.1, 3000)
    baseline = hci.train(stones[2000:], model="glm")
    for label, start in zip(weeks(3), (0, 100, 500), strict=True):
        hci.Ledger().publish("w", hci.score(baseline, {label: stones[start : start + 1000]}, interval="normal"))
    covariance = hci.Ledger().read("w").covariance.to_numpy()
    # Each stone that leaves or comes adds its variance of 0.01, over the square of 1,000.
    for change, swapped in [([-1, 1, 0], 200), ([-1, 0, 1], 1000)]:
        assert change @ covariance @ change == pytest.approx(0.01 * swapped / 1000**2, rel=0.25)
