"""What a workbook shows, though its cells' values do not say it."""

import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import hci
from hci.dataset.checking import check_files

LOT = ["artist", "title", "sale date", "price"]
STONE = ["Carat", "Color", "Clarity", "Cut", "Total Price"]


def book(*rows, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, own in (sheets or {"Lots": rows}).items():
        sheet = made.create_sheet(name)
        for row in own:
            sheet.append(row)
    return made


def read(made, name="a.xlsx", **options):
    made.save(name)
    return hci.read(name, **options)


def lots(*prices, header=LOT):
    return book(header, *(["A", f"W{n}", "2020-04-02", price] for n, price in enumerate(prices)))


def rewritten(made, old, new):
    made.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("a.xlsx", "w") as changed:
        assert old in plain.read("xl/worksheets/sheet1.xml")
        for name in plain.namelist():
            changed.writestr(name, plain.read(name).replace(old, new))
    return hci.read("a.xlsx")


def test_a_merged_cell_holds_for_each_of_its_rows():
    rows = [["Picasso", "a", None, 1], [None, "b", None, 2], [], [None, "c", None, 3], ["Miro", "d", None, 4]]
    made = book([], ["Results"], LOT, *rows)
    made.active.merge_cells("A2:D2")
    made.active.merge_cells("A4:A6")
    table = read(made)
    assert table.rows["artist"].astype(object).fillna("").tolist() == ["Picasso", "Picasso", "", "Miro"]
    assert table.rejected.empty


def formatted(formats, made=None):
    made = made or lots(*[1234.567] * len(formats))
    for row, code in enumerate(formats, 2):
        made.active.cell(row, 4).number_format = code
    return made


def test_currencies_stated_by_formats_are_mixed():
    formats = {
        "[$£-809]#,##0": "GBP", '"$"#,##0.00': "USD", "[$HK$-3C09]#,##0": "HKD", "[$¥-411]#,##0": "JPY",
        "[$¥-804]0": "CNY", "[$$-C09]0": "AUD", "#,##0.00\\ [$€-407];\\-#,##0.00": "EUR", "[$CHF]\\ 0": "CHF",
        '_-* #,##0\\ "zł"_-;@': "PLN", "0\\ [$kr.-406]": "DKK", "[$$-en-CA]0": "CAD",
    }  # fmt: skip
    rows = read(formatted(formats)).rows
    assert rows["currency"].tolist() == list(formats.values())
    assert set(rows["price"]) == {1234.567}
    with pytest.raises(hci.InputError, match="prices are in AUD, CAD"):
        hci.load_dataset("a.xlsx")


def test_built_in_formats_and_numbers_stored_as_text():
    made = formatted([openpyxl.styles.numbers.BUILTIN_FORMATS[5], "[$£-809]0"], lots(5, "1,200.50"))
    assert read(made).rows[["price", "currency"]].to_numpy().tolist() == [[5, "USD"], [1200.5, "GBP"]]


def test_one_format_gives_way_to_a_written_currency():
    pounds = ['"£"0'] * 2
    assert read(formatted(pounds)).currency == "GBP"
    assert read(formatted(pounds, lots(5, 6, header=[*LOT[:3], "price USD"]))).currency == "USD"
    assert (
        read(formatted(pounds, book([*LOT, "currency"], *[["A", "W", "2020-04-02", 5, "EUR"]] * 2))).currency == "EUR"
    )


@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#REF!"])
def test_an_error_is_neither_ungraded_nor_unsold(error):
    table = read(book(STONE, [1, "G", "VS1", "Good", 5000], [1.1, "G", "VS1", error, 5001], [1.2, "G", "VS1", None, 9]))
    assert table.rows["cut"].tolist() == ["Good", "Ungraded"]
    assert table.rejected["reason"].to_dict() == {3: "whose cut is a spreadsheet error"}
    assert read(lots(100, error, None)).unsold.index.tolist() == [4]


@pytest.mark.parametrize("stored", [b"</f>", b"</f><v></v>", b"</f><v>0</v>"])
def test_a_formula_with_no_value_is_named(stored):
    empty = b"</f><v></v>" if openpyxl.LXML else b"</f><v />"
    table = rewritten(lots("=50*2", 100), empty, stored)
    assert table.rejected["reason"].to_dict() == {2: "whose price is a formula with no stored value"}
    assert table.unsold.empty


def test_a_whole_column_of_such_formulas_is_named():
    with pytest.raises(hci.InputError, match="formulas with no stored value"):
        read(lots("=50*2", "=50*3"))


def test_a_formula_that_gave_empty_text_is_empty():
    empty = b"<v></v>" if openpyxl.LXML else b"<v />"
    table = rewritten(lots("=B1", 100), b'"D2"><f>B1</f>' + empty, b'"D2" t="str"><f>B1</f><v></v>')
    assert table.unsold.index.tolist() == [2]


def test_days_counted_from_1904():
    made = book(LOT, ["A", "a", 42461, 42461], ["A", "b", date(2020, 4, 2), 5], ["A", "c", "2020-04-02", 5])
    made.epoch = CALENDAR_MAC_1904
    rows = read(made).rows
    assert set(rows["date"].dt.date) == {date(2020, 4, 2)}
    assert rows["price"].iloc[0] == 42461


def test_a_shape_to_each_sheet():
    rounds = [STONE, [1, "G", "VS1", "Good", 5000], [1, "?", "VS1", "Good", 5000]]
    made = book(
        Rounds=rounds, Pear=[["Our pears"], ["Total Price", "Carat", "Color", "Clarity"], [7000, 2, "H", "SI1"]]
    )
    rows = read(made).rows
    assert rows[["shape", "price", "cut"]].to_numpy().tolist() == [["Round", 5000, "Good"], ["Pear", 7000, "Ungraded"]]
    assert check_files("a.xlsx").rejected_rows()[["line", "Color"]].to_numpy().tolist() == [[3, "?"]]


@pytest.mark.parametrize(("file", "names"), [("a.xlsx", ["Jan 2020", "2020-02"]), ("sales 2020.xlsx", ["Jan", "Feb"])])
def test_a_month_to_each_sheet(file, names):
    months = {
        n: [["artist", "title", "price"], ["A", "a", p], ["A", "b", 2 * p]]
        for n, p in zip(names, [10, 11], strict=True)
    }
    book(**months).save(file)
    index = hci.sets(file, period="month").to_frame()
    assert index["period"].tolist() == ["2020-01", "2020-02"]
    assert index["index"].tolist() == pytest.approx([100, 110])


def test_other_like_sheets_are_joined_on_request():
    rows = [LOT, ["A", "a", "2020-04-02", 5]]
    made = book(Bonhams=rows, Phillips=rows)
    with pytest.raises(hci.InputError, match="--sheet all"):
        read(made)
    assert len(read(made, sheet="all").rows) == 2
    assert read(made, columns={"house": "Sheet"}).rows["house"].tolist() == ["Bonhams", "Phillips"]


def test_sheets_with_different_prices_are_not_joined():
    stone = [1, "G", "VS1", "Good", 5000]
    with pytest.raises(hci.InputError, match="headers differ"):
        read(book(Round=[STONE, stone], Pear=[[*STONE[:4], "$/ct"], stone]), sheet="all")
