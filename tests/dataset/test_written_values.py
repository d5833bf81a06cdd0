import numpy as np
import pandas as pd
import pytest

from hci.dataset.currency_names import named_currency
from hci.dataset.measures import read_measures
from hci.files.cells import Column, text_array
from hci.files.dates import parse_dates


@pytest.mark.parametrize(
    ("cell", "unit", "value"),
    [
        ("61 years 04 months", "years", 61 + 4 / 12),
        ("70", "years", 70),
        ("18 months", "years", 1.5),
        ("10 TO 12", "", 11),
        ("10-20k miles", "miles", 15_000),
        ("1,600 Miles Shown", "miles", 1600),
        ("31k-Mile", "miles", 31_000),
        ("100k Kilometers (~62k Miles)", "km", 100_000),
        ("120 000 km", "km", 120_000),
        ("5 ft 6 in", "cm", 167.64),
        ("1,000 sq. ft", "m2", 92.90304),
        ("750ml", "l", 0.75),
        ("2,5 l", "l", 2.5),
        ("2.9-Liter V8", "miles", np.nan),
        ("Chassis 12345", "miles", np.nan),
        ("", "miles", np.nan),
    ],
)
def test_a_number_among_words(cell, unit, value):
    assert read_measures(Column(text_array([cell])), unit, "")[0] == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    ("cell", "code"),
    [
        ("US Dollars", "USD"),
        ("Hong Kong Dollar ($)", "HKD"),
        ("Pounds Sterling", "GBP"),
        ("CHF - Schweizer Franken", "CHF"),
        ("Japanese Yen (¥)", "JPY"),
        ("Egyptian Pound (£)", None),
        ("Jamaican Dollar ($)", None),
        ("each", None),
    ],
)
def test_a_currency_in_words(cell, code):
    assert named_currency(cell) == code


@pytest.mark.parametrize(
    ("cells", "days"),
    [
        (["2019.9167", "2020.083", "2020", ""], ["2019-12-01", "2020-02-01", "2020-01-01", "NaT"]),
        (["2021.1234", "2021.9999", "x"], ["2021-02-15", "2021-12-31", "NaT"]),
        (["2019.11", "2019.04"], ["NaT", "NaT"]),
    ],
)
def test_decimal_years(cells, days):
    assert parse_dates(pd.Series(cells), where="").astype("datetime64[D]").astype(str).tolist() == days
