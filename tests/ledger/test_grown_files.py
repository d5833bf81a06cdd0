"""Verifying values whose sales file has changed since."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import hci
from hci import Ledger
from tests.ledger.sales import FIRST, LATER, MARKET, release, sales

OLD, NEW = sales(FIRST), sales([*FIRST, *LATER, (2020, 2021, 1.4)])[2 * len(FIRST) :]
GROWN = {
    "appended": pd.concat([OLD, NEW]),
    "inserted": pd.concat([OLD[:3], NEW, OLD[3:]]),
    "shuffled": pd.concat([OLD, NEW]).sample(frac=1, random_state=0),
    "a row again": pd.concat([OLD, OLD[1:2]]),
    "another column": pd.concat([OLD, NEW]).assign(remark="x").iloc[:, ::-1],
}


@pytest.mark.parametrize("grown", GROWN)
def test_a_file_that_has_grown_is_confirmed(grown):
    Ledger().publish("homes", release(FIRST))
    GROWN[grown].to_csv("sales.csv", index=False)
    assert list(Ledger().verify("homes")["result"]) == ["confirmed"] * 2


@pytest.mark.parametrize(
    ("damaged", "said"),
    [
        (OLD.replace({"price": {1200: 1201}}), "1 of its rows is altered or gone"),
        (OLD[2:], "2 of its rows are altered or gone"),
        (OLD.drop(columns="size"), "lost its column 'size'"),
    ],
)
def test_a_changed_or_removed_row_is_reported(damaged, said):
    Ledger().publish("homes", release(FIRST))
    pd.concat([damaged, NEW[damaged.columns]]).to_csv("sales.csv", index=False)
    assert Ledger().verify("homes")["result"].str.contains(said).all()


@pytest.mark.parametrize("name", ["sales.parquet", "sales.csv.gz"])
def test_each_release_is_remade_from_its_own_rows_which_are_stored_once(name):
    Path("homes.toml").write_text(MARKET)
    pairs = FIRST + LATER + [(2022, 2023, 1.1), (2021, 2023, 1.2), (2020, 2021, 1.3)]
    for count in (len(FIRST), len(FIRST + LATER), len(pairs)):
        table = sales(pairs[:count])
        table.to_parquet(name) if name.endswith("parquet") else table.to_csv(name, index=False)
        Ledger().publish("homes", hci.repeat_sales(name, market="homes.toml"), revise="never")
    assert list(Ledger().verify("homes")["result"]) == ["confirmed"] * 4
    with closing(sqlite3.connect("hci.db")) as database:
        assert database.execute("SELECT sum(length(content)) FROM row_sets").fetchone() == (8 * len(table),)
