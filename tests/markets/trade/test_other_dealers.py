"""Layouts of other dealers' and retailers' feeds, filled with made-up stones."""

import pandas as pd
import pytest

import hci

STONES = {"Carat": [0.4, 1.5, 2.0], "Color": ["G", "H", "F"], "Clarity": ["VS1", "SI1", "VS2"]}
LIST, OFF = [3000, 8000, 15000], [-30, -25, -40]
LIST_TOTAL = [1200, 12000, 30000]
PER_CARAT, TOTAL = [2100, 6000, 9000], [840, 9000, 18000]


def read(columns, **options):
    return hci.read(pd.DataFrame(STONES | columns), **options)


def prices(columns, **options):
    return pytest.approx(read(columns, **options).rows["price"].tolist())


@pytest.mark.parametrize(
    "columns",
    [
        {"buy_price_per_carat": PER_CARAT, "buy_price_total": TOTAL},
        {"PER CRT $": PER_CARAT},
        {"Pr/Ct ($)": PER_CARAT},
        {"P/Ct INR": PER_CARAT},
        {"Rap $/CT": LIST, "Base Off %": OFF, "Base Rate": PER_CARAT, "Value": TOTAL},
        {"Rap Rate": LIST, "Value": LIST_TOTAL, "Sale Disc": OFF, "Sale Rate": PER_CARAT, "Sale Amt": TOTAL},
        {"Price": TOTAL, "Price Per Karat": PER_CARAT},
        {"RapNet Price": PER_CARAT, "Cash Price": [2000, None, None]},
        {"Price": PER_CARAT, "Cash Price": [2050, 5900, 8800], "Rap %": OFF},
    ],
)
def test_other_names_for_the_price(columns):
    assert prices(columns) == TOTAL


@pytest.mark.parametrize(
    "columns",
    [
        {"Rate": LIST, "Disc%": OFF, "Pr/Ct": PER_CARAT},
        {"Price": LIST, "Back": [30, 25, 40], "Net Rate": PER_CARAT},
        {"Price/Ct": LIST, "Disc": OFF, "Final Rate": PER_CARAT},
        {"Amount": LIST_TOTAL, "Disc %": OFF, "Net Amount": TOTAL},
        {"Rap": LIST, "Value": LIST_TOTAL, "$/ct": PER_CARAT},
        {"Rap": LIST, "Total": LIST_TOTAL, "Disc": OFF},
        {"Retail Price": LIST_TOTAL, "Our Price": TOTAL},
        {"Total Cost": [600, 7000, 15000], "Price": TOTAL},
        {"Regular price": [840, 9900, 18000], "Sale price": [None, 9000, None]},
    ],
)
def test_a_list_price_or_a_cost_gives_way_to_the_price_asked(columns):
    assert prices(columns) == TOTAL


def test_a_retail_price_alone_is_the_total_asked():
    assert prices({"Retail Price": TOTAL, "Discount": 0}) == TOTAL


def test_a_markdown_on_some_stones_loses_none_of_the_others():
    columns = {"Price": [1200, 12000, 18000], "Discount": [30, 25, None], "Sale Price": [840, 9000, None]}
    assert prices(columns, price_is="total") == TOTAL


def test_price_keeps_its_rank_in_a_market_that_calls_it_a_total():
    lots = pd.DataFrame({"artist": ["A"], "date": "2020-01-31", "hammer price": 100, "price": 125})
    assert hci.read(lots, market="art").rows["price"].tolist() == [125]


@pytest.mark.parametrize("discounts", [OFF, [30, 25, 40], [-0.3, -0.25, -0.4], ["-30%", "-25%", "-40%"]])
def test_the_list_less_the_discount_where_no_price_is_given(discounts):
    assert prices({"Rap": LIST, "Back": discounts}) == TOTAL


def test_a_stone_with_no_discount_is_not_priced_at_the_list():
    assert prices({"Rap": LIST, "Back": [30, 0, None]}) == TOTAL[:1]


@pytest.mark.parametrize(
    ("columns", "question"),
    [
        ({"Price": PER_CARAT, "IsMatchedPairSeparable": ""}, "--price-is"),
        ({"Price": PER_CARAT, "ParcelStoneCount": 1}, "--price-is"),
        ({"Price": PER_CARAT, "Kapan": "K7"}, "--price-is"),
        ({"Rate": PER_CARAT}, "--price-is"),
        ({"RapNet Price": TOTAL, "Rap": LIST, "Disc": OFF}, "--price-is"),
        ({"Price USD": PER_CARAT, "Rap": LIST, "Disc": OFF}, "--price-is"),
        ({"Rate": LIST, "Pr/Ct": PER_CARAT}, "which is the asking price"),
        ({"Price": TOTAL, "Cash Price": [815, 8730, 17460]}, "which is the asking price"),
        ({"Rap": LIST, "Disc": [-10, 5, -8]}, "both signs"),
        ({"List Price": LIST, "Discount": [10, 5, 8]}, "no price column"),
    ],
)
def test_what_the_file_does_not_settle_is_a_question(columns, question):
    with pytest.raises(hci.InputError, match=question):
        read(columns)


def test_the_answer_settles_a_header_that_the_list_belies():
    assert prices({"RapNet Price": TOTAL, "Rap": LIST, "Disc": OFF}, price_is="total") == TOTAL
    assert prices({"Price USD": PER_CARAT, "Rap": LIST, "Disc": OFF}, price_is="per-unit") == TOTAL


