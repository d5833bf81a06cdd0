"""Markets that extend another: the built-in lab-grown and fancy ones, and a user's own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci

STONES = pd.DataFrame({"Carat": [1.0, 1.5, 2.0], "Color": "G", "Clarity": "VS1", "Price": [600, 9000, 1400]})
MIXED = STONES.assign(Origin=["Lab Grown", "Natural", "Lab Grown"])


def prices(stones, market):
    return hci.read(stones, market=market).rows["price"].tolist()


@pytest.mark.parametrize(
    "mark",
    [{"Origin": ["Lab Grown", "", "CVD"]}, {"is_lab": [1, 0, 1]}, {"Cert #": ["LG51234", "7712", "LG99881"]}],
)
def test_lab_grown_and_natural_share_out_a_file(mark):
    assert (prices(STONES.assign(**mark), "lab-grown"), prices(STONES.assign(**mark), None)) == ([600, 1400], [9000])


@pytest.mark.parametrize("mark", [{"Origin": "Mined"}, {"is_lab": False}, {"Natural": "Yes"}])
def test_a_file_that_says_natural_has_no_lab_grown_stone(mark):
    assert prices(STONES.assign(**mark), "lab-grown") == []


def test_a_file_with_no_mark_is_taken_at_the_users_word():
    table = hci.read(STONES, market="lab-grown")
    assert (len(table.rows), table.found("unmarked")) == (3, True)


def test_hpht_is_a_way_of_growing():
    comments = ["Laboratory grown by the HPHT process", "Lab grown, laser drilled", "CVD, post-growth treatment"]
    assert prices(STONES.assign(Comments=comments), "lab-grown") == [600, 1400]


@pytest.mark.parametrize(("mark", "market"), [({"Origin": "Lab Grown"}, "lab-grown"), ({"Color": "FIY"}, "fancy")])
def test_a_file_of_another_market_names_it(cli, mark, market):
    STONES.assign(**mark).to_csv("stones.csv", index=False)
    assert f"--market {market}" in cli("check", "stones.csv").err
    with pytest.raises(hci.InputError, match=f"--market {market}"):
        hci.train("stones.csv")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Color": "FANCY VIVID  PINK"}, ("Fancy Vivid", "None", "Pink")),
        ({"Color": "Fancy Light Yellow-Green"}, ("Fancy Light", "Yellowish", "Green")),
        ({"Color": "Fancy Green-Yellow"}, ("Fancy", "Greenish", "Yellow")),
        ({"Color": "Fancy Deep Brownish Orangy Yellow"}, ("Fancy Deep", "Brownish", "Yellow")),
        ({"Color": "Very Light Blue"}, ("Very Light", "None", "Blue")),
        ({"Color": "Fancy Gray-Blue"}, ("Fancy", "Greyish", "Blue")),
        ({"Color": "Fancy Purplish Red"}, ("Fancy", "Purplish", "Red")),
        ({"Color": "FLBY"}, ("Fancy Light", "Brownish", "Yellow")),
        ({"Color": "FIP"}, ("Fancy Intense", "None", "Pink")),
        ({"Color": "", "Fancy Color": "Pink", "FC Intensity": "Intense"}, ("Fancy Intense", "None", "Pink")),
        ({"Color": "", "Fancy Color": "Y", "Fancy Color Intensity": "FV"}, ("Fancy Vivid", "None", "Yellow")),
        (
            {"Color": "*", "fancyColor": "Pink", "fancyIntensity": "Fancy_Dark", "fancyOvertone": "Brown"},
            ("Fancy Dark", "Brownish", "Pink"),
        ),
    ],
)
def test_a_fancy_colour_in_its_parts(columns, expected):
    rows = hci.read(STONES.assign(**columns), market="fancy").rows
    assert tuple(rows[["intensity", "overtone", "hue"]].iloc[0]) == expected


def test_white_treated_and_lab_grown_stones_are_not_in_the_fancy_market():
    stones = STONES.assign(Color=["Y", "Fancy Blue (irradiated)", "Fancy Pink"], is_lab=[0, 0, 1])
    reasons = hci.read(stones, market="fancy").rejected["reason"].sort_index()
    assert reasons.tolist() == ["not of fancy colour", "treated", "lab-grown"]


def test_a_users_market_is_stored_whole_and_finds_a_known_rise():
    Path("markets").mkdir()
    Path("markets/base.toml").write_text(
        'name = "base"\nextends = "fancy"\ndrop = ["fields.location"]\n[fields.carat]\nheaders = ["gewicht", "..."]'
    )
    Path("markets/mine.toml").write_text(
        'name = "mine"\nextends = "base.toml"\n[[only]]\nreasons = ["lab-grown"]\notherwise = "natural"'
    )
    market = hci.load_market("markets/mine.toml")
    assert market.fields["carat"].headers == ["gewicht", *hci.load_market("diamonds").fields["carat"].headers]
    assert "location" not in market.fields
    random, worth = np.random.default_rng(0), {"Fancy Yellow": 1, "Fancy Vivid Yellow": 3, "Fancy Vivid Pink": 8}
    stones = pd.DataFrame({"Gewicht": random.uniform(1, 1.9, 300), "Color": random.choice(list(worth), 300), "LG": 1})
    truth = 500 * stones["Gewicht"] ** 1.5 * stones["Color"].map(worth)
    stones["Price"] = truth * random.lognormal(0, 0.02, 300)
    hci.train(stones, market="markets/mine.toml", model="glm").save("frozen")
    for path in Path("markets").iterdir():
        path.unlink()
    frozen = hci.load("frozen")
    assert frozen.market == market
    assert hci.value(frozen, stones.drop(columns="Price"))["value"].tolist() == pytest.approx(truth.tolist(), rel=0.03)
    later = stones.assign(Price=stones["Price"] * 1.1)
    assert hci.score(frozen, later).to_frame()["index"].iloc[-1] == pytest.approx(1100, abs=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = 'm'\nextends = 'rubies'", "no such market"),
        ("name = 'm'\nextends = 'm.toml'", "leads back"),
        ("name = 'm'\nextends = ['diamonds']", "takes one market"),
        ("extends = 'diamonds'", "'name' is missing"),
        ("name = 'm'\nextends = 'diamonds'\ndrop = ['fields.color']", "Did you mean 'fields.colour'"),
        ("name = 'm'\nextends = 'diamonds'\ndrop = 'blends'", "takes a list"),
        ("name = 'm'\nextends = 'diamonds'\nunti = 'carat'", "unknown key 'unti'"),
        ("name = 'm'\nextends = 'diamonds'\n[[only]]\nreasons = ['lab']\notherwise = 'x'", "reason of no rule"),
    ],
)
def test_a_bad_extension_is_explained(text, message):
    Path("m.toml").write_text(text)
    with pytest.raises(hci.InputError, match=f"m.toml.*{message}"):
        hci.load_market("m.toml")


def test_a_few_pink_stones_are_never_valued_as_yellow_ones():
    random = np.random.default_rng(0)
    colours = ["Fancy Pink"] * 4 + ["Fancy Yellow"] * 146
    stones = pd.DataFrame({"Carat": random.uniform(1, 1.9, 150), "Color": colours})
    truth = 5000 * stones["Carat"] ** 1.5 * np.where(stones["Color"] == "Fancy Pink", 12, 1)
    frozen = hci.train(stones.assign(Price=truth * random.lognormal(0, 0.05, 150)), market="fancy", jobs=1)
    ratios = hci.value(frozen, stones)["value"].to_numpy(float) / truth
    assert ratios[4:].between(0.8, 1.25).all()
    assert ratios[:4].dropna().between(0.5, 2).all()
