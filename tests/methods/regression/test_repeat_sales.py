import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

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


def test_seattle(real_data):
    homes = real_data / "collectables" / "seattle_sales.csv"
    pairs = hci.repeat_sales(homes, columns={"id": "home"}, period="month")
    sets = hci.sets(homes, columns={"set": "home"}, period="month", base="2010-01")
    assert "4,823 pairs" in pairs.notes[0]
    for series, expected in ((pairs, [97.3713, 117.1315, 178.1463]), (sets, [94.9990, 115.8196, 175.4697])):
        index = series.rows.set_index("period")["index"]
        assert index[["2010-01", "2010-12", "2013-12", "2016-12"]].tolist() == pytest.approx([100, *expected], abs=5e-5)
