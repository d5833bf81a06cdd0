from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import hci
from hci import InputError
from hci.writing import write_csv
from tests.series.made import series, values_of


def read(text, **options):
    Path("outside.csv").write_text(text, encoding="utf-8")
    return hci.read_series("outside.csv", **options)


@pytest.mark.parametrize("labels", [["2020-01-01", "2020-02-01", "2020-03-01"], ["spring", "=autumn", "10"]])
def test_our_own_csv_reads_back(labels):
    made = series([1000, np.nan, 1001.125], labels, parts={"=round": [1, 2, 3], "None": [4, 5, 6]})
    write_csv(made.to_frame(), "index.csv", decimals=8)
    assert_frame_equal(hci.read_series("index.csv").to_frame(), made.to_frame())


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("DATE,CPIAUCSL\n2020-01-01,1200.5\n2020-02-01,1300\n", ["2020-01", "2020-02"]),
        ("Datum;Kurs\n30.06.2020;1.300,00\n31.03.2020;1.200,50\n", ["2020-Q1", "2020-Q2"]),
        (
            'Date,Price,Open,Vol.\n"Jan 14, 2020","1,300.00",1,2K\n"Jan 13, 2020","1,200.50",1,3K\n',
            ["2020-01-13", "2020-01-14"],
        ),
        ("Date,Open,Close,Adj Close\n2020-01-13,1,2,1200.5\n2020-01-14,1,2,1300\n", ["2020-01-13", "2020-01-14"]),
        ("Gold prices\n\nYear,USD\n2019,1200.5\n2020,1300\n", ["2019", "2020"]),
        ("Month,Index\nJan 2020,1200.5\nFeb 2020,1300\n", ["2020-01", "2020-02"]),
    ],
)
def test_outside_files_as_their_publishers_write_them(text, periods):
    made = read(text)
    assert (list(made.rows["period"]), values_of(made), made.name) == (periods, [1200.5, 1300], "outside")


def test_a_holiday_is_a_gap():
    assert read("date,SP500\n2020-01-17,10\n2020-01-20,.\n2020-01-21,11\n").rows["status"][1] == "no value"


@pytest.mark.parametrize(
    ("text", "message", "mend"),
    [
        ("date,gold,silver\n2020-01-06,1,2\n", "--column index=HEADER", {"columns": {"index": "silver"}}),
        ("date,value\n03/02/2020,2\n", "--dates", {"dates": "day-first"}),
        ("value,when\n2,2020-01-06\n", "--column period=HEADER", {"columns": {"period": "when"}}),
    ],
)
def test_what_is_unclear_is_refused_with_the_option_that_settles_it(text, message, mend):
    with pytest.raises(InputError, match=message):
        read(text)
    assert values_of(read(text, **mend)) == [2]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,value\n2020-01-06,1\n2020-01-06,2\n", {}, "line 3: 2020-01-06 has a second"),
        ("date,value\n2020-01-06,1\n2020-01-07,lots\n", {}, "line 3: 'lots' under value is no number"),
        ("period,index\n2020-01,1\n2020-13,2\n", {}, "line 3: '2020-13' under period is no date"),
        ("period,index,status\n2020-01,1,ok\nTotal,2,\n", {}, "line 3: 'Total' under period is no date"),
        ("date,close,open,high\n2020-01-06,1,2,3\n", {"columns": {"index": "opn"}}, "cannot tell which"),
        ("date,close,open\n2020-01-06,1,2\n", {"columns": {"index": "opn"}}, "cannot tell which"),
    ],
)
def test_faults_are_named(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_names_files_and_frames():
    hci.Ledger().publish("diamonds", series([1000, 1010]))
    frame = pd.DataFrame({"date": pd.to_datetime(["2020-01-06", "2020-01-13"]), "truth": [1000, 1010]})
    for source in ("diamonds", frame, frame.set_index("date")):
        assert values_of(hci.read_series(source)) == [1000, 1010]
    with pytest.raises(InputError, match="Did you mean 'diamonds'"):
        hci.read_series("diamond")
