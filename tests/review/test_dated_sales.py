"""Simulated sales of flats, scored by month against a baseline of their first year."""

from functools import cache

import numpy as np
import pandas as pd

import hci

MARKET = {
    "name": "flats",
    "rows": "sales",
    "unit": "area",
    "date": ["date"],
    "price": {"total": ["price"]},
    "classes": {"quantiles": 3},
    "fields": {"area": {"kind": "number"}, "district": {"kind": "category"}},
}
MONTHS = pd.period_range("2020-01", "2022-06", freq="M")


def sales():
    """Twice as many sell in summer, and prices fall by 10% in one month."""
    random = np.random.default_rng(0)
    month = np.repeat(np.arange(30), (300 + 100 * np.sin(np.arange(30) * np.pi / 6)).astype(int))
    area, district = random.lognormal(4.3, 0.35, len(month)).round(1), random.integers(0, 6, len(month))
    price = 5000 * area * 1.1**district * np.where(month < 20, 1, 0.9) * random.lognormal(0, 0.1, len(month))
    dates = MONTHS[month].to_timestamp() + pd.to_timedelta(random.integers(0, 28, len(month)), "D")
    return pd.DataFrame(
        {"date": dates, "area": area, "district": np.array(list("abcdef"))[district], "price": price.round()}
    )


@cache
def baseline():
    return hci.train(sales().query("date < '2021'"), market=MARKET, model="glm")


def called(rows):
    series = hci.score(baseline(), rows, period="month", interval="normal", jobs=1)
    return {(f.period, f.code) for f in series.findings if f.severity == "review"}


def test_seasons_and_a_real_fall_pass():
    assert called(sales()) == set()


def test_a_month_that_is_cut_by_price_salted_or_sent_again_is_called_and_no_other():
    rows = sales()
    month = rows["date"].dt.strftime("%Y-%m")
    rows.loc[rows.index[month == "2021-06"][:20], "price"] *= 3
    again = rows[month == "2022-06"].assign(date=pd.Timestamp("2022-07-28"))
    found = called(pd.concat([rows[(month != "2021-03") | (rows["price"] < rows["price"].median())], again]))
    assert {("2021-03", "price-range"), ("2021-06", "influential-rows"), ("2022-07", "stale")} <= found
    assert {period for period, _ in found} == {"2021-03", "2021-06", "2022-07"}


def test_rows_with_no_period_have_a_row_of_the_account():
    rows = sales()
    rows.loc[:9, "price"] = np.nan
    account = hci.score(baseline(), rows, period="year", interval="normal").tables["account"]
    assert account["read"].sum() == len(rows)
    assert account["left_out"][account["period"].isna()].item() == 10
