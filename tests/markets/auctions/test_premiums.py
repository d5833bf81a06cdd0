from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci import InputError
from hci.dataset.loading import Needs, load
from hci.dataset.options import ReadOptions
from hci.markets.auctions.premiums import load_schedules

HEADER = "house,currency,from,to,above,percent\n"


def prices(lots, basis, currency=None, **options):
    return (
        load(lots, ReadOptions(currency=currency, **options), None, Needs(basis, sales_period=None))
        .rows["price"]
        .tolist()
    )


def lot(house="Christie's", date="2017-11-15", currency="GBP", **money):
    return pd.DataFrame(
        {"house": house, "date": date, "currency": currency, **{k: np.atleast_1d(v) for k, v in money.items()}}
    )


@pytest.mark.parametrize(
    ("house", "date", "hammer", "premium"),
    [
        ("Christie's", "2017-11-15", 1_000_000, 208_750),
        ("CHRISTIES London", "2017-09-11", 5_000_000, 858_750),
        ("Sothebys", "2017-12-06", 5_000_000, 796_000),
        ("Christie's", "2019-03-06", 500_000, 111_250),
        ("Christie's", "2017-09-10 19:00", 5_000_000, 25_000 + 380_000 + 360_000),
        ("Sotheby's", "2019-02-25", 5_000_000, 75_000 + 540_000 + 278_000),
    ],
)
def test_published_examples_both_ways(house, date, hammer, premium):
    assert prices(lot(house, date, hammer_price=hammer), "with-premium") == pytest.approx([hammer + premium])
    assert prices(lot(house, date, price_realised=hammer + premium), "hammer") == pytest.approx([hammer])


@given(st.floats(1, 1e9))
def test_removing_a_premium_undoes_adding_it(hammer):
    for schedule in load_schedules(None):
        assert schedule.tiers.take_from(schedule.tiers.add_to(np.array([hammer]))) == pytest.approx([hammer])


def test_the_schedules_give_the_premiums_that_were_charged(real_data):
    lots = pd.read_csv(real_data / "art" / "warhol_lewitt.csv").query("hammer_price > 0")
    computed = np.array(prices(lots.drop(columns="buyers_premium"), "with-premium", "USD", flat_premium=100))
    charged = np.array(prices(lots, "with-premium", "USD"))
    covered = computed < 1.3 * charged
    assert covered.sum() > 400
    assert np.isclose(computed, charged, rtol=1e-3)[covered].mean() > 0.95


@pytest.mark.parametrize(
    ("lots", "gap"),
    [
        (lot("Sotheby's", "2018-11-14", hammer=100), "Sotheby's in GBP, 2018-11-14"),
        (lot(currency="EUR", hammer=100), "Christie's in EUR"),
        (lot("Christiesen", hammer=100), "Christiesen"),
        (pd.DataFrame({"hammer": [100]}), "an unnamed house"),
    ],
)
def test_a_missing_schedule_is_named_and_a_flat_rate_fills_it(lots, gap):
    with pytest.raises(InputError, match=f"No premium schedule covers {gap}.*--flat-premium"):
        prices(lots, "with-premium")
    assert prices(lots, "with-premium", flat_premium=20) == [120]


def test_the_files_own_figures_come_first_unless_they_are_placeholders():
    assert prices(lot(hammer=[100] * 4, premium=[10, 0, 1, -1]), "with-premium") == [110, 125, 125, 125]
    assert prices(lot(price=[110, 250], hammer=[100, None]), "hammer") == [100, 200]
    assert prices(lot(hammer=[100, 10_000, 20_000], premium=[20] * 3), "with-premium") == [125, 12_500, 25_000]


def test_steps_are_in_the_sales_currency():
    [dollars] = prices(lot(hammer=1_000_000), "with-premium", "USD")
    assert dollars / prices(lot(hammer=1_000_000), "hammer", "USD")[0] == pytest.approx(1.20875)


def test_a_hammer_price_in_another_currency_than_the_price_is_not_used():
    assert prices(lot(price_usd=130, hammer=100), "hammer") == [130]


def test_prices_of_no_stated_kind_are_taken_as_they_are():
    table = hci.load_dataset(lot(price=125), basis="hammer")
    assert table.rows["price"].tolist() == [125]
    assert "--prices-are" in table.notes[0]
    assert prices(lot(price=125), "hammer", prices_are="with-premium") == [100]
    with pytest.raises(InputError, match="Add --prices-are"):
        prices(lot(price=125), "hammer", flat_premium=25)
    with pytest.raises(InputError, match="such as 25 for 25%"):
        prices(lot(hammer=125), "hammer", flat_premium=0.25)


def test_the_users_schedules_come_before_ours():
    Path("own.csv").write_text(HEADER + "Christie's Online,,2017-01-01,2017-12-31,0,30\n")
    assert prices(lot(["Christies online", "Christie's"], hammer=[100, 100]), "with-premium", premiums="own.csv") == [
        130,
        125,
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,GBP,2020-01-01,2020-12-31,0,0.25", "line 2: percent must be"),
        ("X,GBP,2020-01-01,2020-12-31,100,20", "line 2: a schedule's lowest tier"),
        ("X,GBP,2020-01-01,,0,20", "line 2: to is no date"),
        ("X,GBP,2021-01-01,2020-12-31,0,20", "line 2: from is after to"),
        ("X,GBP,2020-01-01,2020-12-31,0,20\nX,GBP,2020-12-31,2021-12-31,0,25", "line 3: these dates overlap"),
        ("X,,2020-01-01,2020-12-31,0,20\nX,,2020-01-01,2020-12-31,99,10", "line 3: a schedule with steps needs"),
    ],
)
def test_faulty_schedules(rows, message):
    Path("own.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=f"own.csv, {message}"):
        load_schedules("own.csv")


@pytest.mark.parametrize(
    ("house", "date", "currency", "premium"),
    [
        ("Christie's", "2020-09-21", "GBP", 112_500 + 810_000 + 2_247_500),
        ("Christie's", "2022-02-07", "USD", 260_000 + 1_000_000 + 2_030_000),
        ("Christie's", "2023-04-17", "GBP", 208_000 + 777_000 + 2_325_000),
        ("Christie's", "2025-11-17", "USD", 405_000 + 1_430_000 + 1_800_000),
        ("Sotheby's", "2024-05-20", "USD", 2_600_000),  # a published example
        ("Sotheby's", "2025-02-17", "USD", 270_000 + 1_540_000 + 1_800_000),
    ],
)
def test_recent_schedules_on_twenty_million(house, date, currency, premium):
    assert prices(lot(house, date, currency, hammer_price=2e7), "with-premium") == pytest.approx([2e7 + premium])


@pytest.mark.parametrize(("house", "date"), [("Christie's", "2025-09-15"), ("Sotheby's", "2022-05-01")])
def test_in_a_gap_the_message_names_the_flat_rate(house, date):
    with pytest.raises(InputError, match="--flat-premium 25"):
        prices(lot(house, date, hammer_price=1000), "with-premium")
