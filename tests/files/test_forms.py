"""An ordinary file, however it was saved, reads as the clean one does."""

import bz2
import gzip
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import hci
from tests.stones import baseline, stones


def sample():
    rows = stones(1)[:400].astype({"location": str})
    return rows.assign(id=rows["id"].str[1:], note=["Zürich, café", 'a "b"\nc', "", "x"] * 100)


def text(**options):
    return sample().to_csv(index=False, **options)


def excel(path):
    with pd.ExcelWriter(path) as book:
        pd.DataFrame([["Terms"], ["Prices may change"]]).to_excel(book, sheet_name="Cover", index=False, header=False)
        pd.DataFrame([["Stock list", None], ["Total", 400]]).to_excel(
            book, sheet_name="Stock", index=False, header=False
        )
        sample().to_excel(book, sheet_name="Stock", index=False, startrow=3, startcol=1)


def zipped(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stock/list.csv", text())
        archive.writestr("__MACOSX/stock/._list.csv", "junk")


def recased():
    rows = sample().iloc[:, ::-1].astype({"cut": object})
    rows[["colour", "shape", "cut"]] = rows[["colour", "shape", "cut"]].apply(
        lambda cells: " " + cells.str.swapcase() + " "
    )
    return rows.rename(columns=str.upper).to_csv(index=False)


def european(price):
    return f"{price:,.2f} €".translate(str.maketrans(",.", ".,"))


def plain():
    return sample().drop(columns="note").to_csv(index=False)


FORMS = {
    "plain.csv": plain,
    "semicolons.csv": lambda: text(sep=";", decimal=","),
    "tabs.txt": lambda: text(sep="\t").encode("utf-16"),
    "unmarked.txt": lambda: text(sep="|").encode("utf-16-be"),
    "marked.csv": lambda: plain().encode("utf-8-sig"),
    "windows.csv": lambda: text(lineterminator="\r\n").encode("cp1252"),
    "mac.csv": lambda: plain().replace("\n", "\r"),
    "titled.csv": lambda: "Stock list\nPrinted 1 May, by hand\n\n" + plain() + "\n,,,\n",
    "totals.csv": lambda: plain() + "Total,512.3,,,,,,,,,99999\n",
    "hinted.csv": lambda: "sep=;\n" + text(sep=";"),
    "trailing.csv": lambda: plain().replace("\n", ",,\n").replace("price,,", "price"),
    "gaps.csv": lambda: plain().replace("\n", "\n\n"),
    "recased.csv": recased,
    "dollars.csv": lambda: (
        sample()
        .assign(price=sample()["price"].map("${:,.2f}".format), carat=sample()["carat"].map("{} ct".format))
        .to_csv()
    ),
    "euros.csv": lambda: sample().assign(price=sample()["price"].map(european)).to_csv(sep=";", decimal=","),
    "packed.csv.gz": lambda: gzip.compress(plain().encode()),
    "packed.bz2": lambda: bz2.compress(plain().encode()),
    "lines.jsonl": lambda: sample().to_json(orient="records", lines=True),
    "remarks.jsonl": lambda: "# Stock\n// and prices\n" + sample().to_json(orient="records", lines=True) + "# end\n",
    "pasted.json": lambda: "```json\n" + sample().to_json(orient="records", indent=1) + "\n```\n",
    "array.json": lambda: sample().to_json(orient="records", indent=1),
    "table.parquet": lambda: sample().astype({"carat": "float32"}).to_parquet(),
    "misnamed.xls": plain,
    "book.xlsx": excel,
    "archive.zip": zipped,
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_rows_index_and_bounds(name):
    content = FORMS[name](name) if name.endswith((".xlsx", ".zip")) else FORMS[name]()
    if content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    expected, table = hci.read(sample()), hci.read(name)
    assert table.rows.to_dict("records") == expected.rows.to_dict("records")
    assert len(table.rejected) == (name == "totals.csv")
    values = [hci.score(baseline(), source).rows[["index", "lower", "upper"]] for source in (name, sample())]
    pd.testing.assert_frame_equal(*values, check_exact=True)


def test_pandas_own_reading_of_none_as_a_gap_is_undone():
    Path("a.csv").write_text(plain())
    table = hci.read(pd.read_csv("a.csv"))
    assert table.rows["fluorescence"].tolist() == sample()["fluorescence"].tolist()
    assert "empty cells were read as None" in table.notes[0]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Józef Żółć", "Władysław Łęk"]),
        ("cp1251", ["Иван Первый", "Анна Вторая"]),
        ("gbk", ["张大千", "齐白石"]),
        ("gbk", ["吴冠中", "林风眠"]),
        ("cp949", ["김환기", "이우환"]),
        ("cp932", ["草間彌生", "横山大観"]),
        ("cp950", ["張大千", "齊白石"]),
        ("cp1252", ["René Müller", "Søren Año"]),
    ],
)
def test_a_code_page_is_worked_out(encoding, names):
    Path("a.csv").write_bytes(("artist,price\n" + "".join(f"{name},100\n" for name in names * 20)).encode(encoding))
    assert hci.read("a.csv").rows["artist"].tolist()[:2] == names


def test_one_stray_byte_does_not_split_a_name():
    Path("a.csv").write_bytes(b"artist,price\n" + "Artist é,1\n".encode() * 9 + "Artist é,2\n".encode("cp1252"))
    table = hci.read("a.csv")
    assert set(table.rows["artist"]) == {"Artist é"}
    assert "not UTF-8" in table.warnings[0]


def test_line_numbers_are_the_files_own():
    Path("a.csv").write_text(
        'Title\ncarat,color,clarity,price,note\n1,G,VS1,900,"two\nlines"\n\n1,G,VS1,call,\n1,G,VS1,1,635,x\n1,G,VS1\n'
    )
    assert hci.read("a.csv").rejected["reason"].sort_index().to_dict() == {
        6: "whose price is no number",
        7: "with more cells than the header",
        8: "with fewer cells than the header",
    }


def test_an_open_quote_cannot_swallow_rows_silently():
    lines = plain().splitlines()
    lines[5] = lines[5].replace(",", ',"', 1)
    Path("a.csv").write_text("\n".join(lines))
    with pytest.raises(hci.InputError, match="quote opens on line 6"):
        hci.read("a.csv")


def test_two_sheets_of_data_are_a_question():
    with pd.ExcelWriter("a.xlsx") as book:
        sample().to_excel(book, sheet_name="Rounds")
        sample()[:7].to_excel(book, sheet_name="Fancies")
    with pytest.raises(hci.InputError, match="Rounds, Fancies.*--sheet"):
        hci.read("a.xlsx")
    assert len(hci.read("a.xlsx", sheet="fancies").rows) == 7


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("bn_2020-04-02.csv", "2020-04-02"),
        ("20200402.csv", "2020-04-02"),
        ("x 25.12.2020.csv", "2020-12-25"),
        ("03-02-2020.csv", "03-02-2020"),
        ("list_2026-02.csv", "2026-02"),
        ("april.csv", "april"),
    ],
)
def test_a_snapshot_is_dated_by_its_name_and_never_by_a_column(name, label):
    sample().assign(date="2031-01-01").to_csv(name)
    assert hci.read(name).label == label
    assert hci.read(name, date="2020-01-05").label == "2020-01-05"
