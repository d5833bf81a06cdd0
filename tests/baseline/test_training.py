import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import hci
from hci.baseline.classes import blended_weights, merge_thin
from hci.baseline.cross_fitting import deal_folds
from hci.baseline.recipe import Recipe, load_recipe
from hci.hashing import hash_text, scrambled
from tests.conftest import ROOT
from tests.stones import QUICK, baseline, first, stones


def test_the_papers_weights():
    expected = [0.087378, 0.141338, 0.222412, 0.149977, 0.127117, 0.092295, 0.179483]
    assert blended_weights(np.array([120, 526, 1136, 591, 419, 157, 813.0])) == pytest.approx(expected, abs=5e-7)


@pytest.mark.parametrize(
    ("counts", "groups"),
    [
        ([30, 30], [[0], [1]]),
        ([30, 29], [[0, 1]]),
        ([29, 30, 30], [[0, 1], [2]]),
        ([99, 0, 40], [[0, 1], [2]]),
        ([3, 4], [[0, 1]]),
    ],
)
def test_thin_classes_join_the_lighter_neighbour(counts, groups):
    assert merge_thin(counts, 30) == groups


def test_the_hash_is_fnv_1a_then_splitmix64():
    def splitmix(value):
        value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        value = (value ^ value >> 27) * 0x94D049BB133111EB % 2**64
        return value ^ value >> 31

    published = {"": 0xCBF29CE484222325, "a": 0xAF63DC4C8601EC8C, "FooBar": 0x85944171F73967E8}
    assert hash_text(list(published)).tolist() == [splitmix(value) for value in published.values()]
    assert scrambled(1)[0] == 0xE220A8397B1DCDAF  # SplitMix64's first output from seed 0


def test_a_rare_combination_never_trains_its_own_model_and_a_common_one_trains_all():
    hashes = np.repeat(scrambled(60), [19] * 30 + [20] * 30)
    folds = deal_folds(hashes, np.zeros(len(hashes), np.int32), 5, 20)
    for model in range(5):
        seen = set(hashes[folds.seen_by(model)])
        assert seen >= set(hashes[19 * 30 :])
        assert seen.isdisjoint(hashes[: 19 * 30][folds.fold[: 19 * 30] == model])
        assert set(folds.seen_by(model)).isdisjoint(folds.held_out_of(model))


def test_one_stone_listed_for_many_weeks_is_not_a_common_combination():
    folds = deal_folds(np.repeat(scrambled(1), 25), np.arange(25, dtype=np.int32), 5, 20)
    assert folds.withheld.all()


def test_the_glm_equals_statsmodels():
    rows = stones()[["carat", "colour", "clarity", "shape", "price"]]
    rows["band"] = np.searchsorted([0.5, 1, 2, 3, 4, 5], rows["carat"], side="right")
    peer = smf.glm("np.log(price) ~ np.log(carat) + C(band) + colour + clarity + shape", rows).fit()
    ours = hci.train(rows, recipe=Recipe.model_validate({"model": "glm", "glm": {"penalty": 1e-7}}))
    np.testing.assert_allclose(np.log(hci.value(ours, rows)["value"]), peer.fittedvalues, atol=1e-5)


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_the_printed_error_is_what_new_stones_get(model):
    frozen, later = baseline(model), stones(1)
    new = later[~later["id"].isin(stones()["id"])]
    valued = hci.value(frozen, new, at=later).dropna(subset="value")
    assert 100 * (valued["value"] / valued["price"] - 1).abs().mean() == pytest.approx(frozen.manifest["mape"], rel=0.1)


