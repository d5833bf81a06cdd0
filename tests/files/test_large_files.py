"""A file gives the same table at any size, and it is the one that Python's own parser gives."""

import csv
import gzip
import re
from io import StringIO
from itertools import accumulate
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hci
from hci.files import numbers, rows
from hci.files.cells import Column
from hci.files.grid import gather, width_rule
from hci.files.sheets import open_sheet
from hci.files.side_files import read_side_file
from hci.files.spelling import key, keys_of, tidy
from tests.stones import stones

CELLS = st.one_of(
    st.sampled_from(["", "a", "a\0", "Very Good", "0.5", '12" x 5"', '"', "a,b", "Chełmoński"]),
    st.builds(
        lambda length, last: "x" * length + last,
        st.sampled_from([7, 15, 16, 23, 31, 63, 130]),
        st.text("ab", max_size=2),
    ),
)


BLOCKS = st.sampled_from([1, 20, 2**22])
"""In characters. The small ones make every line a seam."""


def read(text, width, block=2**22, separator=","):
    with mock.patch.object(rows, "_BLOCK_CHARACTERS", block):
        layout = rows.Layout("cells.csv", separator, width, 2, [])
        return layout.read(StringIO("header\n" + text, newline=""), range(width))


def account(cells):
    """Each row's line, flaws and tidied cells."""
    texts = zip(*(column.text.to_pylist() for column in cells.columns.values()), strict=True)
    return [
        (line, [reason for reason, flawed in cells.flaws.items() if flawed[at]], row)
        for at, (line, row) in enumerate(zip(cells.lines.tolist(), texts, strict=True))
    ]


@settings(max_examples=100)
@given(
    table=st.lists(st.lists(CELLS, min_size=3, max_size=3).filter(any), min_size=1, max_size=20),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    separator=st.sampled_from(",;\t|^ §"),
    last_ending=st.booleans(),
    block=BLOCKS,
)
def test_cells_come_back_as_written(table, quoting, ending, separator, last_ending, block):
    csv.writer(text := StringIO(), quoting=quoting, lineterminator=ending, delimiter=separator).writerows(table)
    written = text.getvalue() if last_ending else text.getvalue().removesuffix(ending)
    for column, cells in zip(
        read(written, 3, block, separator).columns.values(), zip(*table, strict=True), strict=True
    ):
        assert column.array.fill_null("").to_pylist() == list(cells)
        distinct = list(dict.fromkeys(filter(None, cells)))
        assert column.distinct.to_pylist() == distinct
        assert column.counts.tolist() == [cells.count(cell) for cell in [*distinct, ""]]


PIECES = ["a", "Sum", "Sub\xa0total", "b,c\n", "d,e\r\n", '"f""g"', '"a",', *',,"\n\n\r \xa0\x1a\ufeff\0']


@settings(max_examples=600)
@given(text=st.lists(st.sampled_from(PIECES), max_size=30).map("".join), width=st.integers(1, 3), block=BLOCKS)
def test_any_text_is_read_as_python_reads_it(text, width, block):
    reader = csv.reader(StringIO(text, newline=""), skipinitialspace=True)
    numbered = iter(lambda: (reader.line_num + 2, next(reader)), None)
    expected = gather(numbered, range(width), width, width_rule([], width))
    with mock.patch.object(rows.Layout, "_refuse_swallowed_rows"):
        assert account(read(text, width, block)) == account(expected)


REGULAR = "S1,1.01,G,5000\n"
SUMS, FEWER, MORE = "that sum up other rows", "with fewer cells than the header", "with more cells than the header"
KINDS = {
    REGULAR: ([], ("S1", "1.01", "G", "5000")),
    'S2, "1,5",é,\n': ([], ("S2", "1,5", "é", "")),
    'S3,2,"G\nH",7\n': ([], ("S3", "2", "G\nH", "7")),
    "Summer,2,,7\r\n": ([], ("Summer", "2", "", "7")),
    "Total,9,,70\n": ([SUMS], ("Total", "9", "", "70")),
    ',"Sub-total", ,70\n': ([SUMS], ("", "Sub-total", "", "70")),
    "S4,1\n": ([FEWER], ("S4", "1", "", "")),
    "S5,1,G,5,000\n": ([MORE], ("S5", "1", "G", "5")),
    "\n": None,
    ", ,,\n": None,
}
"""Lines, with the flaws and cells that each must give."""


def check_kinds(lines, encoding="utf-8", pack=bytes):
    Path("kinds.csv").write_bytes(pack(("id,carat,colour,price\n" + "".join(lines)).encode(encoding)))
    starts = accumulate((line.count("\n") for line in lines), initial=2)
    expected = [(start, *KINDS[line]) for line, start in zip(lines, starts, strict=False) if KINDS[line]]
    sheet = open_sheet("kinds.csv", known=["id", "carat", "colour", "price"])
    assert account(sheet.load(range(4))) == expected
    assert account(sheet.load([2])) == [(line, flaws, row[2:3]) for line, flaws, row in expected]


