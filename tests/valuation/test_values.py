import numpy as np
import pandas as pd
import pytest

import hci
from tests.stones import baseline, stones

ONE = {
    "carat": 1.01,
    "color": "G",
    "clarity": "VS2",
    "cut": "EX",
    "shape": "Round",
    "polish": "EX",
    "symmetry": "VG",
    "fluorescence": "None",
    "location": "US",
}


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_stone_is_worth_the_same_alone_in_a_file_and_after_saving(model):
    rows = stones(1)[:300].drop(columns="price")
    rows.to_csv("stones.csv", index=False)
    baseline(model).save("b")
    together = hci.value("b", "stones.csv")
    assert together["id"].tolist() == rows["id"].tolist()
    for at in (0, int(rows["cut"].isna().idxmax()), 299):
        alone = hci.value(baseline(model), rows.iloc[at].to_dict())
        assert (
            alone[["value", "lower", "upper"]].iloc[0].tolist()
            == together[["value", "lower", "upper"]].iloc[at].tolist()
        )


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_intervals_hold_their_share_of_new_stones(level):
    later = stones(2)
    valued = hci.value(baseline(), later[~later["id"].isin(stones()["id"])], at=later, level=level)
    assert valued["price"].between(valued["lower"], valued["upper"]).mean() == pytest.approx(level, abs=0.025)


def test_values_move_by_their_own_class():
    rows = stones()
    factors = np.where(rows["carat"] < 1, 0.9, 1.2)
    moved = hci.value(baseline(), rows, at=rows.assign(price=rows["price"] * factors))
    np.testing.assert_allclose(moved["upper"] / hci.value(baseline(), rows)["upper"], factors)


def test_rows_that_cannot_be_valued_keep_their_place_and_say_why():
    rows = pd.DataFrame(
        [ONE | change for change in [{"carat": "big"}, {}, {"shape": "Kite"}, {"carat": 90}, {"color": "Fancy Pink"}]]
    )
    valued = hci.value(baseline(), rows.assign(value="mine").set_axis(list("abcde")))
    assert valued.index.tolist() == list("abcde")
    assert valued["value"].notna().tolist() == [False, True, False, False, False]
    assert valued["reason"].str[:18].tolist() == [
        "carat is no number",
        "",
        "shape the baseline",
        "carat far outside ",
        "fancy colour (Fanc",
    ]
    assert set(valued["value (given)"]) == {"mine"}


def test_a_baseline_stone_is_its_own_nearest_comparable():
    rows = stones().drop_duplicates(list(ONE.keys() - {"color"} | {"colour"}), keep=False)[:50]
    found = hci.comparables(baseline(), rows, count=3)
    assert found["id"][::3].tolist() == rows["id"].tolist()
    assert (found["distance"][::3] == 0).all()
    assert (found["distance"][1::3] > 0).all()
    assert np.median(np.abs(np.log(found["price"][1::3].to_numpy() / rows["price"].to_numpy()))) < 0.15


def test_one_stone_by_options(cli):
    baseline().save("b")
    options = [word for name, given in ONE.items() for word in (f"--{name}", given)]
    frame = cli("value", "b", *options, "--comparables", 2, "--format", "csv").frame()
    assert frame["value"][0] == pytest.approx(hci.value(baseline(), ONE)["value"][0])
    assert frame["comparables"][0].count(" at ") == 2
    assert "also prices by carat" in cli("value", "b", *options[2:]).err
    assert cli("value", "b", *options[:-2], "--format", "csv").frame()["averaged"][0] == "location"
    assert "no field 'colur'. Did you mean 'colour'?" in cli("value", "b", *options, "--colur", "G").err
    assert cli("value", "b", *options, "--shape=Kite").code == 2
