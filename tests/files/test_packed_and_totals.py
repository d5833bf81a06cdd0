import bz2
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet
import pytest

import hci

HEADER, LOT = "artist,title,sale date,price\n", "A,W,2020-04-02,100\n"


@pytest.mark.parametrize("level", range(1, 10))
def test_any_bzip2_level(level):
    Path("a.bz2").write_bytes(bz2.compress((HEADER + LOT).encode(), level))
    assert hci.read("a.bz2").rows["price"].tolist() == [100]


@pytest.mark.parametrize("kind", [pa.string_view(), pa.binary_view(), pa.large_string()])
def test_parquet_with_any_kind_of_text(kind):
    columns = {"id": ["1", None], "artist": ["Miró", None], "date": ["2020-04-02"] * 2, "price": ["$1,635", "call"]}
    pyarrow.parquet.write_table(pa.table({name: pa.array(own, kind) for name, own in columns.items()}), "a.parquet")
    table = hci.read("a.parquet")
    assert table.rows[["artist", "price"]].to_numpy().tolist() == [["Miró", 1635]]
    assert len(table.rejected) == 1


@pytest.mark.parametrize("above", [2, 3000])
def test_subtotals_are_left_out_and_titles_are_not(above):
    totals = ["Subtotal,,2020-04-02,9", "Picasso Total,,,9", "Total 2020,,,9", "A,Sub-total,2020-04-02,9", ",,TOTAL,9"]
    works = ["A,Total,2020-04-02,100", "Hirst,Total Eclipse,,100", "Total Art,W,2020-04-02,100"]
    Path("a.csv").write_text(HEADER + LOT * above + "\n".join(totals + works))
    table = hci.read("a.csv")
    assert table.rows["price"].tolist() == [100] * (above + len(works))
    assert table.rejected["reason"].tolist() == ["that sum up other rows"] * len(totals)
