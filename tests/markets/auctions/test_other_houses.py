"""Auction records and museums' lists, laid out as houses and scrapers lay them out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci.errors import InputError
from hci.files.dates import parse_dates
from hci.files.numbers import parse_numbers
from hci.markets.auctions.sizes import area_of
from hci.methods.artists.facts import name_key, read_facts
from hci.methods.artists.sales import load_sales

DAY = "2019-06-04"


def sales(table, **options):
    return load_sales(pd.DataFrame(table), with_unsold=True, **options)


def priced(table, **options):
    return sales({"artist": "Ivo Marsh", "sale date": DAY, **table}, **options)


def named(*names, **more):
    return sales({"artist": names, "sale date": DAY, "hammer price": 100, **more})


def artists(read):
    return read.artists[read.artist].tolist()


def reasons(read):
    return {group.reason: group.count for group in read.data.sources()[0].left_out}


@pytest.mark.parametrize(
    ("artist", "date", "day", "price", "cell", "currency"),
    [
        (
            "Artist name",
            "Closed date",
            "4\u201312 June 2019 | 2:00 PM BST | London",
            "Selling Price",
            "1,200 GBP",
            "GBP",
        ),
        ("artist_name", "auction_end_date", DAY, "price_sold", "US $1,200", "USD"),
        ("Artiste", "Date de vente", "mar. 4 juin 2019", "Prix marteau", "1 200 €", "EUR"),
        ("Künstler", "Auktionsdatum", "4. Juni 2019", "Zuschlag", "CHF 1'200", "CHF"),
        ("Konstnär", "Datum", "4 juni 2019", "Klubbat pris", "1 200 kr", "SEK"),
        ("작가", "경매일", "2019년 6월 4일", "낙찰가(원)", "1200", "KRW"),
        ("作者", "拍卖日期", "2019年6月4日", "成交价", "RMB 0.12万", "CNY"),
        ("Maker", "close date", "4 Jun 2019", "Winning bid", "$1,200 CAD", "CAD"),
    ],
)
def test_layouts(artist, date, day, price, cell, currency):
    read = sales({artist: ["Ivo Marsh"], date: day, price: cell}, currency=currency, decimal="point")
    assert (read.lots["price"].tolist(), read.span, read.data.currency) == ([1200], "2019-06 to 2019-06", currency)


def test_dates_in_other_languages():
    cells = [
        "28 oktober - 2 november 2020",
        "3 août 2020",
        "1 de diciembre de 2020",
        "2020. 5. 3",
        "5 März 2020",
        "4 jui 2020",
    ]
    days = parse_dates(pd.Series(cells), where="").astype("datetime64[D]").astype(str).tolist()
    assert days == ["2020-10-28", "2020-08-03", "2020-12-01", "2020-05-03", "2020-03-05", "NaT"]


def test_multiples_need_a_currency():
    cells = pd.Series(["$1.1m", "£45k", "2 Mio. €", "3억원", "9 000:-", "900 kr", "900 MXN", "18K", "2 m"])
    expected = [1_100_000, 45_000, 2e6, 3e8, 9000, 900, 900, np.nan, np.nan]
    np.testing.assert_array_equal(parse_numbers(cells, where=""), expected)


def test_sizes():
    assert area_of("10½ by 4 in.") == pytest.approx(42 * 2.54**2)
    assert area_of("20*30cm") == 600
    read = priced({"price": [100], "Height (in)": 10, "Width (in)": 20})
    assert read.lots["area"].tolist() == pytest.approx([200 * 2.54**2])


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Price (£000)", 1.5), ("hammerPriceCents", 150_000), ("Price, millions", 0.0015), ("成交价(万)", 0.15)],
)
def test_a_headers_unit_is_applied(header, cell):
    assert priced({header: [cell]}, columns={"price": header}).lots["price"].tolist() == [1500]


def test_a_sign_of_several_currencies_is_asked_about():
    with pytest.raises(InputError, match="SEK or DKK or NOK"):
        priced({"price": ["900 kr"]})


@pytest.mark.parametrize("header", ["Hammer price (inc. BP)", "Hammer + premium", "Prix frais compris"])
def test_a_premium_in_the_header_is_taken_off(header):
    assert priced({header: [125]}, columns={"price": header}, flat_premium=25).lots["price"].tolist() == [100]


def test_a_column_of_bare_signs_states_the_currencies():
    table = {"price": [900, 900, 900], "currency": ["$", "£", "€"]}
    by_code = priced({**table, "currency": ["USD", "GBP", "EUR"]}).lots["price"].tolist()
    assert priced(table).lots["price"].tolist() == by_code
    assert by_code[0] < by_code[2] < by_code[1] == 900


def test_a_converted_hammer_price_is_not_set_against_the_sales_own():
    table = {"price realised": [1250], "currency": "GBP", "hammer price usd": 1100}
    assert priced(table, flat_premium=25).lots["price"].tolist() == [1000]


BIDS = np.array([1100, 1700, 2200, 3800, 4200, 6500])


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ({"price": BIDS * 1.27}, "seem to include the buyer's premium"),
        ({"price": BIDS / 1000, "low estimate": BIDS}, "another unit or currency"),
        ({"price": BIDS, "low estimate": BIDS}, "nearly always equals"),
        ({"price": [125, None], "hammer": 100}, "though they have a 'hammer'"),
        ({"price usd": [160], "hammer": 100, "currency": "GBP"}, "'price=hammer'"),
    ],
)
def test_suspect_prices_are_warned_of(table, warning):
    assert warning in " ".join(priced(table, currency="USD").data.warnings)


def test_ordinary_hammer_prices_are_not():
    assert not priced({"price": BIDS, "low estimate": 2000}).data.warnings


@pytest.mark.parametrize("marks", [{"Status": ["Sold", "Bought In"]}, {"Sold": [True, False]}, {"boughtIn": ["", "1"]}])
def test_a_lot_marked_unsold_is_unsold_whatever_its_price(marks):
    table = {"artist": "Ivo Marsh", "sale date": DAY, "price": [100, 900], **marks}
    np.testing.assert_array_equal(sales(table).lots["price"], [100, np.nan])
    assert reasons(load_sales(pd.DataFrame(table))) == {"unsold": 1}
    assert hci.read(pd.DataFrame(table)).rows["price"].tolist() == [100]


def test_withdrawn_lots_are_neither_sold_nor_unsold():
    read = priced({"price": [100, 900, None], "lot status": ["sold", "Withdrawn", "upcoming"]})
    assert read.lots["price"].tolist() == [100]


def test_bare_years_are_warned_of():
    table = {"artist": "Ivo Marsh", "Date": ["1961", "1974"], "price": 100}
    assert "only years" in sales(table).data.warnings[0]
    assert sales({**table, "close date": DAY}).span == "2019-06 to 2019-06"


SPELLINGS = [
    "Ivo Marsh",
    "Marsh, Ivo",
    "Ivo Marsh (1850-1920)",
    "Ivo Marsh (b. 1853)",
    "Ivo Marsh (b. 1960)",
    "Ivo Marsh (d. 1921)",
]


@given(st.lists(st.sampled_from(SPELLINGS), min_size=2, max_size=7), st.integers(1, 6))
def test_later_spellings_neither_join_nor_part_earlier_lots(names, cut):
    table = pd.DataFrame({"artist": names, "hammer price": 100})
    table["sale date"] = [f"2019-06-{day + 1:02}" for day in table.index]
    whole, early = (pd.factorize(sales(rows[::-1]).lots["artist"])[0] for rows in (table, table[:cut]))
    assert whole[:cut].tolist() == early.tolist()


def test_one_artist_spelt_many_ways_is_one():
    others = [
        *(
            "MARSH Ivo",
            "Marsh, Ivo",
            "Marsh, Ivo (1850-1920)",
            "IVO MARSH (BRITISH, 1851\u20131920)",
            "Ivo Marsh, b. 1850",
        ),
        *("Sir Ivo Marsh, R.A., R.W.S. (1850-1920)", "Ivo Marsh, British, 1850-1920", "Ivo Marsh (d. 1920)"),
    ]
    read = named("Ivo Marsh", "Ivo Marsh", *others)
    assert set(artists(read)) == {"Ivo Marsh"}
    assert "read as one" in read.data.notes[-1]
    assert set(map(name_key, others)) == {"ivo marsh"}


def test_spellings_are_joined_across_files():
    files = [pd.DataFrame({"artist": [name], "date": DAY, "price": 100}) for name in ("Ivo Marsh", "Marsh, Ivo")]
    assert set(artists(load_sales(files))) == {"Ivo Marsh"}


def test_namesakes_stay_apart():
    names = [
        *("Jan Veld (1600-1660)", "Jan Veld (1635-1700)", "Jan Veld (active 1900-1910)", "Jan Veld"),
        *("Piet Dam (the Younger, 1630-1690)", "Piet Dam", "Piet Dam II", "Artist 1950", "Artist 1951"),
    ]
    read = named(*names)
    assert artists(read) == names
    assert "'Jan Veld'" in read.data.warnings[0]


def test_possible_splits_and_merges_are_warned_of():
    assert "'Jin Li' and 'Li Jin'" in named("Li Jin", "Jin Li").data.warnings[0]
    assert "two artists" in named("Jan Veld", "Jan Veld", Birth=[1600, 1635]).data.warnings[0]


def test_works_that_are_not_the_artists_own_are_left_out():
    doubtful = [
        *("After Ivo Marsh", "ATTRIBUTED TO IVO MARSH", "Circle of Ivo Marsh (1850-1920)", "Ivo Marsh (after)"),
        *("Marsh, Ivo, attributed to", "Ivo Marsh and studio", "d'après Ivo Marsh", "Atelier d'Ivo", "Ivo Marsh (?)"),
    ]
    nameless = ["Flemish School, 17th Century", "École française du XIXe siècle", "Unidentified photographer"]
    real = [
        "Studio Veld",
        "Atelier Dam Veld",
        "Ida Nach",
        "Ann Schooler",
        "Jan Veld (1600-after 1660)",
        "Bo Dam (dates unknown)",
    ]
    read = named(*doubtful, *nameless, *real)
    assert artists(read) == real
    assert reasons(read) == {"not surely by the artist": len(doubtful), "with no known artist": len(nameless)}
    assert len(named("Ivo Marsh", "Ivo Marsh", Attribution=["", "Follower of"]).lots) == 1


@pytest.mark.parametrize(
    "table",
    [
        {
            "Artist": ["Ivo Marsh, Jan Veld", "Piet Dam"],
            "ConstituentID": ["1, 2", "3"],
            "Date": "c. 1900",
            "DateAcquired": ["1980-12-31", ""],
        },
        {"Artist Display Name": ["Ivo Marsh|Piet Dam|Jan Veld"], "Artist Prefix": " |After| ", "AccessionYear": 1980},
        {
            "artist": ["Marsh, Ivo", "Veld, Jan", "Dam, Piet"],
            "artistRole": ["artist", "artist", "attributed to"],
            "year": 1900,
            "acquisitionYear": 1980,
        },
        {"artist": ["Ivo Marsh", "Jan Veld"], "year": 1900, "acquisition_year": 1980, "count": 1},
    ],
)
def test_a_collection_is_read_as_acquisitions_at_their_own_date(table):
    rows, _ = read_facts([pd.DataFrame({"Title": "Dunes", **table})], None)
    assert rows["artist"].map(name_key).tolist() == ["ivo marsh", "jan veld"]
    assert (rows["known"] == "1980-12-31").all()
    assert (rows["acquisitions"] == 1).all()
