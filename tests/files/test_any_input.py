"""Whatever arrives, it is read with every row accounted for, or refused with a message."""

import csv
import gzip
import pickle
from contextlib import suppress
from io import BytesIO, StringIO
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from hci.dataset.checking import check_files, describe_fields
from hci.files import limits, text_survey
from hci.writing import to_csv
from tests.stones import baseline, stones

HEADERS = [
    "id",
    "Carat",
    "Color",
    "Clarity",
    "Price",
    "Cut",
    "Shape",
    "$/ct",
    "Disc%",
    "currency",
    "date",
    "artist",
    "Lab",
    "",
    "=x",
]
CELLS = st.sampled_from(
    [
        "",
        "1",
        "0.5",
        "1,5",
        "1.234",
        "-1",
        "0",
        "1e400",
        "G",
        "VS1",
        "R",
        "EX",
        "None",
        "USD",
        "€5",
        "2020-01-01",
        "03/02/2020",
        "Total",
        '"',
        "a\nb",
        "\x00",
        "LG123",
    ]
) | st.text(max_size=6)


def use(source):
    with suppress(hci.InputError):
        checked = check_files(source)
        for table in checked.tables:
            describe_fields(table)
        if checked.tables:
            to_csv(checked.kept_rows()), to_csv(checked.rejected_rows())
    for command in (hci.score, hci.value):
        with suppress(hci.InputError):
            command(baseline("glm"), source)


@given(
    st.lists(st.sampled_from(HEADERS), max_size=5),
    st.lists(st.lists(CELLS, max_size=10), max_size=6),
    st.sampled_from(",;\t"),
)
def test_no_table_ends_in_a_traceback(headers, rows, separator):
    with open("a.csv", "w", newline="", encoding="utf-8", errors="replace") as file:
        csv.writer(file, delimiter=separator, escapechar="\\").writerows(
            [["carat", "colour", "clarity", "price"][: len(rows)] + headers, *rows]
        )
    use("a.csv")
    use(pd.DataFrame([dict(enumerate(row)) for row in rows]).rename(columns=dict(enumerate(headers))))


def saved(form):
    buffer, rows = BytesIO(), stones()[:12]
    {
        "csv": rows.to_csv,
        "xlsx": rows.to_excel,
        "parquet": rows.to_parquet,
        "json": lambda b: rows.to_json(b, orient="records", lines=True),
    }[form.removesuffix(".gz")](buffer)
    return gzip.compress(buffer.getvalue(), mtime=0) if form.endswith(".gz") else buffer.getvalue()


@pytest.mark.slow
@given(
    st.sampled_from(["csv", "csv.gz", "xlsx", "parquet", "json"]),
    st.floats(0, 1),
    st.integers(0, 400),
    st.binary(max_size=12),
)
def test_no_damaged_file_ends_in_a_traceback(form, place, removed, inserted):
    content = saved(form)
    at = int(place * len(content))
    Path("a").write_bytes(content[:at] + inserted + content[at + (len(inserted) if removed % 2 else removed) :])
    use("a")


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(0, 29), st.integers(1, 10), CELLS), max_size=25))
def test_rows_read_are_those_kept_and_those_left_out(changes):
    rows = stones()[:30].astype(object)
    for row, column, cell in changes:
        rows.iloc[row, column] = cell
    Path("a.csv").write_bytes(to_csv(rows).encode(errors="replace"))
    with suppress(hci.InputError):
        table = hci.read("a.csv")
        assert table.source().read == len(hci.value(baseline("glm"), "a.csv")) == 30
        assert table.rows.index.append(table.rejected.index).is_unique
        assert hci.score(baseline("glm"), "a.csv").sources[0].read == 30


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n\n", "is empty"),
        (b"carat,color,clarity,price\n", "no rows of data"),
        (b"carat,color,clarity,price\n1,G,VS1,call\n", "whose price is no number: 'call'"),
        (b"carat,color,price\n1,G,5\n", "has no clarity column"),
        (pickle.dumps([1]), "pickle"),
        (b"%PDF-1.7\n", "not a table"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (gzip.compress(b"a,b\n1,2\n" * 99)[:-9], "cannot be read"),
        (b"price," * 1001 + b"\n" + b"1," * 1001, "the limit is 1,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("command", [["check"], ["train", "--out", "b"]])
def test_a_bad_file_is_named_with_its_cause(cli, command, content, message):
    Path("bad.csv").write_bytes(content)
    outcome = cli(*command, "bad.csv")
    assert outcome.code == 2
    assert "Error: bad.csv" in outcome.err
    assert message in outcome.err


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (limits, "MAX_ROWS", "more rows than"),
        (limits, "MAX_BYTES", "unpacks to more"),
        (text_survey, "MAX_LINE_BYTES", "a line longer"),
    ],
)
def test_limits_are_held_while_unpacking(monkeypatch, module, limit, message):
    Path("a.gz").write_bytes(gzip.compress(b"price" + b" " * 2000 + b"\n1" * 5000))
    assert len(hci.read("a.gz").rows) == 5000
    monkeypatch.setattr(module, limit, 1000)
    with pytest.raises(hci.InputError, match=message):
        hci.read("a.gz")


@pytest.mark.parametrize(("cell", "message"), [("XFD2", "16,384 columns"), ("ZZ1000000", "far-off cells")])
def test_one_far_off_cell_is_refused_before_it_is_loaded(cell, message):
    book = openpyxl.Workbook()
    book.active["A1"], book.active[cell] = "price", 1
    book.save("a.xlsx")
    with pytest.raises(hci.InputError, match=message):
        hci.read("a.xlsx")


def test_too_many_periods_are_refused():
    with pytest.raises(hci.InputError, match="limit is 5,000"):
        hci.score(baseline("glm"), stones()[:2].assign(date=["2000-01-01", "2020-01-01"]), period="day")


FORMULAS = ["=1+1", "+1+1", "-2+3", "@SUM(A1)", "x\r=1"]


def test_formulas_stay_text_in_everything_written_and_read_back_as_they_were(cli):
    rows = stones()[:10].assign(id=FORMULAS * 2, location=["USA"] * 5 + FORMULAS, **{"=note": "=cmd"})
    rows.loc[9, "carat"] = 0.1
    rows.to_parquet("a.parquet")
    baseline("glm").save("b")
    cli("check", "a.parquet", "--out", "kept.csv", "--rejected", "rejected.csv")
    valued = cli("value", "b", "a.parquet", "--format", "csv").out
    for written in (Path("kept.csv").read_bytes().decode(), Path("rejected.csv").read_bytes().decode(), valued):
        cells = [cell for row in csv.reader(StringIO(written, newline="")) for cell in row]
        assert any(cell.startswith("'=") for cell in cells)
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]
    assert hci.read("kept.csv").rows["id"].tolist() == rows["id"][:9].tolist()
