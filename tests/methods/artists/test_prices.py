import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci.methods.artists.windows import moving_window
from tests.methods.artists.lots import TEN_AGES, TWELVE_AGES, lots, paper_sales


@pytest.mark.parametrize(
    ("ages", "weighting", "price"),
    [
        (TEN_AGES, "date", 45596.02),
        (TEN_AGES, "order", 44218.18),
        (TWELVE_AGES, "date", 52135.56),
        (TWELVE_AGES, "order", 47884.62),
    ],
)
def test_the_papers_artist_prices(ages, weighting, price):
    table = hci.artist_prices(paper_sales(ages), month="2022-12", weighting=weighting)
    assert table["price"].item() == pytest.approx(price, abs=0.005)
    assert table["lots"].item() == len(ages)


def test_frequency_classes_and_core_at_their_edges():
    sales = lots(*((f"Artist {n}", "2020-03-15", n) for n in (10, 11, 29, 30, 59, 60) for _ in range(n)))
    table = hci.artist_prices(sales)
    assert dict(zip(table["lots"], table["frequency"], strict=True)) == dict(
        zip((10, 11, 29, 30, 59, 60), "RMMMMF", strict=True)
    )
    assert list(hci.artist_prices(sales, core=True)["lots"]) == [60, 59, 30]


def test_a_sale_leaves_the_window_after_24_months():
    sales = lots(("A", "2020-01-31", 100), ("A", "2021-12-01", 200), ("B", "2022-01-01", 5))
    assert hci.artist_prices(sales, month="2021-12")["price"].item() == pytest.approx((100 / 24 + 200) / (1 / 24 + 1))
    assert list(hci.artist_prices(sales, month="2022-01")["price"]) == [200, 5]


@given(
    st.lists(st.tuples(st.integers(0, 40), st.integers(0, 3), st.integers(1, 10**7)), min_size=1, max_size=40),
    st.integers(0, 45),
    st.integers(1, 50),
    st.sampled_from(["date", "order"]),
)
def test_a_window_of_any_length_is_the_plain_weighted_mean(sales, end, length, weighting):
    month, artist, price = np.array(sorted(sales, key=lambda sale: sale[0])).T.copy()
    found = moving_window(
        artist.astype(np.uint32), month, price.astype(float), artists=4, end=end, length=length, weighting=weighting
    )
    for own in range(4):
        inside = (artist == own) & (month <= end) & (month > end - length)
        weights = 1 / (end + 1 - month[inside]) if weighting == "date" else 1 + np.arange(inside.sum())
        expected = np.average(price[inside], weights=weights) if inside.any() else np.nan
        assert (found.price[own], found.lots[own]) == (pytest.approx(expected, nan_ok=True), inside.sum())


def test_unsold_lots_and_unknown_artists_are_counted_and_left_out():
    sales = lots(
        ("Józef A", "2020-03-15", "100"),
        ("JOZEF  A", "2020-03-16", "300"),
        ("Józef A", "2020-03-17", "bought in"),
        ("Anonymous", "2020-03-15", "9000"),
        ("", "2020-03-15", "9000"),
    )
    table = hci.artist_prices(sales)
    assert table[["price", "lots"]].to_numpy().tolist() == [[200, 2]]
    left_out = {group["reason"]: group["count"] for group in table.attrs["sources"][0]["left_out"]}
    assert left_out == {"with no known artist": 2, "unsold": 1}


def test_the_premium_is_removed_and_the_price_is_in_pounds_at_the_next_business_days_rate():
    sales = lots(("A", "2020-03-14", 1250, "USD"), columns=("artist", "date", "price", "currency"))
    rates = pd.DataFrame({"date": ["2020-03-13", "2020-03-16"], "from": "USD", "to": "GBP", "rate": [0.5, 0.8]})
    table = hci.artist_prices(sales, prices_are="with-premium", flat_premium=25, rates=rates)
    assert table["price"].item() == pytest.approx(800)


def test_a_window_that_the_sales_only_partly_cover_is_warned_of():
    assert not hci.artist_prices(paper_sales(TWELVE_AGES)).attrs["warnings"]
    assert "only part" in hci.artist_prices(paper_sales(TWELVE_AGES), month="2023-02").attrs["warnings"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"month": "2022"}, "--month takes a month"),
        ({"month": "2030-01"}, "2021-01 to 2022-12"),
        ({"window": 0}, "--window"),
        ({"window": 10**9}, "--window"),
        ({"weighting": "size"}, "--weighting"),
        ({"houses": ["House A"]}, "no house column"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(hci.InputError, match=message):
        hci.artist_prices(paper_sales(TWELVE_AGES), **options)
