import numpy as np
import pytest
from scipy import stats

from hci.hashing import BUCKETS
from hci.methods.ratio.intervals import bounds
from hci.methods.ratio.levels import estimate, summarise

SEED = np.uint64(1)


def interval(now, base, centre, kind, buckets=None, draws=400):
    buckets = buckets or (np.arange(len(now)), np.arange(len(base if base is not None else [])) + len(now))
    samples = [
        values if values is None else summarise(values, own.astype(np.uint16), centre)
        for values, own in zip((now, base), buckets, strict=True)
    ]
    return bounds([estimate(*samples, centre, kind, draws, SEED)], [1.0], kind, 0.95)


def test_the_normal_interval_of_one_sample_is_students():
    ratios = np.random.default_rng(0).lognormal(0, 0.1, 12)
    assert interval(ratios, None, "mean", "normal") == pytest.approx(stats.ttest_1samp(ratios, 1).confidence_interval())


@pytest.mark.parametrize(
    ("centre", "statistic"), [("mean", np.mean), ("median", np.median), ("geometric", stats.gmean)]
)
def test_the_paired_bootstrap_agrees_with_scipy(centre, statistic):
    random = np.random.default_rng(1)
    base = random.lognormal(0, 0.2, 600)
    now = base * random.lognormal(0.02, 0.05, 600)
    peer = stats.bootstrap(
        (now, base),
        lambda a, b, axis: statistic(a, axis=axis) / statistic(b, axis=axis),
        paired=True,
        method="percentile",
        rng=0,
    ).confidence_interval
    ours = interval(now, base, centre, "bootstrap", (np.arange(600), np.arange(600)), draws=10_000)
    assert ours == pytest.approx(peer, abs=0.04 * (peer.high - peer.low))


@pytest.mark.parametrize("kind", ["bootstrap", "normal", "percentile-t"])
@pytest.mark.parametrize("centre", ["mean", "median", "geometric"])
@pytest.mark.parametrize(("size", "stay"), [(200, 0), (200, 120), (12, 0)])
def test_95_per_cent_intervals_hold_the_truth(kind, centre, size, stay):
    random, held = np.random.default_rng(2), []
    for _ in range(300):
        ratios, buckets = random.lognormal(0, 0.12, 200 + size), random.integers(0, BUCKETS, 200 + size)
        later = slice(200 - stay, 200 - stay + size)
        lower, upper = interval(
            1.1 * ratios[later], ratios[:200], centre, kind, (buckets[later], buckets[:200]), draws=200
        )
        held.append(lower <= 1.1 <= upper)
    assert 0.91 <= np.mean(held) <= 0.99
