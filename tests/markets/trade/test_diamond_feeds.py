from io import StringIO
from pathlib import Path

import pandas as pd
import pytest

import hci

BASE = {"Carat": [0.5, 2.0], "Color": ["G", "H"], "Clarity": ["VS1", "SI1"]}


def feed(columns, **options):
    priced = (
        {}
        if any("price" in name.lower() or name in ("Total", "$/ct") for name in columns)
        else {"Total": [1000, 16000]}
    )
    return hci.read(pd.DataFrame(BASE | priced | columns), **options)


@pytest.mark.parametrize(
    ("field", "headers", "cell"),
    [
        (
            "id",
            "Stock #|Stock No.|Stock Number|VendorStockNumber|StockName|StockRef|"
            "Stone ID|Packet No|Lot #|Item ID #|Diamond ID|SKU",
            "007",
        ),
        ("carat", "Weight|Size|Carats|Carat Weight|Cts|Ct|Crt|Wt|Weight (ct)", 1.5),
        ("shape", "Shape|Shp|Cut", "Oval"),
        ("cut", "Cut|Cut Grade|Make", "Good"),
        ("colour", "Col|Color Grade|ColorFullName|COLOUR", "J"),
        ("clarity", "Clar|Cla|Purity|Clarity Grade", "IF"),
        ("fluorescence", "Fluorescence Intensity|Fluor|Flo|FL|Flour|Fluro|Fluorescent|FluoresenceIntensity", "Faint"),
        ("lab", "Lab|Grading Lab|Report|Cert", "GIA"),
        ("location", "Country|Location|LOC", "India"),
        ("price", "Total Price|Total|Amount|Final Amount|Total Amt|T.Price|price_usd", 900),
    ],
)
def test_the_trades_headers(field, headers, cell):
    others = {
        name: [given]
        for name, given in {"carat": 1, "colour": "G", "clarity": "VS1", "price": 5}.items()
        if name != field
    }
    for header in headers.split("|"):
        assert hci.read(pd.DataFrame({header: [cell], **others}), market="diamonds").rows[field].tolist() == [cell], (
            header
        )


@pytest.mark.parametrize(
    ("field", "spellings"),
    [
        (
            "shape",
            {
                "Round": "RD|BR|B|RB|RBC|round brilliant",
                "Princess": "PR|PRIN|PC|Princess Cut",
                "Cushion": "CU|CUS|C|CB|CMB|Square Cushion Modified Brilliant",
                "Asscher": "AS|AC|SQ. EMERALD",
                "Emerald": "EM|EC|E",
                "Oval": "OV|O|OB",
                "Pear": "PS|P",
                "Heart": "HS|H",
                "Kite": "Kite",
            },
        ),
        (
            "polish",
            {
                "Super Ideal": "Signature-Ideal|Astor",
                "Ideal": "ID|I",
                "Excellent": "EX|X|EX+",
                "Very Good": "VG|VG+|very_good",
                "Good": "G|GD",
                "Fair": "F|FR",
                "Poor": "P|PR",
                "Good to Very Good": "G-VG",
                "Fair to Good": "FG",
                "Ungraded": "|-|N/A",
            },
        ),
        (
            "fluorescence",
            {
                "None": "N|NN|NON|None|NEG|NG",
                "Faint": "F|FNT|SL|SLT|VSL|FNT BL|VSLB|SLY",
                "Medium": "M|MD|MED|MB|Medium Yellow",
                "Strong": "S|ST|STG|SB|Strong (Blue)",
                "Very Strong": "VS|VST|VSTB|Very Strong Blue",
                "Ungraded": "",
            },
        ),
        ("colour", {"G": "G+|g", "D": "D -", "O-P": "O-P|O", "Q-R": "QR", "Y-Z": "Y - Z", "J": "I-J"}),
        ("clarity", {"VS2": "VS2 +|vs 2", "SI3": "SI3", "I1": "P1"}),
        ("lab", {"AGS": "AGSL", "EGL USA": "EGLU|EGLUSA", "EGL Israel": "EGL ISRAEL", "Uncertified": "NO CERT|None"}),
        ("location", {"USA": "US|U.S.A.", "India": "IN|INDIA"}),
    ],
)
def test_the_trades_values(field, spellings):
    cells, levels = zip(
        *((cell, level) for level, joined in spellings.items() for cell in joined.split("|")), strict=True
    )
    rows = pd.DataFrame({"carat": 1, "colour": "G", "clarity": "VS1", "price": 5} | {field: cells})
    assert tuple(hci.read(rows).rows[field]) == levels


def test_r_is_whichever_shape_the_file_spells_no_other_way():
    assert feed({"Shape": ["R", "B"]}).rows["shape"].tolist() == ["Radiant", "Round"]
    assert feed({"Shape": ["R", "RAD"]}).rows["shape"].tolist() == ["Round", "Radiant"]
    with pytest.raises(hci.InputError, match="--means shape:R=Round"):
        feed({"Shape": ["R", "PS"]})
    assert feed({"Shape": ["R", "PS"]}, means={"shape:R": "round"}).rows["shape"].tolist() == ["Round", "Pear"]


def test_columns_are_told_apart_by_their_cells():
    table = feed(
        {
            "Cert": ["2141905367", "6181591301"],
            "Fluorescence Color": "Blue",
            "Fluor": "",
            "Flo": "N",
            "Cut": "Oval",
            "Make": "VG",
        }
    )
    assert "lab" not in table.headers
    assert [table.headers[name] for name in ("fluorescence", "shape", "cut")] == ["Flo", "Cut", "Make"]


