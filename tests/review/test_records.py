"""The checks on sales: each is tripped by its fault, in noisy data that are sound without it."""

import numpy as np
import pandas as pd
import pytest

import hci

MARKET = {"name": "homes", "id": ["home"], "fields": {"size": {"kind": "number", "log": True}}}
METHODS = ["repeat_sales", "sets", "time_dummy"]


def homes(count=60, seed=0):
    """Each sells in 2021 and again in 2022, a year later and 10% higher."""
    random = np.random.default_rng(seed)
    size, day = random.integers(40, 160, count), random.integers(0, 365, count)
    first = pd.DataFrame({"home": np.arange(count), "date": np.datetime64("2021-01-01") + day, "size": size})
    sales = pd.concat([first, first.assign(date=first["date"] + pd.Timedelta(days=365))], ignore_index=True)
    worth = 4000 * sales["size"] * np.repeat([1, 1.1], count)
    return sales.assign(price=(worth * np.exp(random.normal(0, 0.04, 2 * count))).round())


def found(method, sales, code, market=MARKET, **options):
    sales.to_csv("sales.csv", index=False)
    series = getattr(hci, method)("sales.csv", market=market, base=sales["date"].min().year, **options)
    return [finding for finding in series.findings if finding.code == code]


@pytest.mark.parametrize("method", METHODS)
def test_sound_sales_are_ok(method):
    assert getattr(hci, method)(homes(), market=MARKET, base=2021).rows["status"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize("method", METHODS)
def test_a_bundle_is_flagged_and_a_shared_market_price_is_not(method):
    sales, deal = homes(), [60, 61, 62, 63]
    sales.loc[deal, "date"] = sales["date"][60]
    bundled = sales.assign(price=sales["price"].mask(sales.index.isin(deal), sales["price"][deal].sum()))
    (bundle,) = found(method, bundled, "bundle")
    assert (bundle.severity, bundle.period, bundle.rows) == ("review", "2022", {"sales.csv": [62, 63, 64, 65]})
    sales.loc[[0, 1, 2, 3, *deal], ["size", "price"]] = [[100, 400_000]] * 4 + [[100, 440_000]] * 4
    assert not found(method, sales, "bundle")


def with_flips():
    dates, prices = pd.to_datetime(["2021-11-20", "2022-02-15"] * 10), [400_000, 660_000] * 10
    flips = pd.DataFrame({"home": np.arange(100, 110).repeat(2), "date": dates, "size": 100, "price": prices})
    return pd.concat([homes(), flips], ignore_index=True)


@pytest.mark.parametrize("method", METHODS)
def test_quick_resales_are_flagged_with_their_effect(method):
    (quick,) = found(method, with_flips(), "quick-resales")
    assert (quick.period, quick.figures["count"]) == ("2022", 10)
    assert quick.figures["could_move"] == pytest.approx(1.5 ** (10 / 70) - 1, abs=0.01)


def test_a_holding_period_takes_quick_resales_out():
    held = hci.repeat_sales(with_flips(), market=MARKET, min_hold=6)
    pd.testing.assert_frame_equal(held.rows, hci.repeat_sales(homes(), market=MARKET).rows)
    assert [(group.reason, group.count) for group in held.sources[0].left_out] == [("resold within 6 months", 20)]
    (drift,) = found("repeat_sales", with_flips(), "quick-drift")
    assert drift.figures["could_move"] == pytest.approx(1.5 ** (10 / 70) - 1, abs=0.005)
    with pytest.raises(hci.InputError, match="Lower --min-hold"):
        hci.repeat_sales(homes(), market=MARKET, min_hold=13)


@pytest.mark.parametrize(
    ("copied", "periods"), [(slice(0), []), (slice(60, None), ["2022"]), (slice(None), ["2021", "2022"])]
)
def test_sales_entered_twice_are_flagged_or_left_out(copied, periods):
    twice = pd.concat([homes(), homes()[copied]], ignore_index=True)
    flagged = found("time_dummy", twice.drop(columns="home"), "entered-twice")
    assert [(f.period, f.severity) for f in flagged] == [(period, "review") for period in periods]
    pd.testing.assert_frame_equal(
        *(hci.time_dummy(sales, market=MARKET).rows[["index", "lower", "upper", "n"]] for sales in (twice, homes()))
    )


def test_equal_rows_by_chance_are_no_double_entry():
    random = np.random.default_rng(0)
    dates = pd.to_datetime(random.choice(["2021-05-01", "2022-05-01"], 3000))
    sales = pd.DataFrame(
        {"date": dates, "size": random.integers(50, 60, 3000), "price": 100 * random.integers(9, 30, 3000)}
    )
    assert sales.duplicated(keep=False).mean() > 0.9
    assert not found("time_dummy", sales, "entered-twice")


@pytest.mark.parametrize("leak", ["lease", "count", "views", "pair"])
def test_a_field_that_gives_the_date_away_is_flagged(leak):
    sales, random = homes(300).drop(columns="home"), np.random.default_rng(1)
    years, building = (sales["date"] - sales["date"].min()).dt.days / 365, random.integers(0, 20, 600)
    made = random.uniform(0, 50, 600).round()
    leaks = {
        "lease": {"left": (99 - 3 * building - years).round(1)},
        "count": {"left": sales["date"].rank(method="first")},
        "views": {"left": (100 + 30 * np.log(sales["price"] / sales["size"] ** 0.1) + 10 * years).round()},
        "pair": {"left": (made + years).round(1), "made": made},
    }[leak]
    fields = {"building": {"kind": "category"}} | {name: {"kind": "number"} for name in ("size", *leaks)}
    sales, market = sales.assign(building=[f"b{n}" for n in building], **leaks), {"name": "flats", "fields": fields}
    (absorbed,) = found("time_dummy", sales, "absorbed-trend", market)
    assert (absorbed.period, sorted(absorbed.figures["fields"])) == ("2022", sorted(leaks))
    assert not found("time_dummy", sales, "absorbed-trend", market, without="left")
