from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from tests.dataset.drafting.made import sales, years

CARS = {"name": "cars", "fields": {"model": {"kind": "category"}, "age": {"kind": "age", "headers": ["model year"]}}}
STORED = Path(__file__).parents[1] / "stored/format-2"


def cars():
    """A flat market, in which a car loses a tenth of its value each year."""
    rng, frame = np.random.default_rng(0), sales(1500)
    made = frame["sale_date"].dt.year - rng.integers(1, 12, 1500)
    price = 30_000 * 0.9 ** (years(frame) - made) * np.exp(rng.normal(0, 0.02, 1500))
    return frame.assign(price=price, **{"model year": made}).rename(columns={"sale_date": "date"})


@pytest.mark.parametrize(("age", "truth"), [(None, [100, 100, 100]), ("same-item", [100, 90, 81])])
def test_the_index_holds_age_or_follows_the_item_and_says_which(age, truth):
    series = hci.time_dummy(cars(), market=CARS, age=age)
    assert series.rows["index"].tolist() == pytest.approx(truth, rel=0.01)
    assert next(f for f in series.findings if f.code == "age").figures["age"] == (age or "constant")


@pytest.mark.parametrize(("age", "truth"), [("constant", 1000), ("same-item", 900)])
def test_a_baseline_keeps_its_rule(age, truth):
    hci.train(cars(), market=CARS, age=age, until="2021", since="2021", model="glm").save("cars")
    rows = hci.score("cars", cars(), period="year", since="2022").rows
    assert rows["index"].iloc[-1] == pytest.approx(truth, rel=0.015)
    with pytest.raises(hci.InputError, match="--age cannot be"):
        hci.score("cars", cars(), period="year", age={"constant": "same-item", "same-item": "constant"}[age])


def test_an_item_is_valued_at_its_age_on_its_date_or_else_today():
    baseline = hci.train(cars(), market=CARS, model="glm")
    items = pd.DataFrame({"model": "Ash", "model year": [2016, date.today().year - 5], "date": ["2021-07-01", ""]})
    assert hci.value(baseline, items)["value"].tolist() == pytest.approx([30_000 * 0.9**5.5] * 2, rel=0.07)


def test_ages_that_were_written_out_read_back_and_a_year_that_cannot_be_is_empty():
    frame = cars()[:3].assign(**{"model year": [2010, 0, 2999]})
    rows = hci.read(frame, market=CARS).rows
    assert rows["age"].tolist() == pytest.approx([10, np.nan, np.nan], abs=0.02, nan_ok=True)
    assert hci.read(rows, market=CARS).rows["age"].tolist() == pytest.approx(rows["age"].tolist(), nan_ok=True)


def test_an_age_needs_a_date_and_the_option_needs_an_age():
    with pytest.raises(hci.InputError, match="needs a date"):
        hci.read(cars().drop(columns="date"), market=CARS)
    with pytest.raises(hci.InputError, match="has none"):
        hci.read(cars(), market={"name": "plain"}, age="same-item")


def test_a_stored_market_of_format_2_opens_whole():
    market = hci.load_market(STORED / "market.toml")
    assert (market.format, market.main_category, market.texts) == (2, "make", ["title"])
    assert hci.load_market(market.model_dump(exclude_defaults=True)) == market
    rows = hci.read(STORED / "cars.csv", market=market).rows
    assert rows["date"].astype(str).tolist() == ["2020-01-01", "2021-07-01"]
    assert rows[["age", "driven"]].to_numpy().ravel() == pytest.approx([10, 29_000, 5.5, 10_000], abs=0.01)
