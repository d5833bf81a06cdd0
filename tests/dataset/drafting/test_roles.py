import numpy as np
import pandas as pd
import pytest

import hci
from hci.dataset.drafting import draft
from tests.dataset.drafting.made import TRUTH, index, sales, years


@pytest.mark.parametrize(
    ("paid", "other"),
    [("Sold", "Shop price"), ("sellingprice", "price"), ("Price", "Retail Price"), ("Winning bid", "Opening bid")],
)
def test_the_price_paid_is_found_beside_another(paid, other):
    frame = sales(200).rename(columns={"price": paid})
    frame.insert(0, other, frame[paid] * np.linspace(1.5, 1.1, 200))
    assert draft(frame).market.price.total == [paid]


def test_a_count_of_units_sold_is_not_the_price():
    assert draft(sales(200).assign(Sold=np.arange(200) % 17 + 1)).market.price.total == ["price"]


def test_two_prices_that_could_each_be_it_get_one_question():
    frame = sales(200).rename(columns={"price": "price A"})
    frame["price B"] = frame["price A"] * 1.2
    with pytest.raises(hci.InputError, match=r"'price A' or 'price B'\? .*--column price="):
        draft(frame)
    assert draft(frame, columns={"price": "price B"}).market.features == ["model", "size"]


def test_the_currency_is_that_of_the_price_paid():
    frame = sales().assign(ask_currency=np.resize(["HKD", "EUR"], 900))
    with pytest.raises(hci.InputError, match="is 'ask_currency' also the currency"):
        draft(frame)
    frame["sale_currency"] = "Swiss Francs"
    assert hci.time_dummy(frame, market=draft(frame).market).definition["currency"] == "CHF"


@pytest.mark.parametrize(
    ("header", "sold", "unsold"),
    [
        ("is_sold", 1, 0),
        ("Sold", "x", ""),
        ("bought in", "no", "yes"),
        ("k", "Sold", "Bid to"),
        ("Result", "", "Reserve not met"),
    ],
)
def test_unsold_lots_that_carry_a_price_are_left_out(header, sold, unsold):
    frame = sales()
    failed = (years(frame) > 2021) & (np.arange(900) % 3 == 0)
    frame = frame.assign(price=frame["price"] / (1 + failed), **{header: np.where(failed, unsold, sold)})
    assert index(frame) == pytest.approx(TRUTH, rel=0.01)


DATINGS = {
    "year and month": lambda d: {"YrSold": d.dt.year, "MoSold": d.dt.month},
    "named months and days": lambda d: {"day": d.dt.day, "month": d.dt.month_name(), "year": d.dt.year},
    "year and quarter": lambda d: {"year": d.dt.year, "quarter": "Q" + d.dt.quarter.astype(str)},
    "decimal years": lambda d: {"transaction date": (d.dt.year + (d.dt.month - 1) / 12).round(3)},
    "days since 1960": lambda d: {"Date": (d - pd.Timestamp("1960")).dt.days, "Year": d.dt.year, "Month": d.dt.month},
    "a listing's date": lambda d: {"date listed": d - pd.Timedelta(days=200), "date": d},
    "a browser's": lambda d: {"saledate": d.dt.strftime("%a %b %d %Y 12:30:00 GMT-0800 (PST)")},
}


@pytest.mark.parametrize("write", DATINGS.values(), ids=DATINGS)
def test_the_date_is_found_however_it_is_written(write):
    frame = sales()
    written = frame.drop(columns="sale_date").assign(**write(frame["sale_date"]))
    data = hci.load_dataset(written, market=draft(written).market, period="quarter")
    assert data.counts().tolist() == frame.groupby(frame["sale_date"].dt.to_period("Q")).size().tolist()


def test_a_bare_year_is_not_taken_for_the_date():
    frame = sales().drop(columns="sale_date").assign(year=2000 + np.arange(900) % 20)
    assert draft(frame).market.rows == "listings"


@pytest.mark.parametrize("header", ["handle", "account_id", "seller"])
def test_a_code_whose_rows_differ_is_no_id_and_one_whose_rows_agree_is(header):
    rng, frame = np.random.default_rng(0), sales()
    frame[header] = [f"u{n}x" for n in rng.integers(500, size=900)]
    assert draft(frame).market.id == []
    item = rng.integers(500, size=900)
    frame[["model", "size"]] = frame[["model", "size"]].iloc[item].set_axis(frame.index)
    assert draft(frame.assign(plate=[f"P{n}" for n in item])).market.id == ["plate"]


def test_a_column_headed_id_that_follows_no_item_gets_a_warning():
    frame = sales().assign(id=np.random.default_rng(0).integers(500, size=900))
    assert [f.code for f in draft(frame).findings if f.severity == "warning"] == ["draft-false-id"]


def test_a_makers_reference_is_a_category_and_no_id():
    frame = sales().drop(columns="size")
    frame["reference"] = frame["model"].str[0] + (np.arange(900) % 60 + 1000).astype(str)
    market = draft(frame).market
    assert (market.id, market.fields["reference"].kind) == ([], "category")
