import lightgbm
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.ensemble import RandomForestRegressor

import hci
from hci import compiling
from hci.baseline.coded import Coded, distinct
from hci.baseline.import_trees import from_lightgbm, from_sklearn
from hci.baseline.mask_kernel import MaskKernel
from hci.baseline.model import predict_by_fold
from hci.baseline.recipe import Recipe
from hci.baseline.trainers import Examples, grow_boosted, grow_forest
from hci.baseline.trees import LEAF
from hci.baseline.walk_kernel import WalkKernel
from hci.hashing import hash_text
from tests.stones import QUICK, baseline, stones


def coded(matrix):
    codes, values = zip(*map(distinct, matrix.T), strict=True)
    return Coded(list(codes), list(values), list(range(len(codes))))


def random_problem(seed, columns):
    """Column 0 is a category. Some others have gaps, some are coarse."""
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(400, columns)) * 10.0 ** random.integers(-2, 4, columns)
    matrix[:, 0] = random.integers(0, random.integers(2, 45), 400)
    matrix[:, 1] = np.round(matrix[:, 1] / matrix[:, 1].std(), 1)
    target = (
        np.sin(matrix[:, 0] * 7)
        + np.tanh(matrix[:, 1:] / matrix[:, 1:].std(axis=0)).sum(axis=1)
        + random.normal(size=400)
    )
    matrix[:, 2:][(random.random((400, columns - 2)) < 0.15) & (random.random(columns - 2) < 0.5)] = np.nan
    return matrix, target, random


def awkward_rows(matrix, trees, random):
    """Values on each threshold and one float to either side, and gaps where training had none."""
    rows = matrix[random.integers(0, len(matrix), 900)]
    splits = np.flatnonzero((trees.feature != LEAF) & ~trees.categorical & (np.abs(trees.value) < 1e30))
    for row, node in zip(rows, random.choice(splits, 600) if len(splits) else [], strict=False):
        threshold = trees.value[node]
        near = [threshold, np.nextafter(threshold, np.inf), np.nextafter(threshold, -np.inf), np.float32(threshold)]
        row[trees.feature[node]] = random.choice(near) if abs(threshold) > 1e-30 else 0
    rows[-100:, 1:][random.random((100, matrix.shape[1] - 1)) < 0.4] = np.nan
    return rows


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.integers(3, 12), st.sampled_from([2, 7, 31, 64, 150]), st.sampled_from([1, 63, 64, 70])
)
def test_both_kernels_equal_lightgbm(seed, columns, leaves, rounds):
    matrix, target, random = random_problem(seed, columns)
    parameters = {
        "num_leaves": leaves,
        "min_data_in_leaf": 1,
        "min_data_per_group": 2,
        "cat_smooth": 1,
        "num_threads": 1,
        "verbosity": -1,
    }
    booster = lightgbm.train(parameters, lightgbm.Dataset(matrix, target, categorical_feature=[0]), rounds)
    trees = from_lightgbm(booster)
    rows = awkward_rows(matrix, trees, random)
    rows[:20, 0] = [np.nan, 99] * 10
    walked = WalkKernel(trees).predict(coded(rows))
    assert trees.is_sound(columns)
    np.testing.assert_allclose(walked, booster.predict(rows, num_threads=1), rtol=0, atol=1e-12)
    np.testing.assert_array_equal(trees.walk(rows), walked)
    if leaves <= 64:
        np.testing.assert_array_equal(MaskKernel(trees).predict(coded(rows)), walked)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(3, 8), st.sampled_from([None, 5, 64]))
def test_both_kernels_equal_scikit_learn(seed, columns, leaves):
    matrix, target, random = random_problem(seed, columns)
    ranks = random.permutation(45)

    def ranked(rows):
        return np.column_stack([ranks[rows[:, 0].astype(int)], rows[:, 1:]])

    forest = RandomForestRegressor(5, max_leaf_nodes=leaves, random_state=seed).fit(ranked(matrix), target)
    trees = from_sklearn(forest, {0: ranks})
    rows = awkward_rows(matrix, trees, random)
    assert trees.is_sound(columns)
    np.testing.assert_array_equal(trees.walk(rows), WalkKernel(trees).predict(coded(rows)))
    for kernel in [WalkKernel, MaskKernel] if leaves else [WalkKernel]:
        np.testing.assert_allclose(kernel(trees).predict(coded(rows)), forest.predict(ranked(rows)), rtol=0, atol=1e-12)


def test_a_feature_with_more_thresholds_than_two_bytes_can_rank():
    random = np.random.default_rng(0)
    matrix, rows = random.normal(size=(70_000, 1)), random.normal(size=(1_000, 1))
    forest = RandomForestRegressor(1, bootstrap=False, random_state=0).fit(matrix, np.tanh(matrix[:, 0]))
    trees = from_sklearn(forest)
    assert len(np.unique(trees.value[trees.feature == 0])) > 2**16
    rows[:3, 0] = np.nan, 9, -9
    np.testing.assert_allclose(WalkKernel(trees).predict(coded(rows)), forest.predict(rows), rtol=0, atol=1e-12)


@pytest.fixture(scope="module")
def examples():
    rows = hci.read(stones()).rows
    encoder = baseline().encoder
    categories = [position for position, item in enumerate(encoder.inputs) if item.kind == "category"]
    return Examples(encoder.encode(rows)[0], np.log(rows["price"] / rows["carat"]).to_numpy()), categories


def test_our_own_boosting_freezes_whole_with_blended_inputs(examples):
    seen, categories = examples
    booster = grow_boosted(seen, None, categories, QUICK, 30)
    expected = booster.predict(seen.inputs.matrix(), num_threads=1)
    np.testing.assert_allclose(MaskKernel(from_lightgbm(booster)).predict(seen.inputs), expected, rtol=0, atol=1e-12)


def test_a_forest_keeps_within_its_bound_on_nodes(examples):
    seen, categories = examples
    sizes = {}
    for bound in (10**7, 3_000):
        recipe = Recipe.model_validate({"folds": 3, "forest": {"trees": 4, "max_nodes": bound}})
        sizes[bound] = 3 * len(from_sklearn(*grow_forest(seen, categories, recipe, 1)).feature)
    assert 2_900 < sizes[3_000] <= 3_000 < sizes[10**7]


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
def test_a_few_items_have_the_same_bits_without_numba(model, monkeypatch):
    items, frozen = hci.read(stones(1)[:40]).rows, baseline(model)
    results = []
    for started in (False, True):
        monkeypatch.setattr(compiling, "is_started", lambda started=started: started)
        inputs, hashes = frozen.encoder.encode(items)
        results.append([hashes, hash_text(items["id"]), predict_by_fold(frozen.models, inputs, hashes, 1)])
    for plain, compiled in zip(*results, strict=True):
        np.testing.assert_array_equal(plain, compiled)


@given(st.integers(0, 1000), st.sampled_from([1, 3, 40]))
def test_distinct_rows_give_every_row_back(seed, columns):
    """40 columns of up to 9 values have more combinations than 64 bits can number."""
    random = np.random.default_rng(seed)
    matrix = random.integers(9, size=(60, columns))[random.integers(60, size=200)].astype(float)
    rows, places = coded(matrix).distinct_rows()
    assert len(rows) == len(np.unique(matrix, axis=0))
    np.testing.assert_array_equal(rows.matrix()[places], matrix)
