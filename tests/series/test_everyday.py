"""Real prices, seasons, changes, chained weights and fiscal years."""

import numpy as np
import pandas as pd
import pytest

import hci
from hci.series.movement import change_between
from hci.series.seasons import chance_of_no_season
from tests.series.made import months, sampled, series, values_of, weeks

SEASON = np.tile([0.03, 0.01, -0.015, -0.025], 6)
QUARTERS = [f"{year}-Q{quarter}" for year in range(2015, 2021) for quarter in (1, 2, 3, 4)]


def monthly(values, start="2024-01", name=None):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), name=name, dtype=float)


def codes(made):
    return {finding.code for finding in made.findings}


def log_derivatives(transform, values):
    def logs(own):
        return np.log(transform(own).rows["index"].dropna().to_numpy())

    return np.column_stack([(logs(values * np.exp(step)) - logs(values)) / 1e-6 for step in 1e-6 * np.eye(len(values))])


def test_real_prices_leave_a_gap_in_the_deflator_empty_and_say_why(cli):
    monthly(100 * 1.005 ** np.arange(24)).rename_axis("month").to_csv("nominal.csv", header=["index"])
    cpi = monthly(300 * 1.003 ** np.arange(24)).drop(pd.Period("2025-10"))
    cpi.rename_axis("month").to_csv("cpi.csv", header=["cpi"])
    real = cli("series", "deflate", "nominal.csv", "cpi.csv", "--format", "csv", "--no-track").frame()
    assert real["index"].iloc[-1] == pytest.approx(100 * (1.005 / 1.003) ** 23)
    assert np.isnan(real["index"][21])
    assert real["status"][21] == "no value in the consumer price index for 2025-10"
    by_quarter = hci.deflate(hci.resample(hci.read_series("nominal.csv"), period="quarter"), cpi)
    assert "rests on 2 of 3 months" in by_quarter.rows["status"].iloc[-1]
    assert set(by_quarter.rows["status"][:-1]) == {"ok"}


def test_deflating_keeps_the_intervals_and_adds_those_of_an_uncertain_deflator():
    nominal = sampled([100, 110, 121], 0.03, months(3))
    exact = hci.deflate(nominal, monthly([50, 55, 55], "2020-01"), base="2020-03")
    assert values_of(exact) == pytest.approx([110, 110, 121])
    assert exact.covariance.to_numpy() == pytest.approx(nominal.covariance.to_numpy())
    both = hci.deflate(nominal, sampled([50, 55, 55], 0.04, months(3)))
    assert both.covariance.iloc[2, 2] == pytest.approx(2 * 0.05**2)


def test_snapshots_take_their_month_and_rates_are_not_taken_for_a_level():
    real = hci.deflate(series([100] * 6, weeks(6)), monthly([100, 125], "2025-01"))
    assert values_of(real) == pytest.approx([100, 100, 100, 100, 80, 80])
    assert "deflator-falls" in codes(hci.deflate(monthly([1, 2, 3]), monthly([3.1, 2.4, 2.5])))
    with pytest.raises(hci.InputError, match="inflation rate"):
        hci.deflate(monthly([1, 2]), monthly([0.2, -0.1]))
    with pytest.raises(hci.InputError, match="covers none"):
        hci.deflate(monthly([1, 2]), monthly([1, 2], "1990-01"))


@pytest.mark.parametrize("gaps", [[], [5, 6, 17]])
def test_adjustment_leaves_the_trend_of_a_seasonal_series(gaps):
    trend = 100 * np.exp(0.02 * np.arange(24))
    trend[gaps] = np.nan
    adjusted = hci.adjust(series(trend * np.exp(SEASON), QUARTERS))
    assert values_of(adjusted) == pytest.approx(trend, rel=1e-4, nan_ok=True)
    assert adjusted.tables["seasons"]["factor"][0] == pytest.approx(np.exp(0.03), rel=1e-4)


