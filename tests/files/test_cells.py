import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci import periods
from hci.files.cells import Column
from hci.files.dates import parse_dates
from hci.files.numbers import parse_numbers, read_numbers


def numbers(*cells, **options):
    return parse_numbers(pd.Series(cells), where="here", **options).tolist()


def dates(*cells, **options):
    return [str(day)[:10] for day in parse_dates(pd.Series(cells), where="here", **options)]


@pytest.mark.parametrize(
    ("cell", "number"),
    {
        "$1,635.00": 1635,
        "1.635,50": 1635.5,
        ".61": 0.61,
        "0,610": 0.61,
        "5,47,600": 547600,
        "1 635,5 zł": 1635.5,
        "CHF 1'635.-": 1635,
        "(12)": -12,
        "12-": -12,
        "\u221212.5%": -12.5,
        "1.2E3": 1200,
        "\uff11\uff12": 12,
        "Rs. 4,39,000/-": 439000,
        "439000*": 439000,
        "1,234,567": 1234567,
    }.items(),
)
def test_numbers_as_people_write_them(cell, number):
    assert numbers(cell) == [number]


@pytest.mark.parametrize(
    "cell", ["call", "1-2", "1.2.3", "12,34,5", "5k", "inf", "1e999", "2 for 1", "", "#DIV/0!", "6.5x4"]
)
def test_what_is_no_number_is_not_made_into_one(cell):
    assert np.isnan(numbers(cell, "1.5", decimal="point")[0])


def test_a_lone_mark_before_three_digits_is_settled_by_other_cells_or_asked():
    assert numbers("1.635", "2,50") == [1635, 2.5]
    assert numbers("1,635", "2,50") == [1.635, 2.5]
    assert numbers("1,635", "2.50") == [1635, 2.5]
    with pytest.raises(hci.InputError, match="here: '1.635'.*--decimal"):
        numbers("1.635", "250")


@given(st.lists(st.integers(0, 10**11), min_size=1, max_size=8), st.sampled_from([",.", ".,", " ,", "'."]))
def test_formatted_numbers_read_back(cents, marks):
    cells = [f"{amount / 100:,.2f}".translate(str.maketrans(",.", marks)) for amount in cents]
    assert numbers(*cells) == [amount / 100 for amount in cents]


def test_one_date_order_holds_for_the_whole_column():
    with pytest.raises(hci.InputError, match="ambiguous.*--dates"):
        dates("03/02/2020", "04/05/2020")
    assert dates("03/02/2020", "04/05/2020", "25/05/2020") == ["2020-02-03", "2020-05-04", "2020-05-25"]
    assert dates("03/02/2020", order="month-first") == ["2020-03-02"]
    with pytest.raises(hci.InputError, match="day-first but '05/25/2020' is month-first"):
        dates("25/05/2020", "05/25/2020")
    with pytest.raises(hci.InputError, match="is not month-first"):
        dates("25/05/2020", "03/02/2020", order="month-first")


@pytest.mark.parametrize(
    "cell",
    [
        "2017-05-28T23:30:00-08:00",
        "2017-05-28 21:05:06 UTC",
        "2017/5/28",
        "20170528",
        "28.05.17",
        "5/28/2017 5:25:12 PM",
        "May 28, 2017",
        "28-May-17",
        "Sunday 28th May 2017, 7:30 pm",
        "28-30 May 2017",
        "May 28\u201330, 2017",
        "28 May - 2 June 2017",
        "05/28/2017 - 05/30/2017",
        "05/28/2017-05/30/2017",
        "28-30/05/2017",
        "42883",
        "1495972800",
        "1495972800000",
        pd.Timestamp("2017-05-28 23:00", tz="America/New_York"),
        datetime.date(2017, 5, 28),
    ],
)
def test_dates_as_people_write_them(cell):
    assert dates(cell) == ["2017-05-28"]


def test_periods_ranges_and_nonsense():
    assert dates("2020", "2020-Q2", "Q3 2020", "2020-11", "March 2021") == [
        "2020-01-01",
        "2020-04-01",
        "2020-07-01",
        "2020-11-01",
        "2021-03-01",
    ]
    assert dates("30 Dec - 2 Jan 2017", "2020-02-30", "soon", "") == ["2016-12-30", "NaT", "NaT", "NaT"]


@given(st.dates(datetime.date(1700, 1, 1), datetime.date(2100, 1, 1)), st.sampled_from(periods.PERIODS))
def test_a_periods_label_spans_its_day(day, period):
    label = periods.label(periods.ordinals(np.array([day], "datetime64[D]"), period)[0], period)
    first, last = periods.span(label)
    assert first <= day <= last
    assert period != "week" or label == f"{day:%G-W%V}"


@pytest.mark.parametrize("form", ["{} €", "({})", "CHF {}", "{} m2"])
def test_distinct_amounts_of_one_layout_are_read_exactly(form):
    amounts = np.random.default_rng(0).integers(0, 10 ** np.arange(1, 14).repeat(40)) / 100
    cells = [form.format(f"{amount:,.2f}".translate(str.maketrans(",.", ".,"))) for amount in amounts]
    read = read_numbers(Column.of(pd.Series([*cells, "50 m3"])), "x", suffixes=["m2"]).values
    assert np.array_equal(read, [*(-amounts if "(" in form else amounts), np.nan], equal_nan=True)
