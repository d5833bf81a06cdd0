import numpy as np
import pytest
from statsmodels.robust.norms import HuberT, estimate_location

import hci
from hci.hashing import BUCKETS
from hci.methods.ratio import huber
from hci.methods.ratio.intervals import bounds
from hci.methods.ratio.levels import estimate, summarise
from hci.simulation.damage import salted
from tests.stones import baseline, first, stones


def test_the_location_is_statsmodels():
    values = np.random.default_rng(0).standard_t(2, 501) + np.where(np.arange(501) < 50, 9, 0)
    cut = huber.cut_of(values)
    theirs = estimate_location(values, cut / huber.TUNING, HuberT(huber.TUNING), maxiter=500, tol=1e-13)
    assert huber.location(values, cut) == pytest.approx(theirs, abs=1e-10)
    assert huber.pseudo_values(values, cut).mean() == pytest.approx(theirs, abs=1e-10)


@pytest.mark.parametrize("interval", ["normal", "bootstrap"])
def test_its_interval_covers_the_truth_under_heavy_tails(interval):
    random, covered = np.random.default_rng(1), []
    for seed in range(400):
        ratios, buckets = (
            np.exp(0.05 * random.standard_t(2, (2, 100))),
            random.integers(0, BUCKETS, (2, 100), np.uint16),
        )
        base = summarise(ratios[0], buckets[0], "robust")
        level = estimate(
            summarise(1.1 * ratios[1], buckets[1], "robust", base), base, "robust", interval, 200, np.uint64(seed)
        )
        lower, upper = bounds([level], [1], interval, 0.95)
        covered.append(lower < 1.1 < upper)
    assert 0.92 < np.mean(covered) < 0.98


def test_planted_stones_move_it_far_less_than_the_mean():
    def moved(centre):
        sound, bad = (
            first(hci.score(baseline(), rows, centre=centre))["index"] for rows in (stones(1), salted(stones(1), 5))
        )
        return bad / sound - 1

    assert 0 < moved("robust") < moved("mean") / 10


def test_an_interval_with_no_width_says_so_in_every_group_but_not_at_the_baseline():
    rows = stones()
    frame = hci.score(
        baseline(), {"2025-01-06": rows, "2025-01-13": rows.assign(price=1.01 * rows["price"])}, by="class"
    ).to_frame()
    assert set(frame["status"][frame["period"] == "2025-01-06"]) == {"ok"}
    assert frame["status"][frame["period"] == "2025-01-13"].str.startswith("no sampling error").all()
