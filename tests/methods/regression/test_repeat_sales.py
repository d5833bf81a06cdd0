import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import hci
from tests.methods.regression.made import quarterly, values


def resales(seed, items=60):
    """Two sales of each item, whose difference is the noisier the longer it spans."""
    rng = np.random.default_rng(seed)
    years = np.sort([rng.choice(5, 2, replace=False) for _ in range(items)])
    logs = rng.normal(8, 1, (items, 1)) + 0.1 * years
    logs[:, 1] += rng.normal(0, np.sqrt(0.05 + 0.02 * np.diff(years).ravel()))
    return pd.DataFrame(
        {"id": np.arange(items).repeat(2), "date": (2000 + years.ravel()).astype(str), "price": np.exp(logs.ravel())}
    )


@pytest.mark.parametrize("seed", range(3))
def test_with_two_sales_an_id_it_is_the_set_regression(seed):
    sales = resales(seed)
    pd.testing.assert_frame_equal(hci.repeat_sales(sales).rows, hci.sets(sales, base=2000).rows)


def test_sales_in_one_period_are_averaged_in_logs():
    series = hci.repeat_sales(quarterly("A Q1 100; A Q2 100; A Q2 400; B Q2 7; B Q2 8", "id"), period="quarter")
    assert values(series) == pytest.approx([100, 200])
    assert (series.sources[0].kept, series.sources[0].read) == (3, 5)


@pytest.mark.parametrize(("errors", "kind"), [("classical", "nonrobust"), ("robust", "HC1"), ("clustered", "HC1")])
def test_case_shiller_weights_equal_three_stages_in_statsmodels(errors, kind):
    sales = resales(1, items=500)
    years = sales["date"].astype(int).to_numpy().reshape(-1, 2) - 2000
    changes = np.diff(np.log(sales["price"].to_numpy()).reshape(-1, 2)).ravel()
    design = (np.eye(5)[years[:, 1]] - np.eye(5)[years[:, 0]])[:, 1:]
    variances = sm.OLS(sm.OLS(changes, design).fit().resid ** 2, sm.add_constant(np.diff(years))).fit().fittedvalues
    peer = sm.WLS(changes, design, 1 / variances).fit(cov_type=kind, use_t=True)
    rows = hci.repeat_sales(sales, weights="case-shiller", errors=errors).rows[1:]
    assert np.log(rows["index"] / 100).tolist() == pytest.approx(peer.params, abs=1e-9)
    assert np.log(rows[["lower", "upper"]] / 100).to_numpy() == pytest.approx(peer.conf_int(), abs=1e-5)


def test_no_resales():
    with pytest.raises(hci.InputError, match="no repeat sales"):
        hci.repeat_sales(quarterly("A Q1 1; A Q1 2; B Q2 3", "id"), period="quarter")


@pytest.mark.slow
def test_seattle(real_data):
    homes = real_data / "collectables" / "seattle_sales.csv"
    pairs = hci.repeat_sales(homes, columns={"id": "home"}, period="month")
    sets = hci.sets(homes, columns={"set": "home"}, period="month", base="2010-01")
    assert "4,823 pairs" in pairs.notes[0]
    for series, expected in ((pairs, [97.3713, 117.1315, 178.1463]), (sets, [94.9990, 115.8196, 175.4697])):
        index = series.rows.set_index("period")["index"]
        assert index[["2010-01", "2010-12", "2013-12", "2016-12"]].tolist() == pytest.approx([100, *expected], abs=5e-5)


def test_huber_weights_agree_with_statsmodels():
    sales = resales(0, items=400)
    sales.loc[1:60:2, "price"] *= 5
    years = pd.get_dummies(sales["date"]).to_numpy(float)
    changes = np.diff(np.log(sales["price"]))[::2]
    theirs = sm.RLM(changes, (years[1::2] - years[::2])[:, 1:], sm.robust.norms.HuberT()).fit(tol=1e-12)
    ours = hci.repeat_sales(sales, weights="huber")
    assert np.log(ours.rows["index"][1:] / 100).tolist() == pytest.approx(theirs.params, abs=1e-6)
    assert np.sqrt(np.diag(ours.covariance))[1:].mean() == pytest.approx(theirs.bse.mean(), rel=0.08)


def test_a_quick_resale_parts_an_items_history():
    sales = quarterly("A Q1 100; A Q2 150; A Q4 180; B Q1 100; B Q4 120; C Q1 100; C Q3 110", "id")
    rows = hci.repeat_sales(sales, period="quarter", min_hold=6).rows
    assert rows["index"].tolist() == pytest.approx([100, 100, 110, 120])
    assert rows["n"].tolist() == [2, 1, 1, 2]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "pairs", "expected"),
    [({}, "4,823", 181.3), ({"min_hold": 12}, "3,795", 164.6), ({"min_hold": 12, "weights": "huber"}, "3,795", 161.0)],
)
def test_seattle_with_a_holding_period(real_data, options, pairs, expected):
    homes = real_data / "collectables" / "seattle_sales.csv"
    series = hci.repeat_sales(homes, columns={"id": "home"}, period="month", **options)
    assert f"{pairs} pairs" in series.notes[0]
    assert hci.rebase(series, base="2010").rows["index"].iloc[-1] == pytest.approx(expected, abs=0.05)
    assert series.rows["status"].str.contains("review").mean() <= 0.05


def test_a_thin_periods_robust_interval_is_welchs():
    rng = np.random.default_rng(0)
    logs = [rng.normal(0, 0.2, count) for count in (200, 6, 200)]
    sales = pd.DataFrame(
        {"date": np.repeat(["2000", "2001", "2002"], [200, 6, 200]), "price": np.exp(np.concatenate(logs))}
    )
    series = hci.sets(sales.assign(set="a"), base=2000, errors="robust")
    multiples = np.log(series.rows["upper"] / series.rows["index"])[1:] / np.sqrt(np.diag(series.covariance))[1:]
    welch = 1 / ((200 / 206) ** 2 / 5 + (6 / 206) ** 2 / 199)
    assert multiples.tolist() == pytest.approx(stats.t.ppf(0.975, [welch, 403]), rel=1e-6)
