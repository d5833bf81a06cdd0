"""The compiled reader gives what Python's own parser does."""

import csv
import re
from functools import partial
from io import StringIO
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hci
from hci.files import delimited, numbers
from hci.files.cells import Column
from hci.files.grid import gather
from hci.files.large import reading, scanning
from hci.files.spelling import key, keys_of, tidy
from hci.hashing import shared
from tests.stones import stones

pytestmark = pytest.mark.xdist_group("compiled reader")
CELLS = st.one_of(
    st.sampled_from(["", "a", "a\0", "Very Good", "0.5", '12" x 5"', '"', "a,b", "Chełmoński"]),
    st.builds(
        lambda length, last: "x" * length + last,
        st.sampled_from([7, 15, 16, 23, 31, 63, 130]),
        st.text("ab", max_size=2),
    ),
)


def read_cells(text, width, *, cores=2, coded=True, block=1024, separator=","):
    """With blocks so small that every seam is met."""
    Path("cells.csv").write_bytes(b"header\n" + (text if isinstance(text, bytes) else text.encode()))
    with (
        mock.patch.multiple(scanning, BLOCK_BYTES=block, BLOCK_ROWS=7, RUN_ROWS=3),
        mock.patch.multiple(reading, TRIAL_BYTES=20, core_count=lambda _: cores, _codes_pay=lambda *_: coded),
    ):
        return reading.read_cells(Path("cells.csv"), 2, separator, width, range(width), partial(by_line, width=width))


def by_line(rows, width):
    return gather(rows, range(width), width, lambda row: "long" if len(row) > width else None)


def read(text, width, **options):
    cells = read_cells(text, width, **options)
    return cells and list(cells.columns.values())


def rows_of(columns):
    return [[cell or "" for cell in row] for row in zip(*(column.array.to_pylist() for column in columns), strict=True)]


@settings(max_examples=150)
@given(
    rows=st.lists(st.lists(CELLS, min_size=3, max_size=3).filter(any), min_size=1, max_size=40),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n"]),
    separator=st.sampled_from(",;\t"),
    last_ending=st.booleans(),
    cores=st.integers(1, 5),
    coded=st.booleans(),
)
def test_cells_come_back_as_written(rows, quoting, ending, separator, last_ending, cores, coded):
    csv.writer(text := StringIO(), quoting=quoting, lineterminator=ending, delimiter=separator).writerows(rows)
    written = text.getvalue() if last_ending else text.getvalue().removesuffix(ending)
    columns = read(written, 3, cores=cores, coded=coded, separator=separator)
    assert rows_of(columns) == rows
    for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
        distinct = list(dict.fromkeys(filter(None, cells)))
        assert column.distinct.to_pylist() == distinct
        assert column.counts.tolist() == [cells.count(cell) for cell in [*distinct, ""]]


@settings(max_examples=400)
@given(
    pieces=st.lists(
        st.sampled_from(["a", "Sum", "b,c\n", "d,e\r\n", ",", '"', '"f""g"', '"a",', "\n", "\r\n"]), max_size=30
    ),
    cores=st.integers(1, 4),
    coded=st.booleans(),
)
def test_any_text_is_read_as_python_reads_it(pieces, cores, coded):
    def account(cells):
        flaws, rows = cells.flaws.get("long", np.zeros(len(cells.lines), bool)), rows_of(cells.columns.values())
        return [found for found in zip(cells.lines, flaws, rows, strict=True) if any(found[1:2]) or any(found[2])]

    reader = csv.reader(StringIO("".join(pieces), newline=""))
    expected = by_line(iter(lambda: (reader.line_num + 2, next(reader)), None), 2)
    found = read_cells("".join(pieces), 2, cores=cores, coded=coded)
    assert account(found) == account(expected)
    assert all(column.counts[:-1].all() for column in found.columns.values())


@pytest.mark.parametrize("text", [b"a,b\rc,d\n", b"\rc,d\n", b"\xe9,b\n", b"a" * 2000 + b",b\n"])
@pytest.mark.parametrize("coded", [True, False])
def test_it_gives_up_on_old_line_ends_stray_bytes_and_endless_lines(text, coded):
    assert read("a,b\n" * 20, 2, coded=coded)
    assert read(b"a,b\n" * 20 + text + b"a,b\n", 2, coded=coded) is None


def test_many_distinct_cells_keep_their_codes_as_the_table_grows():
    names = [
        f"A name that is long {n}" if n % 2 else f"n{n}" for n in np.random.default_rng(0).integers(0, 10**5, 10**5)
    ]
    with mock.patch.object(reading, "_codes_pay", return_value=True):
        Path("names.csv").write_text("name,kind\n" + "".join(f"{name},{name[-2:]}\n" for name in names))
        column = reading.read_cells(Path("names.csv"), 2, ",", 2, [0, 1], partial(by_line, width=2)).columns[0]
    assert column.codes.tolist() == pd.factorize(pd.Series(names))[0].tolist()


@settings(max_examples=150)
@given(
    st.lists(st.from_regex(r"[0-9]{1,9}(\.[0-9]{0,9})?|\.[0-9]{1,15}|-1e3|", fullmatch=True), min_size=1, max_size=9)
)
def test_decimals_are_the_floats_that_python_gives(cells):
    column, _ = read("".join(f"{cell},x\n" for cell in cells), 2, coded=False)
    np.testing.assert_array_equal(column.floats(), [float(cell or "nan") for cell in cells])


