"""Coverage-guided fuzzing of the readers: any bytes give a table or an InputError, in bounded time.

    python -m experiments.fuzz tables -max_total_time=120 -timeout=10

The first argument is `tables`, `columns` or `cells`, and the others go to libFuzzer. It needs the `fuzz` extra.
"""

import csv
import inspect
import io
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np

from hci.errors import InputError
from hci.files.cells import Column, text_array
from hci.files.currency_formats import currency_in_format
from hci.files.dates import _readings, date_in_name, read_dates
from hci.files.grid import gather, width_rule
from hci.files.money import currency_code, split_currency
from hci.files.numbers import decimal_mark, read_numbers
from hci.files.rows import Layout
from hci.files.sheets import open_sheet
from hci.files.spelling import key, keys_of, tidy

SEEDS = {
    "tables": [
        b'artist,title,date,price\nA,"W, 1",2020-04-02,"$1,635"\n\nSubtotal,,,5\nB,"two\nlines",2/4/20,7,,\nC,x\n',
        b"sep=;\r\nStock list;;\r\nartist;title;price\r\nMir\xf3;a;1.635,50 \x80\r\nA Total;;3\r\n\x1a",
        "artist\tprice\nA\t5\n".encode("utf-16"),
        b'{"artist": "A", "price": 5}\n# note\n{"artist": ["B"], "price": {"a": 1e5}},\n',
        b'{"n": 2, "r": {"lots": [{"artist": "A", "price": 5}, {"artist": null}], "x": [{}]}}',
        b'<?xml version="1.0" encoding="cp1250"?><r><l id="A" price="5"/><l><price currency="GBP">5</price></l></r>',
    ],
    "cells": [
        "1.635,50 €\n2.710,25 €\n(HK$1,200.5)\n0,635\n1,635\n2.5m USD\n1e3\n50 m2\n12万\n5'000.-".encode(),
        "2020-04-02T10:00Z\n25/05/2020\n28 May - 2 June 2017\n2020年4月2日\nQ2 2020\n43923\n2019.9167".encode(),
        '[$£-809]#,##0;[Red]-0\n="007"\nPrice (in HK$)\nNM-\n9.80\nChełmoński'.encode(),
    ],
}
SEEDS["columns"] = SEEDS["cells"]


def tables(data: bytes, scratch: Path) -> None:
    scratch.write_bytes(data)
    with suppress(InputError):
        frame = open_sheet(scratch, known=["artist", "title", "date", "price"]).frame()
        assert frame.index.is_unique
    with suppress(InputError, csv.Error):
        _both_parsers_agree(data.decode(errors="replace"))


def _both_parsers_agree(text: str, width: int = 3) -> None:
    """Whichever lines Arrow takes, the result is that of Python's parser alone."""
    ours = Layout("fuzzed", ",", width, 1, []).read(io.StringIO(text, newline=""), range(width))
    rows = enumerate(csv.reader(io.StringIO(text, newline=""), skipinitialspace=True))
    plain = gather(rows, range(width), width, width_rule([], width))
    for position in range(width):
        assert ours.columns[position].values_by_row() == plain.columns[position].values_by_row()
    assert {why: at.tolist() for why, at in ours.flaws.items()} == {why: at.tolist() for why, at in plain.flaws.items()}


def cells(data: bytes, scratch: Path) -> None:
    """The parsers of one cell, which need no Arrow and so run far more often."""
    texts = data.decode(errors="replace").split("\n")
    assert keys_of(texts) == list(map(key, texts))
    decimal_mark(texts)
    for text in map(tidy, texts):
        currency_code(text), split_currency(text), currency_in_format(text), date_in_name(text, None), _readings(text)


def columns(data: bytes, scratch: Path) -> None:
    texts = data.decode(errors="replace").split("\n")[:12]
    with suppress(InputError):
        read_dates(Column(text_array(texts)), "fuzzed", None)
    # A cell's number does not depend on the cells before it, though those of one layout are parsed only once.
    forward, backward = (
        read_numbers(Column(text_array(order)), "fuzzed", stated="comma", suffixes=["m2"]).values
        for order in (texts, texts[::-1])
    )
    assert np.array_equal(forward, backward[::-1], equal_nan=True)
    assert not np.isinf(forward).any()


TARGETS = {"tables": tables, "columns": columns, "cells": cells}


def main() -> None:
    import atheris

    target, options = sys.argv[1], sys.argv[2:]
    for name, module in list(sys.modules.items()):
        if name.startswith("hci.files."):
            owners = [module, *(own for own in vars(module).values() if isinstance(own, type))]
            for function in (member for owner in owners for member in vars(owner).values()):
                if inspect.isfunction(function) and function.__code__.co_filename == module.__file__:
                    atheris.instrument_func(function)
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(SEEDS[target]):
            (corpus / str(number)).write_bytes(seed)
        arguments = [sys.argv[0], "-max_len=400", "-print_final_stats=1", *options, str(corpus)]
        atheris.Setup(arguments, lambda data: TARGETS[target](data, Path(folder, "input")))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
