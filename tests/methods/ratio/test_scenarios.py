from pathlib import Path

import numpy as np
import pytest

import hci
from tests.stones import QUICK, baseline, stones


def test_the_slumps_floor_under_the_papers_weights():
    rows = stones(rows=12_000)
    frozen = hci.train(rows, model="glm")
    series = hci.scenario(frozen, {"2025-01-06": rows}, scenario="slump", interval="normal")
    assert series.rows["index"].tolist() == pytest.approx([988.565] * 3 + [977.13] * 7 + [988.565] * 3, abs=0.02)
    assert series.rows["period"].iloc[-1] == "2025-03-31"
    assert set(series.rows["status"]) == {"simulated"}


def test_fashion_moves_the_index_by_the_cushions_weighted_share():
    frozen, rows = baseline(), stones()
    classes = frozen.scheme.classes(np.searchsorted([0.5, 1, 2, 3, 4, 5], rows["carat"], side="right"))
    cushions = ((rows["shape"] == "Cushion") + 0.05 * (rows["shape"] == "Round")).groupby(classes).mean()
    series = hci.scenario(frozen, rows, scenario="fashion", by="shape", interval="normal")
    assert series.tables["effect"]["effect"].tolist() == pytest.approx(
        [5 * cushions @ frozen.scheme.weights] * 13, abs=0.05
    )
    counts = series.groups.groupby("group")["n"].first()
    rounds = (rows["shape"] == "Round").sum()
    assert counts["Round"] == rounds - round(0.05 * rounds)


def write(text):
    Path("mine.toml").write_text(f'name = "mine"\nsnapshots = 2\n[[change]]\n{text}')
    return "mine.toml"


def test_a_change_of_mix_alone_moves_nothing():
    path = write('where = { colour = ["d", "E"], carat = { minimum = 0.5 } }\nbecome = { shape = "PS" }')
    assert hci.scenario(baseline(), stones(), scenario=path).rows["index"].tolist() == pytest.approx([1000, 1000])


def test_snapshots_past_the_scenarios_end_are_as_they_are():
    series = hci.scenario(baseline(), [stones(week) for week in range(3)], scenario=write("price = [0.5, 0.8]"))
    assert series.tables["effect"]["effect"].tolist() == pytest.approx([-50, -20, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("prise = 2", "unknown key 'change.0.prise'"),
        ("price = [1.0]", "1 factors for 2 snapshots"),
        ('where = { hue = "D" }', "does not price by 'hue'"),
        ('become = { shape = "Kite" }', "no shape 'Kite'"),
        ('where = { carat = "big" }', "a number takes a range"),
    ],
)
def test_a_bad_scenario_is_explained(text, message):
    with pytest.raises(hci.InputError, match=message):
        hci.scenario(baseline(), stones(), scenario=write(text))


def test_fashion_needs_a_baseline_that_knows_cushions():
    rounds = stones().query("shape == 'Round'")
    with pytest.raises(hci.InputError, match="no shape 'Cushion'"):
        hci.scenario(hci.train(rounds, recipe=QUICK, model="glm"), rounds, scenario="fashion")
