from functools import cache

import numpy as np
import pytest

import hci
from hci.baseline.averaging import average_over_like_items
from hci.baseline.pricing import load_for, price_known
from hci.dataset.options import ReadOptions
from tests.baseline.sales import MAKERS, QUICK, SHOPS, market, watches
from tests.conftest import ROOT


@cache
def trained():
    return hci.train(watches(1500), market=market(), recipe=QUICK, jobs=1)


def priced(sales, *fall_back, period=None):
    return price_known(trained(), load_for(trained(), sales, ReadOptions(), period=period), 1, fall_back)


def found(result, code):
    return [finding for finding in result.data.findings if finding.code == code]


def test_an_unknown_field_gives_its_mean_effect_and_its_variance():
    rows = hci.read(watches(200, 1), market=market()).rows.reset_index(drop=True)
    sales, unknown = watches(200, 1), np.arange(200) < 150
    averaged = average_over_like_items(trained(), rows, {"shop": unknown}, by_all=True)
    assert np.std((averaged.mean - sales["truth"] + sales["shop"].map(SHOPS))[unknown]) < 0.12
    assert averaged.variance[unknown].mean() == pytest.approx(np.var(list(SHOPS.values())), rel=0.15)
    assert not averaged.variance[~unknown].any()
    assert np.exp(averaged.mean[~unknown]) == pytest.approx(hci.value(trained(), sales[~unknown])["value"].to_numpy())


def test_a_new_level_falls_back_on_what_the_text_says():
    def named(sales):
        return sales.assign(title=sales["maker"] + " " + sales["title"])

    baseline, new = hci.train(named(watches()), market=market(), recipe=QUICK, jobs=1), named(watches(100, 1))
    valued = hci.value(baseline, new.assign(maker="Other"), fall_back="maker")
    assert np.std(np.log(valued["value"]) - new["truth"]) < 0.6 * np.std(list(MAKERS.values()))


def test_intervals_keep_their_coverage_and_only_the_named_fields_fall_back():
    new = watches(500, 2).assign(shop="East")
    new.loc[0, "maker"] = "Yew"
    valued = hci.value(trained(), new, fall_back="shop", level=0.9)
    assert valued["reason"][0] == "maker the baseline never saw (Yew)"
    assert valued["price"].between(valued["lower"], valued["upper"]).mean() > 0.88
    assert hci.value(trained(), new[:1], fall_back="all")["value"].notna().all()
    assert hci.value(trained(), new[7:8], fall_back="shop")["value"][7] == valued["value"][7]
    with pytest.raises(hci.InputError, match="Use one of: all, maker, shop"):
        hci.value(trained(), new, fall_back="shops")


def test_lost_rows_name_the_way_round():
    sales = watches(200, 3)
    for lost, code, points_on in [(2, "few-unseen", False), (10, "unseen", False), (60, "unseen", True)]:
        (finding,) = found(priced(sales.assign(shop=sales["shop"].mask(sales.index < lost, "East"))), code)
        assert finding.figures["rows"] == lost
        assert "--fall-back shop" in finding.advice
        assert ("hci index" in finding.advice) == points_on
    with pytest.raises(hci.InputError, match=r"--fall-back shop.*hci index"):
        priced(sales.assign(shop="East"))


def test_rows_that_fall_back_are_counted_and_a_dear_new_level_asks_for_review():
    sales = watches(400, 3)
    new = sales.index < 80
    sales = sales.assign(shop=sales["shop"].mask(new, "East"), price=sales["price"] * np.where(new, 2, 1))
    result = priced(sales, "shop", period="year")
    (finding,) = found(result, "fell-back")
    assert (len(result.expected), finding.figures["fields"], finding.period) == (400, {"shop": 80}, "2020")
    assert (finding.severity, finding.figures["pull"]) == ("review", pytest.approx(2**0.2 - 1, abs=0.025))


def test_a_baseline_of_format_1_can_fall_back(cli):
    stone = ["value", ROOT / "tests/stored/format-1/boosting", "--format", "csv"]
    items = hci.load(stone[1]).items().drop(columns=["id", "price"], errors="ignore")
    stone += [word for name, cell in items.iloc[0].items() if name != "colour" for word in (f"--{name}", cell)]
    assert "--fall-back colour" in cli(*stone, "--colour", "Z").err
    best, worst = (cli(*stone, "--colour", colour).frame()["value"][0] for colour in "DJ")
    assert worst < cli(*stone, "--colour", "Z", "--fall-back", "colour", "--comparables", 2).frame()["value"][0] < best


def test_score_and_value_at_a_snapshot_fall_back_and_the_status_says_so():
    later = watches(300, 4, 2021).assign(shop="East", price=lambda sales: 1.2 * sales["price"])
    row = hci.score(trained(), later, fall_back="shop", jobs=1).rows.iloc[0]
    assert (row["n"], row["index"]) == (300, pytest.approx(1200, rel=0.1))
    assert "review: 100% priced from similar items" in row["status"]
    then, now = (hci.value(trained(), later, at=at, fall_back="shop")["value"].sum() for at in (None, later))
    assert now / then == pytest.approx(1.2, rel=0.1)
