"""Token prices and exact repeats."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from hci.dataset.sales_records import REPEAT, TOKEN
from tests.ledger.sales import MARKET, sales


@pytest.fixture(autouse=True)
def market():
    Path("homes.toml").write_text(MARKET)


def left_out(frame):
    return {g.reason: g.count for g in hci.load_dataset(frame, market="homes.toml").sources()[0].left_out}


def homes():
    frame = sales([(2021, 2022, 1.1)] * 40)
    return frame.assign(price=frame["price"] * 200 * (1 + frame.index // 2 / 40), size=50 + frame.index // 2 % 2)


@pytest.mark.parametrize("method", ["repeat_sales", "sets"])
@pytest.mark.parametrize("token", [0.01, 1, 100])
def test_a_token_price_is_left_out_and_listed(method, token):
    frame = homes()
    frame.loc[1, "price"] = token
    frame.to_csv("sales.csv", index=False)
    series = getattr(hci, method)("sales.csv", market="homes.toml", base=2021)
    assert series.rows["index"].iloc[-1] == pytest.approx(110)
    assert [f.rows for f in series.findings if f.code == "token-price"] == [{"sales.csv": [3]}]
    assert (TOKEN, (3,)) in [(group.reason, group.lines) for group in series.sources[0].left_out]


def test_training_leaves_out_the_same_records():
    frame = pd.concat([homes(), homes().head(2)], ignore_index=True)
    frame.loc[5, "price"] = 1
    (source,) = hci.train(frame, market="homes.toml", model="glm").sources
    assert {group.reason: group.count for group in source.left_out} == {TOKEN: 1, REPEAT: 2}


def test_cheap_items_in_a_wide_market_and_a_rise_of_any_size_are_kept():
    wide = homes().assign(price=np.geomspace(5, 5e7, 80)[np.random.default_rng(0).permutation(80)])
    assert left_out(wide) == {}
    assert left_out(sales([(2021, 2022, 1e5)] * 40)) == {}


def test_a_repeated_record_counts_once():
    rows = [("a", "2021-02-01", 100), ("a", "2022-03-01", 110), ("a", "2022-03-01", 110), ("a", "2022-09-01", 133.1)]
    frame = pd.DataFrame([*rows, ("b", "2021-02-01", 200), ("b", "2022-06-01", 242)], columns=["home", "date", "price"])
    assert hci.repeat_sales(frame, market="homes.toml").rows["index"].iloc[-1] == pytest.approx(121)
    assert left_out(frame) == {REPEAT: 1}
    assert left_out(frame.drop(columns="home")) == {}


def test_sales_of_a_product_may_be_alike_and_that_does_not_reach_back():
    early = pd.DataFrame({"home": "a", "date": "2021-01-05", "price": [100, 100]})
    product = pd.DataFrame({"home": "b", "date": "2021-02-05", "price": [100, 100, 105, 110, 110, 120]})
    assert left_out(product) == {}
    assert left_out(pd.concat([early, product], ignore_index=True)) == {REPEAT: 1}