@pytest.mark.parametrize(
    "columns",
    [
        {"Price": [1000, 16000]},
        {"$/ct": [2000, 8000]},
        {"Price (per carat)": [2000, 8000], "Rap Price": [4000, 9000]},
        {"Price ($/ct)": [2000, 8000]},
        {"Price": [2000, 8000], "Total": [1000, 16000], "Disc%": -30},
        {"Price": [1000, 16000], "PPC": [2000, 8000], "Disc%": -30},
        {"Price": [2000, 8000], "Rap Price": [4000, 10000], "Back": [0.5, 0.2]},
        {"Price": [1000, 16000], "RapRate": [4000, 10000], "%Rap": [-50, -20]},
        {"Price": [1100, 16000], "Discount Price": [1000, None]},
        {"Total": [None, 16000], "Price/Ct": [2000, 8000]},
        {"Cash Price": "", "RapNet Price": [2000, 8000]},
    ],
)
def test_the_price_is_the_total_asked(columns):
    assert feed(columns).rows["price"].tolist() == [1000, 16000]


@pytest.mark.parametrize("sign", ["OFFRAPAPORT", "%/Rap", "Disc%", "Allow RapLink Feed", "Back"])
def test_a_bare_price_in_a_trade_feed_is_a_question(sign):
    with pytest.raises(hci.InputError, match="--price-is"):
        feed({"Price": [2000, 8000], sign: 30})
    assert feed({"Price": [2000, 8000], sign: 30}, price_is="per-unit").rows["price"].tolist() == [1000, 16000]


def test_prices_that_contradict_each_other():
    assert feed({"Total": [1000, 1600], "$/ct": [2000, 8000]}).rejected["reason"].tolist() == [
        "whose total and price per carat disagree"
    ]
    with pytest.raises(hci.InputError, match="in most rows"):
        feed({"Total": [100, 1600], "$/ct": [2000, 8000]})
    with pytest.raises(hci.InputError, match="other columns show that 'Price' is total"):
        feed({"Price": [1000, 16000], "PPC": [2000, 8000]}, price_is="per-unit")
    with pytest.raises(hci.InputError, match="has no price column"):
        feed({"Rap Price": [4000, 10000]})


def test_a_header_over_two_rows_is_read_whole():
    Path("a.csv").write_text("Carat,Color,Clarity,Price\n,,,per carat\n0.5,G,VS1,2000\n")
    assert hci.read("a.csv").rows["price"].tolist() == [1000]


@pytest.mark.parametrize(
    ("reason", "columns"),
    [
        ("lab-grown", {"is_lab": [False, True]}),
        ("lab-grown", {"Lab Grown": ["No", "Yes"]}),
        ("lab-grown", {"lg": ["natural", "lab"]}),
        ("lab-grown", {"labgrownType": ["", "CVD"]}),
        ("lab-grown", {"Origin": ["Botswana", "LAB-CREATED"]}),
        ("lab-grown", {"Diamond Type": ["Natural Diamond", "Laboratory Grown Diamond"]}),
        ("lab-grown", {"Natural": ["Y", "N"]}),
        ("lab-grown", {"Certi No": ["2141905367", "LG499188297"]}),
        ("lab-grown", {"Comments": ["Not lab grown", "This Laboratory Grown Diamond was created by CVD"]}),
        ("lab-grown, by the discount off the list", {"Disc %": [-40, -98.5]}),
        ("treated", {"Treatment": ["None", "HPHT"]}),
        ("of fancy colour", {"Color": ["G", "Fancy Vivid Pink"]}),
        ("of fancy colour", {"Color": ["G", "FLY"]}),
        ("of fancy colour", {"Fancy Color": ["", "Y"]}),
        ("that are parcels of several stones", {"Pcs": [1, 12]}),
        ("with carat under 0.25", {"Carat": [0.25, 0.24]}),
        ("with carat of 100 or more", {"Carat": [99.99, 100]}),
        ("with an unknown clarity", {"Clarity": ["VS1", "VS9"]}),
        ("with a price of 0 or less", {"Total": [1, 0]}),
    ],
)
def test_what_does_not_belong_is_left_out_and_counted(reason, columns):
    assert feed(columns).rejected["reason"].to_dict() == {2: reason}


def test_a_list_priced_as_lab_grown_keeps_none_of_its_unmarked_stones():
    rows = pd.DataFrame({"carat": 1, "color": "G", "clarity": "VS1", "total": 300, "disc": [-97] * 9 + [-88]})
    assert hci.read(rows).rows.empty


def test_a_stone_listed_twice_counts_once_but_a_shared_stock_number_is_two_stones():
    rows = pd.DataFrame(
        {"id": ["1", "1", "1", "", ""], "carat": [1, 1, 2, 1, 1], "color": "G", "clarity": "VS1", "price": 5}
    )
    assert hci.read(rows).rejected["reason"].to_dict() == {2: "that repeat an earlier row"}


def test_currencies_in_headers_cells_and_columns():
    assert feed({"Price/Cts INR": [2000, 8000]}).currency == "INR"
    assert feed({"Total": ["$1,000.00", "$16,000.00"], "Currency": "HKD"}).currency == "HKD"
    assert feed({"Total": ["$1000", "€16000"]}).rows["currency"].tolist() == ["USD", "EUR"]


def test_all_problems_are_reported_at_once():
    with pytest.raises(hci.InputError, match=r"(?s)no colour column.*no clarity column.*no price column"):
        hci.read(pd.read_csv(StringIO("carat,Colr_,x\n1,,2")).drop(columns="Colr_"), market="diamonds")


def test_two_columns_under_one_header_are_a_question():
    Path("a.csv").write_text("carat,color,clarity,price,Price\n1,G,VS1,5,6\n")
    with pytest.raises(hci.InputError, match="two columns are headed"):
        hci.read("a.csv")