NUMBER_PARTS = [*"0019", "007", "1234567", ".", ",", ",000", ".500", " ", "-", "$", "€", " CAD", "e2", "k", "(", ")"]


@settings(max_examples=300)
@given(
    cells=st.lists(
        st.lists(st.sampled_from([*NUMBER_PARTS, " m2", "call", "\uff15", "²"]), max_size=5).map("".join),
        min_size=1,
        max_size=4,
    ),
    stated=st.sampled_from([None, None, "point", "comma"]),
    likely=st.sampled_from([None, "comma"]),
    coded=st.booleans(),
)
def test_numbers_read_by_shape_are_those_read_one_by_one(cells, stated, likely, coded):
    def outcome(many):
        array = pa.array([cell or None for cell in ["0", *cells]], pa.string())[1:]
        column = Column(array.dictionary_encode() if coded else array)
        with mock.patch.object(numbers, "_MANY_CELLS", many):
            try:
                found = numbers.read_numbers(column, "here", stated=stated, likely=likely, suffixes=["m2"])
            except hci.InputError as error:
                return str(error)
        return repr(found.values.tolist()), found.currencies is None or repr(list(found.currencies))

    assert outcome(1) == outcome(99)


@pytest.mark.parametrize("form", ["${:,.2f}".format, lambda price: f"{price:,.2f} €".translate({44: 46, 46: 44})])
def test_many_different_prices_with_signs_and_a_stray_word(form):
    prices = np.random.default_rng(0).lognormal(8, 2, 70_000).round(2)
    found = numbers.read_numbers(Column(pa.array([*map(form, prices), "call"])), "here")
    np.testing.assert_array_equal(found.values, [*prices, np.nan])


def both_ways(path, **options):
    usual, results = hci.read(path, **options), []
    spy = mock.Mock(side_effect=lambda *given, real=reading.read_cells: results.append(real(*given)) or results[-1])
    with mock.patch.object(delimited, "_MANY_LINES", 0), mock.patch.object(reading, "read_cells", spy):
        compiled = hci.read(path, **options)
    pd.testing.assert_frame_equal(compiled.rows, usual.rows, check_exact=True)
    pd.testing.assert_frame_equal(compiled.rejected, usual.rejected)
    assert (compiled.notes, compiled.warnings, compiled.sha256) == (usual.notes, usual.warnings, usual.sha256)
    return any(results)


def test_a_feed_with_faults_is_cleaned_alike_by_both_readers():
    feed = stones().astype(str)
    feed.loc[feed.index[5:8], "price"] = ["call", "", "1,200"]
    feed.loc[feed.index[9], "clarity"] = "??"
    feed.loc[feed.index[700], "location"] = "two\nlines"
    lines = pd.concat([feed, feed[:3]]).to_csv(index=False).splitlines(keepends=True)
    lines[900:900] = ["\n", ",,,,,,,,,,\n", "X1,1.0,G\n", ',"Sub-total",5,,,,,,,,9\n', lines[1].replace("\n", ",5\n")]
    Path("feed.csv").write_text("Stock list\n" + "".join(lines) + "Total,5,,,,,,,,,9\n")
    assert both_ways("feed.csv")


def test_real_files_are_cleaned_alike_by_both_readers(real_data):
    assert both_ways(
        real_data / "collectables/seattle_sales.csv", market=Path(__file__).parents[2] / "models/homes.toml"
    )
    for name in ("trade/polygon_2015.csv", "art/agraart_poland.csv"):
        assert both_ways(real_data / name)


@settings(max_examples=400)
@given(st.lists(st.text("aZ019 \t\n\x1c-+.,_'é\u0663ß", max_size=6), max_size=5))
def test_keys_found_together_are_those_found_one_by_one(texts):
    assert keys_of(texts) == [key(text) for text in texts]


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from([None, "", "S1", "LG1", "lg", "l", "xlg1", "g1"]), max_size=4),
    st.sampled_from([r"lg\d", "lg?", "l?g1", "lg1|s1", "lg.*"]),
)
def test_cells_match_a_pattern_as_they_do_in_python(cells, pattern):
    found = Column(pa.array(["lg1", *cells], pa.string())[1:]).matches(pattern)
    assert found.tolist() == [bool(re.fullmatch(pattern, cell or "", re.IGNORECASE)) for cell in cells]


@given(st.lists(st.sampled_from([None, "", "a?b=1&c", '="007"', "'=1", "O'Hara", " a", "a\t", "é", "#1"]), max_size=3))
def test_a_column_taken_as_tidy_is_so(cells):
    found = Column(pa.array(["x", *cells], pa.string())[1:]).text
    assert found.to_pylist() == [tidy(cell or "") for cell in cells]


@given(st.integers(0, 3000), st.integers(1, 10**4))
def test_shared_hashes_are_those_that_pandas_finds(count, kinds):
    rng = np.random.default_rng(count)
    hashes = rng.choice(rng.integers(0, 2**64, kinds, np.uint64), count)
    assert shared(hashes).tolist() == pd.Series(hashes).duplicated(keep=False).tolist()
