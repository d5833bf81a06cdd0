import numpy as np
import pandas as pd
import pytest

import hci
from tests.methods.regression.made import stones, table, values


def test_log_carat_with_a_jump_sees_through_a_change_of_mix():
    series = hci.time_dummy({"2025-01-06": stones(1), "2025-01-13": stones(2, level=0.9, heavy=0.8)}, by="class")
    assert values(series) == pytest.approx([1000, 900])
    assert series.groups["index"].tolist() == pytest.approx([1000, 900] * 2)
    carat = series.tables["coefficients"].query("field == 'carat'").set_index("term")["coefficient"]
    assert carat.to_dict() == pytest.approx({"log": 1, "from 1": np.log(1.3)})


def test_a_characteristic_that_the_periods_explain_is_named_and_dropped():
    sales = table(
        "house,medium,date,price; X,oil,2000,100; X,ink,2000,10; Y,oil,2001,120; Y,ink,2001,12; Y,ink,2001,12"
    )
    series = hci.time_dummy(sales)
    assert values(series) == pytest.approx([100, 120])
    assert series.warnings[0].startswith("house is left out of the model, because the periods fully explain it")


def test_a_period_that_shares_nothing_with_the_others_has_no_value():
    sales = table(
        "medium,date,price; oil,2000,100; ink,2000,10; oil,2001,120; ink,2001,12; bronze,2002,900; oil,2004,50"
    )
    series = hci.time_dummy(sales)
    assert values(series) == pytest.approx([100, 120, np.nan, np.nan, 50], nan_ok=True)
    assert series.rows["status"][2:4].tolist() == ["not linked to the base", "no usable prices"]
    assert series.tables["coefficients"].set_index("term")["coefficient"].to_dict() == pytest.approx(
        {"bronze against oil": np.nan, "ink against oil": np.log(0.1)}, nan_ok=True
    )


def test_traits_and_missing_numbers_in_a_users_market():
    rng = np.random.default_rng(0)
    hat, pipe, year = rng.integers(2, size=(3, 200))
    hat |= year & rng.integers(2, size=200)
    age = np.where(rng.random(200) < 0.2, np.nan, rng.uniform(1, 9, 200))
    sales = pd.DataFrame(
        {
            "wears": [" / ".join(["hat"] * h + ["pipe"] * p) for h, p in zip(hat, pipe, strict=True)],
            "age": age,
            "date": (2000 + year).astype(str),
            "price": 3.0**hat * 2.0**pipe * 1.1**year * np.exp(np.nan_to_num(0.05 * age, nan=1)),
        }
    )
    market = {"name": "figures", "fields": {"wears": {"kind": "traits"}, "age": {"kind": "number"}}}
    assert values(hci.time_dummy(sales, market=market)) == pytest.approx([100, 110])


def test_a_field_that_one_file_lacks_is_not_taken_for_a_price_change():
    graded = stones(2).assign(cut=np.resize(["Ideal", "Good"], 1500))
    series = hci.time_dummy({"2025-01-06": stones(1), "2025-01-13": graded})
    assert values(series) == pytest.approx([1000, 1000])
    assert "cut is left out" in series.warnings[0]


def test_without_characteristics_it_warns_that_it_is_a_mean():
    series = hci.time_dummy(table("date,price; 2000,1; 2000,4; 2001,3"))
    assert values(series) == pytest.approx([100, 150])
    assert "geometric mean" in series.warnings[0]


def market_of(**fields):
    return {"name": "things", "fields": {name: {"kind": kind} for name, kind in fields.items()}}


def test_several_categories_of_thousands_of_levels_are_absorbed_together():
    rng = np.random.default_rng(0)
    address = rng.integers(30_000, size=60_000)
    year = (rng.random(60_000) < address / 30_000).astype(int)
    price = np.exp(address / 10_000) * 1.1**year
    sales = pd.DataFrame(
        {"address": address, "postcode": address // 3, "date": (2000 + year).astype(str), "price": price}
    )
    series = hci.time_dummy(sales, market=market_of(address="category", postcode="category"))
    assert values(series) == pytest.approx([100, 110])
    assert next(f for f in series.findings if f.code == "absorbed-together").figures["fields"] == [
        "address",
        "postcode",
    ]


def test_a_period_that_hangs_on_one_pair_has_that_pairs_error_and_a_flag():
    rng = np.random.default_rng(0)
    title = [*np.repeat(np.arange(200), 2), 900, 900]
    year = [*np.repeat([2000, 2001], 200), 2000, 2001]
    sales = pd.DataFrame({"title": title, "date": np.array(year, str), "price": np.exp(rng.normal(5, 0.1, 402))})
    rows = hci.time_dummy(sales, market=market_of(title="category")).rows
    assert np.log(rows["upper"] / rows["index"])[1] == pytest.approx(1.97 * 0.1 * np.sqrt(2), rel=0.15)
    assert rows["status"].str.contains("review: few comparable prices").all()


def test_coordinates_see_through_a_move_toward_the_centre():
    rng = np.random.default_rng(0)
    year = rng.integers(2, size=8000)
    north, east = rng.uniform(-1, 1, (2, 8000)) * np.where(year & (rng.random(8000) < 0.5), 0.5, 1)
    price = np.exp(-np.hypot(north, east)) * 1.1**year
    sales = pd.DataFrame({"north": north, "east": east, "date": (2000 + year).astype(str), "price": price})
    sales.loc[:20, "east"] = np.nan
    flat = market_of(north="number", east="number")
    assert values(hci.time_dummy(sales, market=flat))[1] > 125
    assert values(hci.time_dummy(sales, market=flat | {"coordinates": ["north", "east"]}))[1] == pytest.approx(
        110, abs=0.5
    )


def test_items_that_only_text_describes_are_flagged():
    market = {"name": "things", "fields": {"title": {"kind": "text", "words": True}}}
    series = hci.time_dummy(table("title,date,price; a,2000,1; b,2000,4; c,2001,3"), market=market)
    assert [status.split("; ")[0] for status in series.rows["status"]] == ["review: no quality adjustment"] * 2