def test_adjustment_is_stl_and_carries_the_covariance():
    from statsmodels.tsa.seasonal import STL

    values = 100 * np.exp(SEASON + np.random.default_rng(0).normal(0, 0.005, 24))
    made = sampled(values, 0.01, QUARTERS)
    adjusted = hci.adjust(made)
    assert values_of(adjusted) == pytest.approx(values / np.exp(STL(np.log(values), 4, seasonal=13).fit().seasonal))
    slopes = log_derivatives(lambda own: hci.adjust(series(own, QUARTERS, margin=np.nan)), values)
    assert adjusted.covariance.to_numpy() == pytest.approx(slopes @ made.covariance.to_numpy() @ slopes.T, abs=1e-8)


def test_with_no_season_the_values_are_kept_and_a_note_says_so():
    rng = np.random.default_rng(0)
    for values in (100 * np.exp(rng.normal(0, 0.02, 24).cumsum()), np.full(24, 100.0), 1.01 ** np.arange(24)):
        adjusted = hci.adjust(series(values, QUARTERS, margin=np.nan))
        assert values_of(adjusted) == list(values)
        assert "no-season" in codes(adjusted)
    alarms = [chance_of_no_season(rng.normal(size=48).cumsum(), np.arange(48), 12) < 0.05 for _ in range(200)]
    assert 0.015 < np.mean(alarms) < 0.09
    with pytest.raises(hci.InputError, match="needs 36"):
        hci.adjust(monthly(np.arange(1, 30)))


def test_adjusted_case_shiller_is_close_to_the_published_series(real_data):
    raw, published = (
        hci.read_series(real_data / f"official/case_shiller_seattle{end}.csv") for end in ("", "_adjusted")
    )
    assert np.sqrt(np.mean(np.log(hci.adjust(raw).to_pandas() / published.to_pandas()) ** 2)) < 0.004


def test_changes_agree_with_pandas_and_bridge_no_gap():
    values = monthly(100 * np.exp(np.random.default_rng(1).normal(0, 0.02, 30).cumsum()))
    values.iloc[3] = np.nan
    found = hci.change(values.dropna())
    december = values.reindex([pd.Period(f"{period.year - 1}-12") for period in values.index]).to_numpy()
    for column, earlier in {
        "change": values.shift(),
        "year_on_year": values.shift(12),
        "year_to_date": december,
    }.items():
        expected = (100 * (values / earlier - 1))[values.notna()]
        assert found[column].tolist() == pytest.approx(expected.tolist(), nan_ok=True)


def test_changes_have_intervals_and_the_doubts_of_both_ends(cli):
    made = sampled(np.linspace(100, 130, 24), 0.01, QUARTERS)
    last = hci.change(made.with_findings(hci.Finding("odd", "review", period="2019-Q4"))).iloc[-1]
    assert np.log1p(last["year_on_year_upper"] / 100) - np.log1p(last["year_on_year"] / 100) == pytest.approx(
        1.959964 * 0.01 * 2**0.5
    )
    assert last["change_lower"] == pytest.approx(change_between(made, "2020-Q3", "2020-Q4").lower)
    assert last["status"].startswith("review: odd (in 2019-Q4")
    series(np.arange(1, 61), weeks(60, "2024-12-02")).to_frame().to_csv("weekly.csv", index=False)
    weekly = cli("series", "change", "weekly.csv", "--format", "csv").frame().iloc[-1]
    assert [weekly["year_on_year"], weekly["year_to_date"]] == pytest.approx([100 * (60 / 8 - 1), 100 * (60 / 57 - 1)])


def test_weights_by_year_are_chained_at_the_end_of_the_year_before(cli):
    labels = ["2023-Q4", "2024-Q1", "2024-Q4", "2025-Q1", "2026-Q1"]
    a, b = np.array([100, 110, 120, 180, 240.0]), np.array([100, 100, 80, 80, 40.0])
    weights = {2024: [3, 1], 2025: [1, 4]}
    members = [sampled(a, 0.02, labels), sampled(b, 0.0, labels)]
    made = hci.combine(members, weights=weights)
    assert values_of(made) == pytest.approx([100, 107.5, 110, 110 * 1.1, 110 * 0.8])
    slopes = log_derivatives(lambda own: hci.combine([sampled(own, 0.02, labels), members[1]], weights=weights), a)
    assert made.covariance.to_numpy() == pytest.approx(slopes @ members[0].covariance.to_numpy() @ slopes.T, abs=1e-8)
    for name, member in zip("ab", members, strict=True):
        member.to_frame().to_csv(f"{name}.csv", index=False)
    by_year = ["--weights", "2024=3,1", "--weights", "2025=1,4", "--format", "csv", "--no-track"]
    assert cli("series", "combine", "a.csv", "b.csv", *by_year).frame()["index"].tolist() == pytest.approx(
        values_of(made)
    )
    with pytest.raises(hci.InputError, match="weights start in 2025"):
        hci.combine(members, weights={2025: [1, 1]})


