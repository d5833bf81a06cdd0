"""Each regression's estimates and standard errors, read back from its index and bounds, against pyfixest's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hci
from tests.methods.regression.made import planted

pyfixest = pytest.importorskip("pyfixest")
VCOV = {"classical": "iid", "robust": "hetero", "clustered": {"CRV1": "group"}}
REAL = {
    "art/warhol_lewitt.csv": {"currency": "USD", "period": "year"},
    "collectables/seattle_sales.csv": {"columns": {"set": "home"}, "period": "year"},
    "collectables/cryptopunks_sales.csv": {"period": "quarter"},
}


def assert_agrees(sources, weights, **options):
    first = hci.sets(sources, write_sets="lots.csv", **options).rows["period"][0]
    lots = pd.read_csv("lots.csv", dtype={"set": str}).dropna(subset="set")
    lots = lots[lots.duplicated("set", keep=False)]
    lots["t"] = pd.to_datetime(lots["date"], format="ISO8601").dt.to_period(options["period"][0].upper()).astype(str)
    lots["y"], lots["group"] = np.log(lots["price"]), pd.factorize(lots["set"])[0]
    in_period = lots.groupby("t")
    if weights == "cap":
        lots["w"] = lots.groupby(["set", "t"])["price"].transform("mean") / in_period["price"].transform("sum")
    elif weights == "artist":
        own = lots.groupby(["artist", "t"])["y"].transform("size")
        lots["w"] = in_period["y"].transform("size") / in_period["artist"].transform("nunique") / own
    peer = pyfixest.feols("y ~ C(t) | group", lots, weights=None if weights == "equal" else "w")
    for errors, vcov in VCOV.items():
        peer.vcov(vcov)
        rows = hci.sets(sources, weights=weights, errors=errors, base=first, **options).rows[1:]
        sets = lots["group"].nunique()
        freedom = sets - 1 if errors == "clustered" else len(lots) - sets - len(rows)
        assert np.log(rows["index"] / 100).tolist() == pytest.approx(peer.coef().tolist(), abs=1e-8)
        ours = np.log(rows["upper"] / rows["index"]) / stats.t.ppf(0.975, freedom)
        assert ours.tolist() == pytest.approx(peer.se().tolist(), abs=1e-8)


@pytest.mark.parametrize("weights", ["equal", "cap", "artist"])
def test_simulated_sets(weights):
    assert_agrees(planted(lots=300, sets=100), weights, period="year")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "weights"),
    [*((name, weights) for name in REAL for weights in ("equal", "cap")), (next(iter(REAL)), "artist")],
)
def test_real_sets(real_data, name, weights):
    assert_agrees(real_data / name, weights, **REAL[name])


@pytest.mark.parametrize("artists", [5, 60])
@pytest.mark.parametrize("errors", VCOV)
def test_time_dummy_with_and_without_absorbed_artists(errors, artists):
    rng = np.random.default_rng(0)
    sales = planted(lots=900, sets=180, artists=artists).rename(columns={"set": "id"})
    sales = sales.assign(area=rng.uniform(100, 900, 900), medium=rng.choice(["oil", "ink", "pastel"], 900))
    peer = pyfixest.feols(
        "y ~ C(date) + size + C(medium) + C(artist)",
        sales.assign(y=np.log(sales["price"]), size=np.log(sales["area"]), group=sales["id"]),
        vcov=VCOV[errors],
    )
    series = hci.time_dummy(sales, errors=errors)
    expected = peer.tidy().filter(like="date", axis=0)[["Estimate", "2.5%", "97.5%"]]
    assert np.log(series.rows[1:][["index", "lower", "upper"]] / 100).to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-8
    )
    size = series.tables["coefficients"].set_index("field").loc["area"]
    assert [size["coefficient"], size["se"]] == pytest.approx([peer.coef()["size"], peer.se()["size"]], abs=1e-8)
