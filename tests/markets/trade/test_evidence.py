"""What the cells settle when a header or a spelling does not. The stones are made up."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci.markets.slips import one_slip_apart
from tests.conftest import ROOT

CARATS = np.array([0.55, 0.72, 1.31, 2.05])
STONES = {"Carat": CARATS, "Color": ["G", "H", "D", "E"], "Clarity": ["VS1", "SI1", "VS2", "IF"]}
TOTALS = [1500, 2300, 9000, 41000]
LIST, OFF = np.array([4000, 5000, 10000, 30000]), np.array([-20, -12, -15, -27])
PER_CARAT = LIST * (1 + OFF / 100)


@pytest.fixture(params=["today's market", "a stored baseline's market"])
def read(request):
    stored = json.loads((ROOT / "tests/stored/format-1/glm/baseline.json").read_text())["market"]
    market = hci.load_market("diamonds" if request.param.startswith("today") else stored)

    def read(columns, lacking=(), **options):
        priced = {} if "Price" in columns else {"Total": TOTALS}
        return hci.read(pd.DataFrame(STONES | priced | columns).drop(columns=list(lacking)), market=market, **options)

    return read


@pytest.mark.parametrize(
    ("field", "header", "lacking", "cells"),
    [
        ("carat", "Wieght", ["Carat"], CARATS),
        ("clarity", "Clarty", ["Clarity"], STONES["Clarity"]),
        ("colour", "WebColor", ["Color"], STONES["Color"]),
        ("price", "Total Prise", ["Total"], TOTALS),
        ("shape", "Shape/Cut", [], ["RD", "OV", "PS", "RD"]),
        ("symmetry", "Symetry", [], ["EX", "VG", "EX", "G"]),
        ("id", "Pckt No", [], ["a", "b", "c", "d"]),
    ],
)
def test_a_header_close_to_a_known_one(read, field, header, lacking, cells):
    table = read({header: cells}, lacking)
    assert (table.headers[field], len(table.rows)) == (header, 4)
    assert table.found("near-header")


def test_a_mistyped_price_per_carat_is_multiplied(read):
    assert read({"Price Per Carrat": PER_CARAT}, ["Total"]).rows["price"].tolist() == pytest.approx(PER_CARAT * CARATS)


def test_grades_are_known_by_their_cells(read):
    columns = {"Farbe": STONES["Color"], "Reinheit": STONES["Clarity"], "UV": ["None", "Faint", "Strong", "None"]}
    table = read(columns, ["Color", "Clarity"])
    assert [table.headers[name] for name in ("colour", "clarity", "fluorescence")] == list(columns)
    assert table.found("known-by-cells", "colour")


@pytest.mark.parametrize(
    "column",
    [
        {"Culet": ["N", "S", "M", "VS"]},
        {"Fluorescence Color": ["None", "Blue", "None", "Yellow"]},
        {"Fluorescence Color": ["None"] * 4},
        {"Luster": ["Excellent", "Very Good", "Good", "Good"]},
        {"Polsh": ["bright", "dull", "bright", "matt"]},
        {"Sr No": [1, 2, 3, 4]},
    ],
)
def test_a_lookalike_is_not_taken(read, column):
    assert set(read(column).headers) == {"price", "carat", "colour", "clarity"}


@pytest.mark.parametrize(
    ("columns", "lacking", "field"),
    [
        ({"Height": [3.2, 3.5, 4.3, 5.0]}, "Carat", "carat"),
        ({"Memo": ["Y", "N", "N", "Y"]}, "Color", "colour"),
        ({"Color From": STONES["Color"], "Color To": ["H", "I", "E", "F"]}, "Color", "colour"),
    ],
)
def test_weak_evidence_is_no_answer(read, columns, lacking, field):
    with pytest.raises(hci.InputError, match=f"--column {field}=HEADER"):
        read(columns, [lacking])


def test_a_lone_column_of_numbers_is_offered_as_the_price(read):
    with pytest.raises(hci.InputError, match="--column price=ap, and pass --price-is"):
        read({"ap": TOTALS}, ["Total"])


@given(st.text("abc", max_size=5), st.text("abc", max_size=5))
def test_a_slip_is_one_edit(typed, meant):
    splits = [(meant[:at], meant[at:]) for at in range(len(meant) + 1)]
    edits = {head + letter + tail[cut:] for head, tail in splits for letter in ("", *"abc") for cut in (0, 1)}
    edits |= {head + tail[1::-1] + tail[2:] for head, tail in splits}
    assert one_slip_apart(typed, meant) == (typed in edits - {meant})
    assert all(one_slip_apart(edit, meant) for edit in edits - {meant})


def test_grades_written_oddly(read):
    cuts = read({"Cut": ["Excelent", "VG/VG", "Hearts & Arrows", "Ideal+Hearts"]}).rows["cut"]
    assert cuts.tolist() == ["Excellent", "Very Good", "Super Ideal", "Super Ideal"]
    assert read({"Clarity": ["VS3", "SI1+VS", "VVS", "IF"]}).rows["clarity"].tolist() == ["IF"]


@pytest.mark.parametrize("header", ["Lab?", "Lab Grwon"])
def test_a_flag_for_lab_grown(read, header):
    table = read({header: ["NO", "YES", "NO", "YES"]})
    assert table.rows["price"].tolist() == TOTALS[::2]
    assert "lab" not in table.headers


@pytest.mark.parametrize(
    ("shape", "width", "ratio"), [("Round", 6.45, 1.01), ("Radiant", 5.55, 1.01), ("Radiant", 5.1, 1.35)]
)
def test_r_is_what_the_measurements_show(read, shape, width, ratio):
    widths = (width * CARATS ** (1 / 3)).round(2)
    lengths = (widths * ratio).round(2)
    together = [f"{long} - {wide} x {wide * 0.64:.2f}" for long, wide in zip(lengths, widths, strict=True)]
    for sizes in ({"Measurements": together}, {"Length": lengths, "Width": widths}):
        # Without them, a file that spells the same shape another way would have R taken for the other.
        assert read({"Shape": ["R", "R", "R", shape], **sizes}).rows["shape"].tolist() == [shape] * 4
    assert set(read({"Shape": ["R"] * 4, **sizes}, means={"shape:R": "Oval"}).rows["shape"]) == {"Oval"}


def test_r_for_both_shapes_is_a_question(read):
    with pytest.raises(hci.InputError, match="round for some stones"):
        read({"Shape": ["R"] * 4, "Meas": ["5.3x5.3x3.2", "5.8x5.8x3.5", "7.5x5.6x3.7", "8.8x6.5x4.3"]})


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("scale", [1, CARATS])
def test_discounts_of_both_signs_settle_the_basis(read, sign, scale):
    off = np.array([-20, -10, 15, 25])
    per_carat = LIST * (1 + off / 100)
    table = read({"Price": per_carat * scale, "Rap": LIST, "Rap %": sign * off})
    assert table.rows["price"].tolist() == pytest.approx(per_carat * CARATS)
    assert not table.warnings


@pytest.mark.parametrize("scale", [1, CARATS])
def test_a_steady_factor_off_the_list_suggests_another_currency(read, scale):
    columns = {"Price": 0.75 * PER_CARAT * scale, "Rap": LIST, "Rap %": OFF}
    table = read(columns)
    assert table.rows["price"].tolist() == pytest.approx(0.75 * PER_CARAT * CARATS)
    assert [f.figures["factor"] for f in table.findings] == [pytest.approx(0.75)]
    assert not read(columns | {"Currency": "GBP"}).warnings


def test_a_price_that_the_list_belies_is_named(read):
    table = read({"Total": PER_CARAT * CARATS * [1, 1, 10, 1], "Rap": LIST, "Rap %": OFF})
    assert [(f.code, *f.rows.values()) for f in table.findings] == [("off-list", [table.rows.index[2]])]


def test_the_list_is_no_asking_price_among_real_discounts(read):
    for off, kept in [([-30, 0, -25, 0], 2), ([-3, 0, -12, 2], 4)]:
        assert len(read({"Price": LIST * (1 + np.array(off) / 100), "Rap": LIST, "Rap %": off}).rows) == kept


@pytest.mark.parametrize("is_total", [False, True])
def test_discounts_off_rapaport_settle_the_basis_without_the_list(is_total):
    random = np.random.default_rng(0)
    carats, off = random.uniform(0.3, 3, 30).round(2), random.uniform(10, 45, 30).round(1)
    per_carat = random.integers(20, 200, 30) * 100 * (1 - off / 100)
    stones = pd.DataFrame({"Carat": carats, "Color": "G", "Clarity": "VS1"})
    stones["Price"] = per_carat * carats if is_total else per_carat
    assert hci.read(stones.assign(**{"% Off Rap": off})).rows["price"].tolist() == pytest.approx(per_carat * carats)
    for unsettled in ({"Discount": off}, {"% Off Rap": off[::-1]}):
        with pytest.raises(hci.InputError, match="--price-is"):
            hci.read(stones.assign(**unsettled))


def test_a_whole_stock_far_under_the_list_is_lab_grown(read):
    table = read({"Discount": [-85, -86, -84, -83]})
    assert table.found("other-market") if table.rows.empty else table.found("deep-discounts")
    one_poor_stone = read({"Discount": [-85, -36, -24, -43]})
    assert (len(one_poor_stone.rows), one_poor_stone.warnings) == (4, ())


def test_a_second_listing_with_a_gap_gives_way_to_the_fuller_one():
    stone = {"SKU": "A", "Carat": 1, "Color": "G", "Clarity": "VS1", "Symmetry": "EX", "Price": 5000}
    assert hci.read(pd.DataFrame([stone | {"Symmetry": ""}, stone])).rows["symmetry"].tolist() == ["Excellent"]
    assert len(hci.read(pd.DataFrame([stone, stone | {"Carat": 1.1}])).rows) == 2
    repriced = hci.read(pd.DataFrame([stone, stone | {"Price": 5200}]))
    assert (len(repriced.rows), repriced.found("two-prices")) == (2, True)


def test_a_pair_sold_as_one_lot_is_left_out():
    assert hci.read(pd.DataFrame(STONES | {"Total": TOTALS, "Qty": [1, 2, 1, 2]})).rows["price"].tolist() == TOTALS[::2]
