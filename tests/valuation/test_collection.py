from functools import cache

import numpy as np
import pandas as pd
import pypdf
import pytest

import hci
from tests.stones import baseline, stones
from tests.valuation.markets import SCRIPT

DAYS = ["2025-01-06", "2025-01-13", "2025-01-20"]


def week(number):
    """Small stones fall by a tenth a week, and the others rise by a fifth."""
    rows = stones(number)
    return rows.assign(price=rows["price"] * np.where(rows["carat"] < 1, 0.9, 1.2) ** number)


@cache
def scored():
    return hci.score(baseline(), {day: week(number) for number, day in enumerate(DAYS)}, interval="normal")


def holdings(count=12):
    return stones(2)[:count].drop(columns="price")


def test_each_item_moves_with_its_class_as_it_does_in_hci_value():
    hci.Ledger().publish("stones", scored())
    valued = hci.value_collection(baseline(), holdings(), "stones")
    by_period = valued.history.pivot(index="item", columns="period", values="value")
    for number, day in enumerate(DAYS):
        np.testing.assert_allclose(by_period[day], hci.value(baseline(), holdings(), at=week(number))["value"])
    np.testing.assert_allclose(valued.totals["value"], by_period.sum())
    backwards = hci.value_collection(baseline(), holdings()[::-1], scored())
    np.testing.assert_allclose(backwards.totals["upper"], valued.totals["upper"])
    assert not valued.warnings


def test_a_linked_series_takes_a_new_baseline_back_through_earlier_periods():
    newer, ledger = hci.train({DAYS[1]: week(1)[:1500]}, model="glm"), hci.Ledger()
    ledger.publish("stones", hci.score(baseline(), {DAYS[0]: week(0), DAYS[1]: week(1)}, interval="normal"))
    linked = ledger.link("stones", hci.score(newer, {DAYS[1]: week(1)[:1500], DAYS[2]: week(2)}, interval="normal"))
    first, middle, last = hci.value_collection(newer, holdings(), linked).totals["value"]
    assert middle == pytest.approx(hci.value(newer, holdings())["value"].sum())
    assert last == pytest.approx(hci.value(newer, holdings(), at=week(2))["value"].sum())
    assert middle / first == pytest.approx(linked.rows["index"][1] / linked.rows["index"][0])


def test_a_purchase_moves_from_its_own_date():
    held = holdings(3).assign(carat=[0.5, 1.5, 0.5])
    held[["Purchase price", "Purchase date"]] = [["1,000", "2025-01-15"], ["$8,000", DAYS[0]], ["700", "2019-05-01"]]
    valued = hci.value_collection(baseline(), held, scored())
    assert valued.items["basis"].tolist() == ["purchase", "purchase", "model"]
    values = valued.history["value"].to_numpy().reshape(3, 3)
    assert (values[0, 1], values[1, 0]) == pytest.approx((1000, 8000))
    assert (values[0, 2], values[1, 2]) == pytest.approx((900, 8000 * 1.44), rel=0.03)
    assert any("no date within the series: 1." in warning for warning in valued.warnings)
    assert set(hci.value_collection(baseline(), held, scored(), basis="model").items["basis"]) == {"model"}
    with pytest.raises(hci.InputError, match="EUR and GBP"):
        hci.value_collection(baseline(), held.assign(**{"Purchase price": ["€5", "£6", "£7"]}), scored())


def test_an_outside_index_moves_every_item_and_its_error_does_not_cancel():
    index = pd.DataFrame({"period": ["2024-12", "2025-01", "2025-02"], "index": [50.0, 100, 110]})
    index = index.assign(lower=index["index"] / [1.1, 1, 1.2], upper=index["index"] * [1.1, 1, 1.2])
    many = stones(2).query("carat < 0.5")[:400]
    totals = hci.value_collection(baseline(), many, index).totals
    np.testing.assert_allclose(totals["value"], hci.value(baseline(), many)["value"].sum() * np.array([0.5, 1, 1.1]))
    np.testing.assert_allclose(np.sqrt(totals["upper"] / totals["lower"]), [1.1, 1.01, 1.2], atol=0.012)
    assert "moves with the whole index" in hci.value_collection(baseline(), many[:2], index).warnings[0]
    with pytest.raises(hci.InputError, match="no value at the baseline's date"):
        hci.value_collection(baseline(), many, index[2:])


@pytest.mark.slow
def test_the_interval_of_a_total_holds_the_sum_of_prices():
    new = week(2)[~stones(2)["id"].isin(stones()["id"])]
    totals = [
        (hci.value_collection(baseline(), held, scored(), level=0.8).totals.iloc[-1], held["price"].sum())
        for held in (new[start : start + 50] for start in range(0, 1500, 50))
    ]
    assert 0.65 <= np.mean([total["lower"] <= truth <= total["upper"] for total, truth in totals]) <= 0.95


def test_the_schedule_lists_every_item_as_text(cli):
    baseline().save("b")
    hci.Ledger().publish("stones", scored())
    held = holdings(40).assign(note=[SCRIPT, "#read(1) *bold*", *[""] * 38])
    held.loc[5, "carat"] = 500
    held.to_csv("held.csv", index=False)
    for out in ("s.html", "s.pdf"):
        outcome = cli("collection", "b", "held.csv", "stones", "--out", out, "--title", SCRIPT, "--format", "csv")
    assert "The total covers 39 of 40 items" in outcome.err
    with open("s.html", encoding="utf-8") as stream:
        page = stream.read()
    printed = " ".join(" ".join(sheet.extract_text() for sheet in pypdf.PdfReader("s.pdf").pages).split())
    assert "<img src=x" not in page
    assert "#read(1) *bold*" in printed
    for text in (page, printed):
        assert all(name in text for name in held["id"])
        assert f"{outcome.frame()['value'].iloc[-1]:,.0f}" in text