@pytest.mark.parametrize(
    ("reason", "columns"),
    [
        ("lab-grown", {"natural_diamond": [1, 1, 0]}),
        ("lab-grown", {"gemstone": ["Natural, untreated diamond", "Diamond", "Lab created diamond"]}),
        ("lab-grown", {"Member Comments": ["", "Eye clean", "CVD, as grown"]}),
        ("lab-grown", {"Title": ["Natural diamond", "With a lab diamond report", "2 Carat Oval Lab Diamond"]}),
        ("lab-grown, by the discount off the list", {"RapNet Discount": [-0.3, -0.25, -0.97]}),
        ("lab-grown, by the discount off the list", {"Rap Price": LIST, "Total": [840, 9000, 700]}),
        ("treated", {"Enhancement Types": ["", "None", "Laser Drilled"]}),
        ("treated", {"Clarity": ["VS1", "SI1 (eye clean)", "SI1 (CE)"]}),
        ("treated", {"Color": ["G", "H (untreated)", "D (HPHT)"]}),
        ("treated", {"Remarks": ["", "Not clarity enhanced", "Clarity enhanced, very bright"]}),
        ("treated", {"Key To Symbols": ["Feather", "Natural", "Crystal, Laser Drill Hole"]}),
        ("that are not diamonds", {"Stone Type": ["Diamond", "Diamond", "Moissanite"]}),
        ("of fancy colour", {"Fancy Color": ["Colorless", "", "Champagne"]}),
        ("of fancy colour", {"fancy_color_dominant_color": ["unknown", "unknown", "Yellow"]}),
        ("that are parcels of several stones", {"Stones Number": [1, 1, 2]}),
        ("that are parcels of several stones", {"Parcel number of stones": [1, None, 14]}),
    ],
)
def test_only_the_last_stone_does_not_belong(reason, columns):
    assert read({"Total": TOTAL} | columns).rejected["reason"].to_dict() == {3: reason}


@pytest.mark.parametrize(
    ("link", "grown"),
    [
        ("https://shop.example/lab-diamonds-search/view_detail/123/", True),
        ("https://shop.example/loose/1-carat-lab-created-diamond-sku-123", True),
        ("shop.example/stones/LabGrown/123", True),
        ("/products/cvd-round-123", True),
        ("https://reports.example/verify?r=LG612345678", True),
        ("https://reports.example/pdf/LG612345678.pdf", True),
        ("https://labgrown.example/loose-diamonds/123", False),
        ("https://the-lab-grown-shop.example/123", False),
        ("https://shop.example/stones/123?lab=GIA&is_labgrown=false", False),
        ("https://shop.example/natural-and-lab-grown-diamonds/123", False),
        ("https://shop.example/collab-diamond/123", False),
        ("https://reports.example/verify?r=612345678", False),
    ],
)
def test_a_link_can_be_a_stones_only_mark(link, grown):
    table = read({"Total": TOTAL, "URL": ["", "https://shop.example/1", link]})
    assert table.rejected["reason"].to_dict() == ({3: "lab-grown"} if grown else {})


def saved(path, title="", sheet="Stock", **columns):
    stones = pd.DataFrame(STONES | {"Total": TOTAL} | columns)
    if path.suffix == ".csv":
        path.write_text(f"{title}\n{stones.to_csv(index=False)}")
    else:
        rows = pd.DataFrame([[title, *[""] * (stones.shape[1] - 1)], list(stones), *stones.to_numpy().tolist()])
        rows.to_excel(path, sheet_name=sheet, header=False, index=False)
    return hci.read(path)


@pytest.mark.parametrize(
    ("name", "form", "quoted"),
    [
        ("stock_lab_grown_2026.csv", {}, "stock_lab_grown_2026.csv"),
        ("stock.csv", {"title": "LAB GROWN STOCK LIST"}, "LAB GROWN STOCK LIST"),
        ("stock.xlsx", {"title": "Our lab diamonds"}, "Our lab diamonds"),
        ("stock.xlsx", {"sheet": "CVD"}, "CVD"),
    ],
)
def test_a_file_that_only_calls_itself_lab_grown_brings_a_warning(tmp_path, name, form, quoted):
    table = saved(tmp_path / name, **form)
    (warning,) = table.warnings
    assert f"{quoted}' suggests" in warning
    assert "lab-grown" in warning
    assert len(table.rows) == 3


def test_no_warning_where_the_stones_are_marked_or_the_words_deny_it(tmp_path):
    assert saved(tmp_path / "mixed.csv", "Natural and lab grown", is_lab=[0, 0, 1]).warnings == ()
    assert saved(tmp_path / "no_lab_grown.csv").warnings == ()
    (tmp_path / "lab grown").mkdir()
    assert saved(tmp_path / "lab grown" / "stock.csv", "Stock list").warnings == ()


def test_clr_is_the_colour_or_the_clarity_as_its_cells_show():
    for columns in ({"Col": "G", "Clr": "VS1"}, {"Clr": "G", "Cla": "VS1"}):
        rows = hci.read(pd.DataFrame({"Crts": [1.0], "Total": 5000} | columns)).rows
        assert rows[["colour", "clarity"]].to_numpy().tolist() == [["G", "VS1"]]


def test_other_names_for_grades():
    columns = {"Final Cut": ["EX1", "VG-2", "unknown"], "FLRN": ["NON", "VSLG", "unknown"], "Certifier": "GIA"}
    columns |= {"Color": ["Rare White G", "WHITE H", "Tinted Colour M"], "Shap": ["S.OVAL", "SQ.RADIANT", "S.EMERALD"]}
    rows = read({"Total": TOTAL} | columns).rows
    assert rows["colour"].tolist() == ["G", "H", "M"]
    assert rows["shape"].tolist() == ["Oval", "Radiant", "Asscher"]
    assert rows["cut"].tolist() == ["Excellent", "Very Good", "Ungraded"]
    assert rows["fluorescence"].tolist() == ["None", "Faint", "Ungraded"]
    assert set(rows["lab"]) == {"GIA"}
