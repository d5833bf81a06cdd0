"""The formulas of statistical offices, against the R packages REPS and rsmatrix, and against statsmodels."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.sandbox.regression.gmm import IV2SLS

import hci
from hci.series.splicing import splice

MODEL = "np.log(price) ~ area + C(town)"


def market(number="area", category="town", log=False):
    fields = f'[fields.{number}]\nkind = "number"\nlog = {str(log).lower()}\n[fields.{category}]\nkind = "category"\n'
    Path("homes.toml").write_text(f'name = "homes"\n{fields}')
    return "homes.toml"


def homes(years=4, count=60, towns=3, seed=0):
    """Simulated sales, in which both the mix and the worth of space change."""
    random, year = np.random.default_rng(seed), np.repeat(np.arange(years), count)
    area, town = random.uniform(40, 120, len(year)) + 5 * year, random.integers(towns, size=len(year))
    logs = 11 + (0.01 + 0.001 * year) * area + town / towns + random.normal(0, 0.1, len(year))
    dates = pd.to_datetime([f"{2010 + own}-01-01" for own in year])
    dates += pd.to_timedelta(random.integers(350, size=len(year)), "D")
    return pd.DataFrame({"date": dates, "price": np.exp(logs), "area": area, "town": [f"town {own}" for own in town]})


def years_of(sales):
    return [own for _, own in sales.groupby(sales["date"].dt.year)]


@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("imputation", {"formula": "laspeyres"}, [99.036309, 105.034928]),
        ("imputation", {"formula": "paasche"}, [99.270656, 105.136868]),
        ("imputation", {"formula": "fisher"}, [99.153583, 105.086066]),
        ("time_dummy", {}, [99.197238, 104.531375]),
        ("time_dummy", {"window": 5, "splice": "movement"}, [98.733678, 104.174828]),
    ],
)
def test_the_example_of_reps(real_data, method, options, expected):
    sales = pd.read_csv(real_data / "official" / "reps_example_homes.csv")
    sales["date"] = pd.PeriodIndex(sales.pop("period"), freq="Q").to_timestamp()
    own = market("floor_area", "neighbourhood_code", log=method == "time_dummy")
    series = hci.rebase(getattr(hci, method)(sales, market=own, period="quarter", **options), base="2015")
    assert series.rows.set_index("period")["index"][["2008-Q1", "2020-Q4"]].tolist() == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize(("towns", "count"), [(3, 60), (25, 40), (70, 90)], ids=["full", "lacking", "absorbed"])
def test_imputation_equals_statsmodels_on_the_items_that_both_periods_can_price(towns, count):
    sales = homes(3, count, towns)
    first, *later = years_of(sales)

    def change(basket, year):
        shared = basket[basket["town"].isin(first["town"]) & basket["town"].isin(year["town"])]
        return (smf.ols(MODEL, year).fit().predict(shared) - smf.ols(MODEL, first).fit().predict(shared)).mean()

    logs = {"laspeyres": [change(first, own) for own in later], "paasche": [change(own, own) for own in later]}
    for formula, expected in {**logs, "fisher": np.mean(list(logs.values()), axis=0)}.items():
        series = hci.imputation(sales, market=market(), formula=formula)
        assert series.rows["index"].tolist() == pytest.approx([100, *100 * np.exp(expected)])
    shares = [first["town"].isin(own["town"]).mean() for own in later]
    assert series.tables["matched"]["base_items"].tolist() == pytest.approx([1, *shares])


def test_the_variance_of_imputation_is_that_of_both_fits_with_hc2_errors():
    first, second = years_of(sales := homes(2))
    fits = [smf.ols(MODEL, own).fit(cov_type="HC2") for own in (first, second)]
    basket = fits[0].model.exog.mean(axis=0)
    series = hci.imputation(sales, market=market(), formula="laspeyres")
    assert series.covariance.iloc[1, 1] == pytest.approx(sum(basket @ fit.cov_params() @ basket for fit in fits))


def test_imputation_reviews_a_period_of_new_items_and_skips_one_too_thin_to_fit():
    sales = homes().iloc[:182]
    sales.loc[120:165, "town"] = "new town"
    series = hci.imputation(sales, market=market())
    assert "review: 23% of items matched" in series.rows["status"][2]
    assert series.rows["index"].isna().tolist() == [False, False, False, True]
    with pytest.raises(hci.InputError, match="Try --base 2010"):
        hci.imputation(sales, market=market(), base=2013)


def test_a_sub_index_of_imputation_is_the_index_of_its_own_sales():
    sales = homes()
    series, alone = (
        hci.imputation(own, market=market(), by="town") for own in (sales, sales[sales["town"] == "town 1"])
    )
    part = series.groups[series.groups["group"] == "town 1"]
    assert part[["index", "upper"]].to_numpy() == pytest.approx(alone.rows[["index", "upper"]].to_numpy())


@pytest.mark.parametrize("method", ["movement", "window", "mean"])
def test_windows_are_those_of_statsmodels_spliced_and_never_revise(method):
    sales = homes(6).assign(year=lambda own: own["date"].dt.year)
    windows = []
    for start in range(2010, 2014):
        fit = smf.ols(f"{MODEL} + C(year)", sales[sales["year"].between(start, start + 2)]).fit()
        windows.append(pd.Series(np.exp([0, *fit.params.filter(like="year")]), map(str, range(start, start + 3))))
    whole, cut = (
        hci.time_dummy(own.drop(columns="year"), market=market(), window=3, splice=method).rows
        for own in (sales, sales[:240])
    )
    assert whole["index"].tolist() == pytest.approx((100 * splice(windows, method, "published")).tolist())
    assert cut[["index", "upper"]].to_numpy() == pytest.approx(whole[["index", "upper"]][:4].to_numpy())


def resales(first, second, bought, sold):
    dates = [f"{2010 + year}-06-01" for year in (*first, *second)]
    return pd.DataFrame({"id": [f"a{n}" for n in range(len(first))] * 2, "date": dates, "price": [*bought, *sold]})


def test_arithmetic_repeat_sales_give_the_example_of_rsmatrix():
    sales = resales([1, 1, 2, 1, 2, 1], [3, 2, 3, 2, 3, 3], [1] * 6, [6, 5, 4, 3, 2, 1]).assign(area=50, town="a")
    series = hci.repeat_sales(sales, market=market(), formula="arithmetic")
    assert series.rows["index"].tolist() == pytest.approx([100, 310.5263, 491.6667], abs=1e-4)


def test_arithmetic_repeat_sales_equal_instrumental_variables_with_their_robust_errors():
    random = np.random.default_rng(0)
    first, second = np.sort([random.choice(4, 2, replace=False) for _ in range(80)]).T
    bought = 1000 * random.lognormal(0, 0.5, 80)
    sold = bought * random.lognormal(0.1 * (second - first), 0.1)
    z, x = np.eye(4)[second] - np.eye(4)[first], np.eye(4)[second] * sold[:, None] - np.eye(4)[first] * bought[:, None]
    fit = IV2SLS(-x[:, 0], x[:, 1:], z[:, 1:]).fit()
    parts = np.linalg.solve(z[:, 1:].T @ x[:, 1:], z[:, 1:].T * fit.resid) / fit.params[:, None]
    sales = resales(first, second, bought, sold).assign(area=50, town="a")
    series = hci.repeat_sales(sales, market=market(), formula="arithmetic")
    assert series.rows["index"][1:].tolist() == pytest.approx(100 / fit.params)
    assert series.covariance.to_numpy()[1:, 1:] == pytest.approx(parts @ parts.T * 80 / 77)


@pytest.mark.parametrize(
    ("method", "options", "fix"),
    [
        ("time_dummy", {"window": 1}, "2 or more"),
        ("time_dummy", {"splice": "mean"}, "Add .*window"),
        ("time_dummy", {"window": 3, "errors": "robust"}, "Drop .*errors"),
        ("repeat_sales", {"formula": "arithmetic", "weights": "huber"}, "neither Huber"),
        ("sets", {"smooth": True, "carry": 3}, "Drop one"),
        ("imputation", {"formula": "walsh"}, "laspeyres"),
    ],
)
def test_options_that_cannot_work_are_refused(method, options, fix):
    with pytest.raises(hci.InputError, match=fix):
        getattr(hci, method)(homes(), market=market(), **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options"), [("imputation", {}), ("time_dummy", {"window": 3}), ("sets", {"set_by": "town"})]
)
def test_a_smoothed_series_is_published_verified_and_kept_apart_from_the_unsmoothed(method, options):
    homes(5).to_csv("sales.csv", index=False)
    plain, smooth = (
        getattr(hci, method)("sales.csv", market=market(), by="town", smooth=own, **options) for own in (False, True)
    )
    assert smooth.tables["smoothing"]["unsmoothed"].tolist() == plain.rows["index"].tolist()
    assert smooth.covariance.iloc[-1, -1] < plain.covariance.iloc[-1, -1]
    assert smooth.groups["index"].tolist() != pytest.approx(plain.groups["index"].tolist())
    (ledger := hci.Ledger()).publish("homes", smooth)
    assert set(ledger.verify("homes")["result"]) == {"confirmed"}
    with pytest.raises(hci.InputError, match="smooth is unset, not filtered"):
        ledger.publish("homes", plain)


def test_splice_joins_windows_on_the_command_line_and_is_the_ledgers_without_them(cli):
    homes().to_csv("sales.csv", index=False)
    command = ["time-dummy", "sales.csv", "--market", market(), "--splice", "mean", "--no-track", "--format", "csv"]
    expected = hci.time_dummy("sales.csv", market=market(), window=3, splice="mean", smooth="history")
    assert f"2013,{expected.rows['index'][3]:.4f}"[:-1] in cli(*command, "--window", "3", "--smooth-history").out
    assert "Add --publish" in cli(*command).err
