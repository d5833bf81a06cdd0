"""Damage to a simulated week is called for review, and the sound week is not."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hci
from hci.review.digest import Digest
from hci.simulation.damage import DAMAGES
from tests.stones import baseline as trained
from tests.stones import stones

WEEK, NEXT, LAST = "2025-01-13", "2025-01-20", "2025-01-27"
baseline = cache(trained)


def score(weeks, **options):
    return hci.score(baseline(), weeks, interval="normal", jobs=1, **options)


def reviews(series, period=WEEK):
    return {f.code: f for f in series.findings if f.severity == "review" and f.period == period}


def sticky_week():
    """As on a real list, most stones that stay keep their price."""
    later = stones(1)
    return later.assign(price=later["id"].map(stones().set_index("id")["price"]).fillna(later["price"]))


def times(rows, factor):
    return rows.assign(price=rows["price"] * factor)


@pytest.mark.parametrize(
    ("damage", "size", "code"),
    [
        ("salted", 20, "influential-rows"),
        ("cut_short", 0.5, "row-count"),
        ("cut_short", 0.05, "price-range"),
        ("unreadable", 0.4, "left-out"),
        ("lab_grown", 0.05, "ratio-tail"),
        ("lab_grown", 0.5, "ratio-scatter"),
        ("per_carat", 0.25, "ratio-tail"),
        ("per_carat", 1, "ratio-slope"),
        ("other_currency", 0.08, "uniform-move"),
        ("other_currency", 0.6, "changed-unit"),
        ("dearer_arrivals", 0.15, "matched-items"),
    ],
)
def test_each_damage_is_named(damage, size, code):
    series = score({WEEK: DAMAGES[damage](sticky_week(), size)}, price_is="total")
    found = reviews(series)[code]
    assert series.rows["status"][0].startswith("review: ")
    assert found.figures["could_move"] > 0.0025
    assert found.advice


def test_sound_weeks_a_real_fall_and_a_change_of_mix_pass():
    random, later = np.random.default_rng(0), stones(2)
    fallen = times(later, 0.9 * random.lognormal(0, 0.01, len(later)))
    finer = fallen[random.random(len(later)) < np.where(later["colour"].isin(list("DEF")), 1, 0.6)]
    series = score({"2025-01-06": stones(), WEEK: sticky_week(), NEXT: stones(2), LAST: finer})
    assert list(series.rows["status"]) == ["ok"] * 4
    assert series.rows["index"].iloc[-1] < 920


def test_the_planted_rows_are_listed_with_about_their_pull():
    rows = sticky_week()
    sound, salted = score({WEEK: rows}), score({WEEK: DAMAGES["salted"](rows, 8)})
    found = reviews(salted)["influential-rows"]
    assert set(range(len(rows) + 1, len(rows) + 9)) <= set(found.rows[WEEK])
    assert found.figures["could_move"] == pytest.approx(salted.rows["index"][0] / sound.rows["index"][0] - 1, rel=0.25)


def test_one_location_that_moves_alone_is_named():
    rows = sticky_week()
    found = reviews(score({WEEK: times(rows, np.where(rows["location"] == "USA", 1.15, 1))}))["influential-seller"]
    assert (found.figures["field"], found.figures["value"]) == ("location", "USA")
    assert found.figures["gap"] == pytest.approx(np.log(1.15), abs=0.02)


def test_a_column_that_has_emptied_is_named():
    rows = sticky_week()
    found = reviews(score({WEEK: rows.assign(cut=rows["cut"].mask(rows.index % 3 > 0))}))
    assert [f.figures.get("field") for f in found.values() if f.code == "empty-cells"] == ["cut"]


def test_items_that_the_baseline_cannot_price_stay_a_review_however_long_they_last():
    rows = sticky_week().astype({"shape": str})
    rows.loc[rows.index % 3 == 0, "shape"] = "Kite"
    found = reviews(score({WEEK: rows}))
    assert len(found["many-unseen"].rows[WEEK]) == 2000
    assert "warning: unseen" in score({WEEK: rows[rows["shape"].ne("Kite") | (rows.index < 600)]}).rows["status"][0]


@pytest.mark.parametrize("ids", [True, False])
def test_an_earlier_file_under_a_new_date_is_stale_in_any_order_of_rows(ids):
    weeks = {WEEK: stones(1), NEXT: stones(2), LAST: stones(1).sample(frac=1, random_state=0)}
    series = score({week: rows if ids else rows.drop(columns="id") for week, rows in weeks.items()})
    assert list(series.rows["status"]) == ["ok", "ok", f"review: same rows as {WEEK}"]


def test_the_baselines_file_is_stale_under_any_date_but_its_own():
    edited = stones()
    edited.loc[0, "price"] += 1
    assert list(score({"2025-01-06": stones()}).rows["status"]) == ["ok"]
    assert "stale" in reviews(score({WEEK: stones()}))
    assert "stale" in reviews(score({WEEK: edited[:-3]}))


def in_euros(rows):
    return DAMAGES["other_currency"](rows, 0.08)


def three_weeks():
    rows = sticky_week()
    return {WEEK: in_euros(rows), NEXT: in_euros(rows[100:]), LAST: rows[200:]}


def test_a_fault_that_lasts_is_called_each_week_and_its_cure_is_not():
    series = score(three_weeks())
    assert list(series.has("uniform-move")) == [True, True, False]
    assert series.rows["status"][2] == "ok"
    assert list(series.tables["account"]["against"]) == ["baseline"] * 3


@pytest.mark.parametrize("with_history", [True, False])
def test_weeks_published_one_at_a_time_get_the_verdicts_of_the_weeks_together(with_history):
    weeks, ledger = {WEEK: stones(1), NEXT: stones(1), LAST: in_euros(stones(1)[100:])}, hci.Ledger()
    for week, rows in weeks.items():
        ledger.publish("w", score({week: rows}, history=ledger.history("w") if with_history else None))
    published, together = ledger.read("w"), score(weeks)
    assert list(published.rows["status"]) == list(together.rows["status"])
    assert [list(reviews(published, week)) for week in weeks] == [[], ["stale"], ["uniform-move"]]
    pd.testing.assert_frame_equal(published.tables["account"], together.tables["account"])


def test_an_accepted_week_is_what_the_next_is_judged_against():
    weeks, ledger = three_weeks(), hci.Ledger()
    ledger.publish("w", score({WEEK: weeks[WEEK]}), accept={"uniform-move": "a general discount"})
    ledger.publish("w", score({NEXT: times(weeks[NEXT], np.where(weeks[NEXT].index % 9, 1, 1.01))}))
    assert ledger.read("w").rows["status"][1] == "ok"


def test_the_account_adds_up_and_sets_matched_items_beside_the_index():
    rows = times(stones(), 1.01)[:1500]
    rows = pd.concat([rows, rows[:500].assign(id=lambda new: "new " + new["id"]), rows[:30].assign(id="x", price=0)])
    (row,) = score({WEEK: rows}).tables["account"].to_dict("records")
    assert (row["read"], row["used"], row["left_out"]) == (2030, 2000, 30)
    assert row["reasons"].startswith("30 ")
    assert row["carried_over"] == pytest.approx(75, abs=4)
    assert row["matched_change"] == pytest.approx(1, abs=1e-3)


def test_a_digest_is_small_and_the_same_in_any_order_of_rows():
    rows = stones(1, rows=30_000)
    texts = [score({WEEK: own}).tables["_review"]["digest"][0] for own in (rows, rows[::-1])]
    one, other = map(Digest.from_text, texts)
    assert len(texts[0]) < 70_000
    assert (one.fingerprint, one.spread, one.shapes, one.slope) == (
        other.fingerprint,
        other.spread,
        other.shapes,
        other.slope,
    )
    assert np.array_equal(one.items, other.items)


@pytest.mark.parametrize("ids", [None, "TBA"])
def test_a_file_without_ids_is_matched_by_its_characteristics(ids):
    series = score({WEEK: in_euros(sticky_week()).assign(id=ids)})
    assert "uniform-move" in reviews(series)
    assert series.tables["account"]["carried_over"][0] == pytest.approx(71, abs=4)


def test_stayers_that_slip_against_the_rest_are_seen_through_a_wide_interval():
    found = reviews(score({WEEK: DAMAGES["dearer_arrivals"](sticky_week(), 0.04)}))["matched-items"].figures
    assert 2 < found["could_move"] / found["error"] < 4


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_baseline_of_format_1_is_enough(model):
    folder = Path(__file__).parents[1] / "stored/format-1"
    rows = pd.read_csv(folder / f"{WEEK}.csv")
    sound, half = (hci.score(folder / model, {WEEK: own}) for own in (rows, rows.nsmallest(len(rows) // 2, "price")))
    assert not reviews(sound)
    assert "price-range" in reviews(half)
    assert sound.tables["account"]["carried_over"][0] > 50
