from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from hci import InputError
from hci.dataset.loading import Needs, load
from hci.dataset.options import ReadOptions


def loaded(sources, options):
    return load(sources, options, None, Needs(sales_period=None)).tables


def sales(*rows):
    return pd.DataFrame(rows, columns=["date", "currency", "price"])


def prices(table, **options):
    return loaded(table, ReadOptions(**options))[0].rows["price"].tolist()


@pytest.mark.parametrize(
    ("sold", "quoted"),
    [("2018-11-15", date(2018, 11, 15)), ("2018-11-17", date(2018, 11, 19)), ("2018-03-30 19:00", date(2018, 4, 3))],
)
def test_the_sale_days_rate_or_the_next_business_days(sold, quoted):
    peer = CurrencyConverter(ref_currency="EUR")
    expected = [peer.convert(100, code, "GBP", quoted) for code in ("USD", "EUR", "GBP")]
    assert prices(sales(*((sold, code, 100) for code in ("USD", "EUR", "GBP"))), currency="gbp") == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    "content",
    [
        "date,from,to,rate\n2020-01-06,GBP,USD,1.25\n2020-01-06,eur,gbp,0.8\n",
        "Date;GBP/USD;GBP/EUR\n2020-01-03;9;9\n2020-01-06;1,25;1,25\n",
        "DATE,XUDLUSS,XUDLERS\n03 Jan 2020,9,\n06 Jan 2020,1.25,1.25\n",
        "DATE,SERIES,VALUE\n06 Jan 2020,XUDLUSS,1.25\n06 Jan 2020,XUDLERS,1.25\n06 Jan 2020,IUDBEDR,0.75\n",
        '"Date","Spot rate, US $ into Sterling [a] XUDLUSS","Spot rate, Euro into Sterling [a] XUDLERS"\n'
        '"06 Jan 20","1.25","1.25"\n',
        "Date,USD,JPY,GBP,CHF,SEK,DKK,CYP,\n2020-01-06,1,120,0.8,1.1,10,7.4,N/A,\n",
    ],
)
def test_the_users_rates_in_each_layout(content):
    Path("rates.csv").write_text(content)
    table = sales(("2020-01-04", "GBP", 100), ("2020-01-06", "EUR", 100))
    assert prices(table, currency="USD", rates="rates.csv") == pytest.approx([125, 100])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("date,GBP/USD\n03/02/2020,1.2\n", "Write the dates as 2020-04-02"),
        ("date;GBP/USD\n2020-01-06;1,321\n", "Write the numbers with four decimals"),
        ("date,from,to,rate\n2020-01-06,pound,USD,1.2\n", "line 2: from is no three-letter code"),
        ("date,USD\n2020-01-06,1.25\n", "which way its rate runs"),
        ("date,GBP/USD\n2020-01-06,0\n", "line 2: a rate must be above 0"),
        ("date,GBP/USD\n2020-01-06,high\n", "line 2: GBP/USD is no number"),
        ("date,GBP/USD\n2020-01-06,1.2\n2020-01-06,1.3\n", "line 3: this day already has another rate"),
        ("date,GBP/USD\n2020-01-03,1.2\n2020-02-03,1.3\n", "no rate from GBP to USD for 1 rows dated 2020-01-06"),
    ],
)
def test_rates_that_cannot_be_trusted_are_refused(content, message):
    Path("rates.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        prices(sales(("2020-01-06", "GBP", 100)), currency="USD", rates="rates.csv")


@pytest.mark.parametrize(("day", "code"), [("1995-05-10", "USD"), ("2003-05-10", "CNY"), ("2020-05-10", "TWD")])
def test_a_rate_that_the_ecb_lacks_is_named(day, code):
    with pytest.raises(InputError, match=f"no rate from {code} to GBP for 1 rows dated {day}.*--rates"):
        prices(sales((day, code, 100)), currency="GBP")


def test_mixed_currencies_are_refused_within_and_across_files():
    dollars, pounds = ("2020-01-06", "USD", 1), ("2020-01-06", "GBP", 1)
    for sources in (sales(dollars, pounds), [sales(dollars), sales(pounds)]):
        with pytest.raises(InputError, match=r"GBP, USD.*--currency"):
            loaded(sources, ReadOptions())


def test_a_file_that_states_no_currency_is_taken_as_it_is_but_a_row_is_not():
    [table] = loaded(sales(("2020-01-06", "", 7)), ReadOptions(currency="GBP"))
    assert table.rows["price"].tolist() == [7]
    assert "states no currency" in table.notes[-1]
    assert prices(sales(("2020-01-06", "", 7), ("2020-01-06", "GBP", 8))) == [8]


def test_estimates_and_snapshots_are_converted_too():
    rates = pd.DataFrame({"date": ["2020-01-06"], "GBP/USD": [2.0]})
    lots = sales(("2020-01-06", "GBP", 10), ("2020-01-06", "GBP", 0)).assign(low_estimate=[4, 6])
    [table] = loaded(lots, ReadOptions(currency="USD", rates=rates))
    assert [*table.rows["estimate_low"], *table.unsold["estimate_low"]] == [8, 12]
    stones = pd.DataFrame({"carat": [1.0], "colour": ["D"], "clarity": ["IF"], "Price (GBP)": [10]})
    assert prices({"2020-01-05": stones}, currency="USD", rates=rates) == [20]
    with pytest.raises(InputError, match="has no date"):
        prices(stones, currency="USD", rates=rates)


def test_a_guess_at_a_side_files_encoding_is_passed_on():
    Path("rates.csv").write_bytes("date,from,to,rate,remark\n2020-01-06,GBP,USD,2,révisé à midi\n".encode("cp1252"))
    [table] = loaded(sales(("2020-01-06", "GBP", 7)), ReadOptions(currency="USD", rates="rates.csv"))
    assert table.found("encoding")