@pytest.mark.slow
@settings(max_examples=40)
@given(
    lines=st.lists(st.sampled_from(list(KINDS)), unique=True),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_a_line_gives_the_same_row_in_a_small_file_and_blown_up(lines, encoding, pack):
    check_kinds([REGULAR] * 10 + lines, encoding, pack)
    with mock.patch.object(rows, "_BLOCK_CHARACTERS", 2_000):
        check_kinds(([REGULAR] * 450 + lines) * 3, encoding, pack)


@pytest.mark.slow
def test_a_file_of_several_real_blocks_gives_those_rows_too():
    check_kinds(([REGULAR] * 100_000 + list(KINDS)) * 3)


def test_python_parses_only_the_odd_lines():
    with mock.patch.object(rows, "parsed_rows", wraps=rows.parsed_rows) as parser:
        read((REGULAR * 100 + "S4,1\n\nTotal,9,,70\n") * 2, 4)
    assert [call.args[-1] for call in parser.call_args_list] == [102, 103, 104, 205, 206, 207]


def test_a_table_may_be_as_wide_as_the_limit():
    assert account(read(",".join(["a"] * 1_000), 1_000)) == [(2, [], ("a",) * 1_000)]


@given(
    st.lists(st.from_regex(r"[0-9]{1,9}(\.[0-9]{0,9})?|\.[0-9]{1,15}|-1e3|", fullmatch=True), min_size=1, max_size=9)
)
def test_decimals_are_the_floats_that_python_gives(cells):
    column = read("".join(f"{cell},x\n" for cell in cells), 2).columns[0]
    np.testing.assert_array_equal(column.floats(), [float(cell or "nan") for cell in cells])


NUMBER_PARTS = [*"0019", "007", "1234567", ".", ",", ",000", ".500", ".25", " ", "-", "$", "€", " CAD", "e2", "k", "("]
AMOUNTS = st.from_regex(r"\$?[0-9]{1,17}(,[0-9]{3}){0,2}\.[0-9]{1,3}", fullmatch=True)
SCRAPS = st.lists(st.sampled_from([*NUMBER_PARTS, " m2", "call", "\uff15", "²"]), max_size=5).map("".join)


@settings(max_examples=200)
@given(
    cells=st.lists(AMOUNTS | SCRAPS, min_size=1, max_size=4),
    stated=st.sampled_from([None, None, "point", "comma"]),
    likely=st.sampled_from([None, "comma"]),
)
def test_numbers_read_by_arrow_are_those_read_one_by_one(cells, stated, likely):
    def outcome():
        column = Column(pa.array([cell or None for cell in cells], pa.string()))
        try:
            found = numbers.read_numbers(column, "here", stated=stated, likely=likely, suffixes=["m2"])
        except hci.InputError as error:
            return str(error)
        return repr(found.values.tolist()), found.currencies is None or repr(list(found.currencies))

    def each_its_own_layout(distinct, _):
        return np.arange(len(distinct)), np.arange(len(distinct))

    with mock.patch.multiple(numbers, _layouts=each_its_own_layout, _EXACT_DIGITS=0):
        one_by_one = outcome()
    assert outcome() == one_by_one


@pytest.mark.parametrize("form", ["${:,.2f}".format, lambda price: f"{price:,.2f} €".translate({44: 46, 46: 44})])
def test_many_different_prices_with_signs_and_a_stray_word(form):
    prices = np.random.default_rng(0).lognormal(8, 2, 7_000).round(2)
    found = numbers.read_numbers(Column(pa.array([*map(form, prices), "call"])), "here")
    np.testing.assert_array_equal(found.values, [*prices, np.nan])


def check_both_parsers(path, **options):
    usual = hci.read(path, **options)
    with mock.patch.object(rows, "_ARROW_SEPARATORS", set()):
        by_python = hci.read(path, **options)
    pd.testing.assert_frame_equal(by_python.rows, usual.rows, check_exact=True)
    pd.testing.assert_frame_equal(by_python.rejected, usual.rejected)
    assert (by_python.notes, by_python.warnings) == (usual.notes, usual.warnings)


def test_a_feed_with_faults_is_cleaned_alike_by_both_parsers():
    feed = stones().astype(str)
    feed.loc[feed.index[5:8], "price"] = ["call", "", "1,200"]
    feed.loc[feed.index[9], "clarity"] = "??"
    feed.loc[feed.index[700], "location"] = "two\nlines"
    lines = pd.concat([feed, feed[:3]]).to_csv(index=False).splitlines(keepends=True)
    lines[900:900] = ["\n", ",,,,,,,,,,\n", "X1,1.0,G\n", ',"Sub-total",5,,,,,,,,9\n', lines[1].replace("\n", ",5\n")]
    Path("feed.csv").write_text("Stock list\n" + "".join(lines) + "Total,5,,,,,,,,,9\n")
    check_both_parsers("feed.csv")


def test_real_files_are_cleaned_alike_by_both_parsers(real_data):
    homes = Path(__file__).parents[2] / "models/homes.toml"
    check_both_parsers(real_data / "collectables/seattle_sales.csv", market=homes)
    for name in ("trade/polygon_2015.csv", "art/agraart_poland.csv"):
        check_both_parsers(real_data / name)


def test_a_side_file_passes_on_its_guessed_encoding():
    text = "artist,weight\nJoan Miró,1\nPaul Cézanne,2\n"
    for encoding, codes in (("utf-8", []), ("cp1252", ["encoding"])):
        Path("weights.csv").write_text(text, encoding)
        assert [finding.code for finding in read_side_file("weights.csv", "weights", ["artist"]).findings] == codes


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
