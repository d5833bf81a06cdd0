"""Real files. The counts and matched values were worked out apart from the reader."""

import numpy as np
import pandas as pd
import pytest

import hci
from tests.conftest import ROOT
from tests.stones import QUICK, first

PER_CARAT = ("gn_2014-06-09.csv", "gn_2014-07-02.csv", "gn_2016-03-26.csv", "rapnet_v08_2011.csv")
LAB_GROWN = ("nivoda_lab_2025.csv", "puregrown_lab_2016.csv", "usa_stock_list_2025.xlsx")


def test_every_feed_is_read_without_a_question(real_data):
    files = [*(real_data / "diamonds").iterdir(), *(real_data / "trade").iterdir()]
    assert len(files) >= 22
    for path in files:
        table = hci.read(path)
        if path.name in PER_CARAT:  # only their discounts off Rapaport's round figures show it
            assert table.rows.equals(hci.read(path, price_is="per-unit", columns={"price": "Price"}).rows)
        assert table.rows.empty == (path.name in LAB_GROWN), path.name
        assert table.rejected["reason"].str.contains("unknown").sum() <= 2, path.name
        if len(table.rows) > 20:  # a wrong basis, or lab-grown stones, would put this far out
            per_carat = (table.rows["price"] / table.rows["carat"]).median() / (90 if table.currency == "INR" else 1)
            assert 1_000 < per_carat < 12_000, path.name


def test_james_allens_natural_stones(real_data):
    path = real_data / "diamonds/jamesallen_2026-02.csv"
    assert hci.read(path).rows["price"].tolist() == pd.read_csv(path).query("not is_lab")["price_usd"].tolist()


def test_blue_nile_overnight(real_data):
    frozen = hci.train(real_data / "diamonds/bluenile_2020-04-02.csv", recipe=QUICK)
    row = first(hci.score(frozen, real_data / "diamonds/bluenile_2020-04-03.csv"))
    assert row["index"] == pytest.approx(1002.0, abs=1.0)
    assert row["upper"] - row["lower"] < 2.4


@pytest.mark.slow
def test_gns_interval_holds_the_matched_stones_value(real_data):
    frozen = hci.train(real_data / "diamonds/gn_2014-06-09.csv", price_is="per-unit")
    row = first(hci.score(frozen, real_data / "diamonds/gn_2014-07-02.csv"))
    assert row["lower"] < 998 < row["upper"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:::pyfixest.*")
def test_blue_nile_2017_marked_down_the_dear_stones_that_stayed_and_not_the_rest(real_data):
    files = [real_data / f"diamonds/bluenile_2017-{day}.csv" for day in ("09-26", "10-29")]
    before, after = (hci.read(file).rows for file in files)
    stayed = before[before["id"].isin(after["id"])], after[after["id"].isin(before["id"])]
    then, now, whole = (first(hci.score(frozen, rows)) for frozen in [hci.train(files[0])] for rows in (*stayed, after))
    assert 1000 * now["index"] / then["index"] == pytest.approx(989, abs=2.5)
    assert then["lower"] > 1000
    pyfixest = pytest.importorskip("pyfixest")
    raw = pd.concat([pd.read_csv(file).assign(later=later) for later, file in enumerate(files)])
    raw["kind"] = raw.groupby(["carat", "color", "clarity", "polish", "symmetry"]).ngroup()
    fit = pyfixest.feols("np.log(price) ~ later | kind", raw, vcov={"CRV1": "id"})
    least, most = 1000 * np.exp(fit.confint().loc["later"])
    assert 989 < whole["lower"] < least < most < whole["upper"]


@pytest.mark.slow
def test_seattle_from_a_market_file_alone(real_data):
    path = real_data / "collectables/seattle_sales.csv"
    frozen = hci.train(path, market=ROOT / "models/homes.toml", until="2010", recipe=QUICK)
    index = hci.score(frozen, path, period="month", interval="normal").rows.set_index("period")["index"]
    repeats = hci.repeat_sales(path, market=ROOT / "models/homes.toml", period="month").rows["index"]
    assert len(index) == 84
    assert first(hci.score(frozen, path, period="year", interval="normal"))["index"] == pytest.approx(1000)
    assert np.corrcoef(index, repeats)[0, 1] > 0.97


@pytest.mark.slow
def test_punks_with_their_traits_joined(real_data):
    sales, traits = (real_data / f"collectables/cryptopunks_{name}.csv" for name in ("sales", "attributes"))
    frozen = hci.train(
        sales,
        market=ROOT / "models/punks.toml",
        attributes=traits,
        since="2020-09",
        until="2020-12",
        pool=True,
        period="month",
        recipe=QUICK,
    )
    series = hci.score(
        frozen, sales, attributes=traits, since="2020-12", period="month", by="accessories", interval="normal"
    )
    assert series.rows["index"][0] == pytest.approx(1000)
    assert 2_500 < series.rows["index"][3] < 8_000  # the median sale went from about 5 ether to over 20
    assert "Earring" in set(series.groups["group"])


def test_james_allens_lab_grown_stones(real_data):
    path = real_data / "diamonds/jamesallen_2026-02.csv"
    kept = hci.read(path, market="lab-grown").rows
    assert kept["price"].tolist() == pd.read_csv(path).query("is_lab")["price_usd"].tolist()


def test_a_whole_colour_name_agrees_with_the_dealers_own_columns(real_data):
    stones = pd.read_csv(real_data / "trade/mid_2015.csv").dropna(subset="FCColor")
    stones = stones[stones["ColorFullName"].str.startswith("Fancy")]
    names = stones[["Weight", "ColorFullName", "TotalPrice"]]
    kept = hci.read(names, market="fancy").rows
    assert kept["hue"].tolist() == stones["FCColor"].tolist()
    assert kept["intensity"].tolist() == stones["FCIntensity"].tolist()
