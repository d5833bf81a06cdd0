import numpy as np
import pandas as pd
import pytest

import hci


def test_a_snapshot_has_the_papers_counts_and_values():
    first, second = hci.simulate(rows=78_584, snapshots=2, turnover=0.2)  # a tenth of the paper's
    by_class = first.rows["price"].groupby(np.searchsorted([0.5, 1, 2, 3, 4, 5], first.rows["carat"], side="right"))
    assert by_class.size().tolist() == pytest.approx([32950.6, 28169.6, 13400.1, 2466.1, 871.0, 233.3, 493.7], abs=1)
    assert (by_class.sum() / 1e5).tolist() == pytest.approx([120, 526, 1136, 591, 419, 157, 813], rel=0.005)
    assert second.rows["id"].isin(first.rows["id"]).mean() == pytest.approx(0.8, abs=0.01)
    assert second.rows["id"].is_unique


def test_the_truth_is_what_the_stones_that_stayed_show():
    first, *_, last = hci.simulate(rows=40_000, snapshots=6, turnover=0, seed=4)
    classes = np.searchsorted([0.5, 1, 2, 3, 4, 5], first.rows["carat"], side="right")
    weights = [0.087378, 0.141338, 0.222412, 0.149977, 0.127117, 0.092295, 0.179483]
    assert 1000 * (last.rows["price"] / first.rows["price"]).groupby(classes).mean() @ weights == pytest.approx(
        last.truth, abs=0.6
    )
    assert abs(last.truth - 1000) > 3


def test_the_command_writes_the_same_files_for_the_same_seed(cli):
    for folder in "ab":
        truth = cli("simulate", "--out", folder, "--rows", 200, "--snapshots", 2, "--format", "csv").frame()
    assert truth["period"].tolist() == ["2025-01-06", "2025-01-13"]
    pd.testing.assert_frame_equal(*(pd.read_csv(f"{folder}/snapshots/2025-01-13.csv") for folder in "ab"))
    assert cli("simulate", "--out", "a").code == 2
