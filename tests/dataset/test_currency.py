from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from currency_converter import CurrencyConverter

from hci import InputError, Ledger
from hci.dataset.euro import REPLACED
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


def added(*rows):
    return pd.DataFrame(rows, columns=["date", "from", "to", "rate"])


def test_more_rates_add_days_and_currencies_to_the_ecbs():
    peer, day = CurrencyConverter(), date(2020, 1, 6)
    more = added(("2099-01-05", "GBP", "USD", 1.25), (day, "USD", "TWD", 30), (day, "GBP", "CHF", 2))
    table = sales(("2099-01-05", "USD", 125), (day, "USD", 100), (day, "TWD", 3000), (day, "CHF", 100))
    dollars = peer.convert(100, "USD", "GBP", day)
    assert prices(table, currency="GBP", more_rates=more) == pytest.approx([100, dollars, dollars, 50])
    with pytest.raises(InputError, match="--more-rates FILE"):
        prices(table, currency="GBP")


def test_more_rates_are_recorded_and_verified(cli):
    added(("2099-01-05", "GBP", "USD", 1.5)).to_csv("late.csv", index=False)
    rows = [
        ("2020-01-06", "USD", 100),
        ("2099-01-05", "GBP", 100),
        ("2020-01-06", "USD", 200),
        ("2099-01-05", "USD", 300),
    ]
    sales(*rows).assign(set=list("aabb")).to_csv("sales.csv", index=False)
    options = ("--currency", "USD", "--more-rates", "late.csv")
    run = cli("sets", "sales.csv", *options, "--publish", "late", "--no-track", "--format", "csv")
    assert run.frame()["index"].iloc[-1] == pytest.approx(150)
    assert set(Ledger().verify("late")["result"]) == {"confirmed"}
    cli("check", "sales.csv", *options, "--out", "kept.csv")
    assert pd.read_csv("kept.csv")["price"].tolist() == [100, 150, 200, 300]


@pytest.mark.parametrize(
    "table",
    [
        "DATE,XUDLUSS\n06 Jan 2020,1.25\n",
        "DATE,XUDLERS,XUDLUSS\n06 Jan 2020,1.1,1.25\n",
        "DATE,SERIES,VALUE\n06 Jan 2020,XUDLUSS,1.25\n",
    ],
)
def test_the_bank_of_englands_title_block(table):
    Path("bank.csv").write_text('SERIES,DESCRIPTION\nXUDLUSS,"Spot exchange rate, US $ into Sterling"\n\n' + table)
    assert prices(sales(("2020-01-06", "USD", 125)), currency="GBP", rates="bank.csv") == pytest.approx([100])


def test_the_currencies_that_the_euro_replaced():
    peer, day = CurrencyConverter(), date(2000, 6, 2)
    table = sales((day, "FRF", 655.957), (day, "DEM", 195.583), (day, "ITL", 193627), ("2023-06-01", "HRK", 753.45))
    assert prices(table, currency="EUR") == pytest.approx([100] * 4)
    assert prices(table[:3], currency="USD") == pytest.approx([peer.convert(100, "EUR", "USD", day)] * 3)
    assert prices(table[:3], currency="FRF") == pytest.approx([655.957] * 3)
    # The koruna floated until 2009.
    assert prices(sales((day, "SKK", 100)), currency="FRF") == pytest.approx(
        [peer.convert(100, "SKK", "EUR", day) * 6.55957]
    )


def test_each_fixed_rate_continues_the_ecbs_last_quote():
    peer = CurrencyConverter()
    quoted = {code: fixed for code, fixed in REPLACED.items() if code in peer.currencies and code != "BGN"}
    assert len(quoted) == 8
    for code, fixed in quoted.items():
        last = peer.bounds[code].last_date
        assert 0 < (fixed.since.item() - last).days < 5
        assert peer.convert(1, "EUR", code, last) == pytest.approx(fixed.per_euro, rel=0.002)


def test_a_fixed_rate_before_its_time_is_a_warning():
    table, options = sales(("1990-06-01", "ITL", 193627)), {"currency": "EUR"}
    assert loaded(table, ReadOptions(**options))[0].found("before-fixed-rate")
    own = loaded(table, ReadOptions(**options, more_rates=added(("1990-06-01", "EUR", "ITL", 1500))))[0]
    assert own.rows["price"].tolist() == pytest.approx([193627 / 1500])
    assert not own.found("before-fixed-rate")
