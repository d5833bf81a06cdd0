"""Explanations, missing fields, comparables and the grid."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hci
from tests.conftest import ROOT
from tests.stones import QUICK, baseline, stones
from tests.valuation.markets import FORMULA, MARKET, clock_baseline, clocks
from tests.valuation.test_values import ONE


def test_the_steps_add_up_to_the_value_and_each_is_a_value_itself():
    later, items = stones(1), stones(2)[:30].drop(columns="polish")
    items.loc[3, "carat"] = 500
    steps, valued = hci.explain(baseline(), items, at=later), hci.value(baseline(), items, at=later)["value"]
    sums = steps.groupby("item")["amount"].sum()
    assert sums.index.tolist() == [number for number in range(1, 31) if number != 4]
    np.testing.assert_allclose(sums, valued.dropna(), rtol=1e-12)
    own = hci.explain(baseline(), ONE).set_index("field")
    halfway = own["typical"].iloc[1:].to_dict() | own.loc[["carat", "colour"], "given"].to_dict()
    assert own.loc["colour", "value"] == pytest.approx(hci.value(baseline(), halfway)["value"][0])


def test_what_fields_are_worth_is_what_the_simulation_made_them():
    worth = clock_baseline("glm").worth.set_index(["field", "level"])
    assert worth.loc[("extras", "chime"), "premium"] == pytest.approx(100 * np.expm1(0.2), abs=2.5)
    assert worth.loc[("extras", "key"), "premium"] == pytest.approx(0, abs=2.5)
    assert worth.loc[("state", "Mint"), "premium"] == pytest.approx(100 * np.expm1(0.3), abs=3)
    assert worth.loc[("state", "Mint"), "n"] == (clock_baseline("glm").items()["state"] == "Mint").sum()


@pytest.mark.parametrize("field", ["maker", "state", "extras", "made"])
def test_intervals_keep_their_coverage_when_a_field_is_withheld(field):
    items = clocks(800, seed=3)
    full, less = (hci.value(clock_baseline(), given) for given in (items, items.drop(columns=field)))
    assert set(less["averaged"]) == {field}
    assert less["price"].between(less["lower"], less["upper"]).mean() > 0.92
    assert (less["upper"] / less["lower"]).median() > 1.05 * (full["upper"] / full["lower"]).median()


def test_an_empty_cell_is_not_the_best_grade_unless_a_feed_never_spells_it():
    rows = stones(1)[:200]
    best = rows["fluorescence"] == "None"
    feed = rows.assign(fluorescence=rows["fluorescence"].mask(best))
    assert hci.value(baseline(), feed)["value"].tolist() == hci.value(baseline(), rows)["value"].tolist()
    empty = hci.value(baseline(), feed[best])
    assert empty["value"].tolist() == hci.value(baseline(), rows[best].drop(columns="fluorescence"))["value"].tolist()
    assert empty["value"].sum() < 0.995 * hci.value(baseline(), rows[best])["value"].sum()


def test_a_stated_level_that_is_new_is_not_taken_for_a_missing_one():
    valued = hci.value(baseline(), pd.DataFrame([ONE | {"polish": ""}, ONE | {"polish": "ungraded"}]))
    assert valued["averaged"].tolist() == ["polish", ""]
    assert valued["reason"][1].startswith("polish the baseline never saw")


def test_a_missing_text_is_averaged_too():
    market = hci.load_market(
        {
            "name": "clocks",
            "unit": "height",
            "fields": {"height": {"kind": "number"}, "title": {"kind": "text", "words": True}},
        }
    )
    rows = clocks(700)
    rows = rows.assign(title=rows["state"] + " " + rows["maker"])[["height", "title", "price"]]
    frozen = hci.train(rows[:500], market=market, recipe=QUICK, model="glm")
    valued = hci.value(frozen, rows[500:].drop(columns="title"))
    assert valued["price"].between(valued["lower"], valued["upper"]).mean() > 0.9
    assert hci.explain(frozen, rows[500:501])["amount"].sum() == pytest.approx(
        hci.value(frozen, rows[500:501])["value"].item()
    )


def test_comparables_are_distinct_and_dated_and_may_be_later():
    rows = clocks(300)
    again = [
        rows[:1].assign(sold=np.datetime64(f"2025-0{month}-01"), price=rows["price"][0] + month)
        for month in range(1, 6)
    ]
    frozen = hci.train(pd.concat([rows, *again]), market=hci.load_market(MARKET), model="glm")
    found = hci.comparables(frozen, rows[:1], count=5)
    assert found["id"].is_unique
    assert found.loc[0, ["id", "date"]].tolist() == ["C0-0", "2025-05-01"]
    later = stones(2)
    relisted = pd.concat([later, *(later[:1].assign(id=f"copy {number}") for number in range(4))])
    relisted.to_csv("2025-01-20.csv", index=False)
    found = hci.comparables(baseline(), later[:1], at="2025-01-20.csv")
    assert (found["price"] == later["price"][0]).sum() == 1
    assert set(found["date"]) == {"2025-01-20"}


def test_a_cell_of_the_grid_is_the_value_of_its_stone_and_counts_its_listings(cli):
    baseline().save("b")
    grid = cli("grid", "b", "--size", "1-1.49", "--where", "shape=RD", "--format", "csv").frame()
    cell = grid.query("colour == 'G' and clarity == 'VS2'").iloc[0]
    stone = dict(part.split(" ", 1) for part in cell["other_fields"].split(", ")) | {"colour": "G", "clarity": "VS2"}
    assert cell["per_unit"] * float(stone["carat"]) == pytest.approx(hci.value(baseline(), stone)["value"][0])
    band = baseline().items().query("1 <= carat <= 1.49 and shape == 'Round'")
    assert (cell["n"], grid["n"].sum()) == (len(band.query("colour == 'G' and clarity == 'VS2'")), len(band))
    assert f"{cell['per_unit']:,.0f} ({cell['n']})" in cli("grid", "b", "--size", "1-1.49", "--where", "shape=RD").out
    for wrong in (
        ["--size", "big"],
        ["--size", "70-80"],
        ["--down", "carat"],
        ["--where", "shape=Kite"],
        ["--out", "g.doc"],
    ):
        assert cli("grid", "b", *wrong).code == 2


def test_users_text_stays_text_in_excel():
    grid = hci.price_grid(clock_baseline())
    book = openpyxl.load_workbook(hci.write_grid(grid, "grid.xlsx"))
    for sheet in book:
        cells = [cell for row in sheet.iter_rows() for cell in row]
        assert {cell.data_type for cell in cells if cell.value == FORMULA} == {"s"}
        assert pytest.approx(grid["per_unit"][0]) in [cell.value for cell in cells]


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_baseline_of_format_1_works_with_everything(cli, model):
    folder, week = (ROOT / "tests/stored/format-1" / name for name in (model, "2025-01-13.csv"))
    stone = ["--carat", "0.7", "--colour", "G", "--clarity", "VS2"]
    assert "(averaged fields)" in cli("value", folder, *stone, "--explain", "--comparables", 2).out
    assert "colour" in set(cli("value", folder, "--explain", "--format", "csv").frame()["field"])
    assert cli("grid", folder).code == cli("calculator", folder, "--out", "page.html").code == 0
    assert cli("ratio-study", folder).code == (2 if model == "glm" else 0)
    series = hci.score(folder, week)
    assert len(hci.value_collection(folder, pd.read_csv(week)[:5], series).history) == 5
    if model == "boosting":
        assert "Ratio study" in hci.write_report(series, "report.html").read_text()


def test_a_table_that_is_already_read_serves_as_items_and_as_a_snapshot():
    rows, frozen = clocks(200, seed=4), clock_baseline()
    table = hci.read(rows, market=frozen.market)
    assert hci.value(frozen, table, at=table)["value"].tolist() == hci.value(frozen, rows, at=rows)["value"].tolist()
    assert hci.comparables(frozen, table, at=table, count=1)["id"].tolist() == rows["id"].tolist()