def test_fiscal_years_are_not_months():
    years = hci.read_series(pd.DataFrame({"year": ["2009-10", "2008-09", "2010-11"], "value": [110, 100, 121]}))
    assert years.rows["period"].tolist() == ["FY2008-09", "FY2009-10", "FY2010-11"]
    assert values_of(hci.rebase(years, base="2009-10", value=110)) == pytest.approx([100, 110, 121])
    assert hci.change(years)["year_on_year"].tolist()[1:] == pytest.approx([10, 10])
    assert hci.read_series(years.to_frame()).rows["period"].equals(years.rows["period"])
    hci.Ledger().publish("fiscal", years)
    assert values_of(hci.read_series("fiscal")) == [100, 110, 121]
    assert (
        hci.read_series(pd.DataFrame({"month": ["2008-09", "2008-10"], "value": [1, 2]})).rows["period"][0] == "2008-09"
    )
    cpi = monthly(np.repeat([100, 110, 121], 12), "2008-04")
    with pytest.raises(hci.InputError, match="--year-starts"):
        hci.deflate(years, cpi)
    real = hci.deflate(years, hci.resample(cpi, period="year", year_starts=4))
    assert values_of(real) == pytest.approx([100] * 3)
    assert set(real.rows["status"]) == {"ok"}
    assert years.to_pandas(year_starts=4).index[0].start_time == pd.Timestamp("2008-04-01")


def test_a_forecast_of_fiscal_years_continues_their_labels():
    values = pd.Series(100.0 + np.arange(12) ** 1.2, pd.period_range("2001", periods=12, freq="Y-JUN"))
    assert hci.forecast(values, horizon=2, origins=0).rows["period"].tolist() == ["FY2012-13", "FY2013-14"]


@pytest.mark.parametrize("frequency", ["D", "W", "M", "Q", "Y"])
def test_a_pandas_series_comes_back_unchanged(frequency):
    given = pd.Series([1.234, np.nan, 1.5], pd.period_range("2020-12-21", periods=3, freq=frequency, name="period"))
    pd.testing.assert_series_equal(hci.read_series(given.rename("mine")[::-1]).to_pandas(), given.rename("mine"))


def test_a_pandas_series_goes_wherever_a_series_does():
    own = pd.Series([100.0, 104, 103, 110, 120], pd.date_range("2024-01-31", periods=5, freq="ME"), name="own")
    for made in (hci.smooth(own, window=1), hci.combine([own, own]), hci.link(own[:3], own * 2), hci.diagnose(own)):
        assert made.to_pandas().to_dict() == pytest.approx(monthly(own.to_numpy()).to_dict())
    assert hci.compare(own, own * 2).summary["correlation"][0] == pytest.approx(1)
    hci.Ledger().publish("own", own)
    assert values_of(hci.read_series("own")) == own.tolist()
    for bad in (own.reset_index(drop=True), pd.concat([own, own]), own.astype(str) + "x", own * np.nan, [1, 2]):
        with pytest.raises(hci.InputError, match="Series"):
            hci.rebase(bad)


def test_the_report_opens_with_the_change_on_the_year():
    from hci.report.opening import headline, opening

    made = series(100 * 1.01 ** np.arange(15), months(15))
    assert "Year on year, the change is +12.7%" in headline(made)
    assert "Year on year" in [figure.label for figure in opening(made)[0].figures]
    doubted = made.with_findings(hci.Finding("odd", "review", period="2020-03"))
    assert "from a value that needs review" in headline(doubted)
    assert "Year on year" not in headline(series([100, 105], ["2020", "2021"]))
