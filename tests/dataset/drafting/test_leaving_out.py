import numpy as np
import pandas as pd
import pytest

from hci.dataset.drafting import draft
from tests.dataset.drafting.made import TRUTH, features, index, sales, years


def noise(frame, spread):
    return np.exp(np.random.default_rng(1).normal(0, spread, len(frame)))


TRAPS = {
    "a running number": ("k", lambda f: np.arange(len(f)), "running number"),
    "a running number with gaps": ("k", lambda f: np.arange(len(f)) * 37, "gives away the date"),
    "a lot's number": ("Lot #", lambda f: np.arange(len(f)) % 70, "numbers the lots"),
    "a sale's code": ("event", lambda f: f["sale_date"].dt.strftime("S%y%mA"), "gives away the date"),
    "the month": ("month", lambda f: f["sale_date"].dt.month, "part of the date"),
    "a series of the economy": ("k", lambda f: np.sin(years(f).round(1) * 3), "same for all sales of a day"),
    "a field that began late": ("k", lambda f: np.where(years(f) >= 2022, noise(f, 1), np.nan), "only some of the"),
    "a count of bids": ("numBids", lambda f: (f["price"] / 1e4 * noise(f, 0.3)).round(), "after the sale"),
    "an unnamed appraisal": ("mmr", lambda f: (f["price"] * noise(f, 0.08)).round(), "another price"),
    "another currency": ("JPY", lambda f: (150 * f["price"] * noise(f, 0.08)).round(), "another price"),
    "a logarithm": ("k", lambda f: np.log10(f["price"]), "from the price"),
    "a price per size": ("k", lambda f: (f["price"] / f["size"]).round(2), "from the price"),
    "a band of prices": ("tier", lambda f: pd.qcut(f["price"], 3, ["a", "b", "c"]), "band of prices"),
}


@pytest.mark.parametrize(("header", "make", "reason"), TRAPS.values(), ids=TRAPS)
def test_a_trap_is_left_out_with_its_reason_on_its_line(header, make, reason):
    frame = sales()
    frame[header] = make(frame)
    drafted = draft(frame)
    assert drafted.market.features == ["model", "size"]
    assert reason in next(line for line in drafted.text.splitlines() if "feature = false }" in line)
    assert index(frame) == pytest.approx(TRUTH, rel=0.01)


def test_a_discount_goes_with_the_asking_price_and_an_area_stays_beside_its_price():
    frame = sales()
    asked = (frame["price"] * noise(frame, 0.05)).round()
    frame = frame.assign(list_price=asked, k=100 * frame["price"] / asked, price_per_m=frame["price"] / frame["size"])
    assert features(frame) == ["model", "size"]


@pytest.mark.parametrize("seed", range(5))
def test_sound_fields_are_kept(seed):
    rng, frame = np.random.default_rng(seed), sales(300, seed)
    extra = {
        "view": rng.integers(5, size=300),
        "mileage": rng.integers(1000, 200_000, 300),
        "rooms_grd": (frame["size"] // 20 + rng.integers(4, size=300)),
        "contour": rng.choice(["Lvl", "Low"], 300, p=[0.95, 0.05]),
        "lot": rng.uniform(0.1, 2, 300).round(2),
    }
    assert features(frame.assign(**extra)) == ["model", "size", *extra]


def flats(streets_matter):
    """Each building has its year, and loses 1% a year by age. A street has twelve buildings."""
    rng, frame = np.random.default_rng(2), sales(4000)
    building = rng.integers(240, size=len(frame))
    built, street = rng.integers(1970, 2015, 240)[building], building // 12
    worth = rng.normal(0, 0.5, 240)[street if streets_matter else building]
    age = years(frame) - built
    left = ((99 - age) * 12).astype(int)
    return frame.assign(
        building=[f"Court {n}" for n in building],
        street=[f"Road {n}" for n in street],
        built=built,
        lease=[f"{months // 12} years {months % 12:02} months" for months in left],
        price=(frame["price"] * np.exp(worth - 0.03 * age)).round(),
    )


@pytest.mark.parametrize("without", [[], ["built"], ["lease"]])
def test_a_building_gives_way_to_its_street_so_that_age_can_be_held(without):
    frame = flats(streets_matter=True).drop(columns=without)
    market = draft(frame).market
    assert market.main_category == "street"
    assert "building" not in market.features
    assert index(frame) == pytest.approx(TRUTH, rel=0.01)


def test_a_category_that_nothing_can_replace_stays_and_the_draft_says_which_index_that_gives():
    frame = flats(streets_matter=False)
    drafted = draft(frame)
    assert (drafted.market.main_category, drafted.market.ages) == ("building", [])
    assert next(f for f in drafted.findings if f.code == "age").figures["age"] == "same-item"
    assert index(frame) == pytest.approx(TRUTH * np.exp(-0.03 * np.arange(3)), rel=0.01)


def test_models_that_follow_one_another_are_not_taken_for_the_date():
    frame = sales(3000)
    launch = ((years(frame) - 2020) * 6 + np.random.default_rng(0).uniform(0, 4, len(frame))).astype(int)
    frame = frame.assign(edition=[f"Mark {chr(65 + n)}" for n in launch], price=frame["price"] * 1.05**launch)
    assert index(frame) == pytest.approx(TRUTH, rel=0.02)


def test_a_second_measure_of_age_is_seen_in_a_few_months_of_sales():
    frame = flats(streets_matter=True)
    frame["lease"] = 99 - years(frame) + frame["built"] + np.random.default_rng(0).random(len(frame))
    assert "lease" not in features(frame, until="2020-06")