def test_cross_fitting_removes_the_drift_that_memory_gives_the_papers_recipe():
    from hci.simulation.dealing import real_stones

    pool = real_stones().query("carat < 2").sample(16_000, random_state=0)
    pool["price"] = pool["price"] * np.random.default_rng(0).lognormal(0, 0.2, len(pool))  # more to remember
    recipe = load_recipe(ROOT / "models/paper.toml").model_dump() | {"folds": 2}
    recipe["forest"]["trees"] = 10
    drift = {}
    for method in ("paper", "calibrated"):
        frozen = hci.train(pool[:8000], recipe=Recipe.model_validate(recipe), method=method)
        before, after = hci.score(frozen, [pool[:8000], pool[8000:]]).rows["index"]
        drift[method] = after / before - 1
    assert abs(drift["calibrated"]) < 0.012 < drift["paper"]


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_the_order_of_rows_and_the_cores_do_not_change_the_baseline(model):
    shuffled = stones().sample(frac=1, random_state=1)
    assert hci.train(shuffled, recipe=QUICK, model=model, jobs=1).id == baseline(model).id


@pytest.mark.slow
def test_fresh_processes_agree_whatever_the_hash_seed_and_jobs():
    stones(rows=1500).to_csv("a.csv", index=False)
    stones(1, rows=1500).to_csv("b.csv", index=False)
    Path("quick.toml").write_text("[boosting]\nmax_rounds = 40\n")
    program = (
        "import hci, sys; b = hci.train('a.csv', recipe='quick.toml', jobs={0}); "
        "print(b.id, hci.score(b, 'b.csv', by='shape', jobs={0}).to_frame().to_csv())"
    )
    outputs = [
        subprocess.run(
            [sys.executable, "-c", program.format(n)],
            env=os.environ | {"PYTHONHASHSEED": str(n)},
            capture_output=True,
            check=True,
        )
        for n in (1, 2)
    ]
    assert outputs[0].stdout == outputs[1].stdout
    assert outputs[0].stderr == b""


def test_a_pool_is_priced_at_its_last_date():
    dearer = stones(1).eval("price = price * 1.3")
    pooled = hci.train({"2025-01-13": dearer, "2025-01-06": stones()}, recipe=QUICK, pool=True)
    assert pooled.manifest["label"] == "2025-01-13"
    assert first(hci.score(pooled, dearer))["index"] == pytest.approx(1000, abs=1e-9)
    valued = hci.value(pooled, dearer)
    assert (valued["price"] / valued["value"]).median() == pytest.approx(1, abs=0.02)
    assert pooled.manifest["mape"] < 1.05 * baseline().manifest["mape"]


def test_a_mistyped_price_neither_weighs_its_class_nor_goes_uncounted():
    rows = stones()
    rows.loc[rows["carat"].idxmax(), "price"] *= 1000
    frozen = hci.train(rows, recipe=QUICK)
    assert frozen.scheme.weights == pytest.approx(baseline().scheme.weights, abs=0.02)
    assert (frozen.sources[0].read, frozen.sources[0].kept) == (6000, 5999)


def test_identical_stones_at_one_price_still_train():
    rows = pd.DataFrame({"carat": [1.0] * 40, "colour": "G", "clarity": "VS1", "price": 5000})
    for model in ("boosting", "forest", "glm"):
        row = first(hci.score(hci.train(rows, model=model, recipe=QUICK), rows.assign(price=5500)))
        assert row["index"] == pytest.approx(1100)
        assert np.isnan(row["lower"])
        assert "no interval" in row["status"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "tree"}, "--model cannot be 'tree'"),
        ({"jobs": 0}, "--jobs must be"),
        ({"period": "month"}, "Add --pool"),
    ],
)
def test_options_are_checked_before_the_work(options, message):
    with pytest.raises(hci.InputError, match=message):
        hci.train("absent.csv", **options)


def test_too_few_rows_are_refused():
    with pytest.raises(hci.InputError, match="29 usable rows.*needs 30"):
        hci.train(stones()[:29])


def test_a_misspelt_key_is_named(tmp_path):
    (tmp_path / "r.toml").write_text("modle = 'glm'\n[boosting]\nleafs = 3\n")
    with pytest.raises(hci.InputError, match=r"(?s)(?=.*'modle')(?=.*'boosting\.leafs')"):
        load_recipe("r.toml")


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_the_shipped_recipes_state_the_defaults(model):
    assert load_recipe(ROOT / f"models/{model}.toml") == Recipe(model=model)
