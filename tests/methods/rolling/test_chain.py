import numpy as np
import pytest

from hci.design import indicators
from hci.hashing import scrambled
from hci.methods.regression.identification import by_chains
from hci.methods.regression.least_squares import least_squares
from hci.methods.rolling.chain import BUCKETS, Window, chained, spans, steps_of, window_of


def chain(windows, labels, splice):
    steps = []
    for window in windows:
        steps += steps_of(window, {step.period for step in steps}, splice)
    return chained(steps, labels)


@pytest.mark.parametrize(("splice", "end"), [("movement", 1.33056), ("window", 1.33848), ("mean", 1.306793)])
def test_the_splices_have_their_textbook_values(splice, end):
    changes = [(1.1, 0.9, 1.2), (0.8, 1.3, 1.4), (1.3, 1.3, 0.8)]
    windows = [
        Window(span, np.log(np.cumprod([1, *own])), np.zeros(4, int), np.zeros((4, BUCKETS)), np.ones(4))
        for span, own in zip(spans("abcdef", 4), changes, strict=True)
    ]
    assert np.exp(chain(windows, "abcdef", splice).values[-1]) == pytest.approx(end, abs=1e-6)


@pytest.mark.parametrize("staying", [0, 450])
def test_the_variance_at_the_far_end_is_the_true_one(staying):
    """Makers come and go, so each join adds error. Items that stay keep their noise, which takes error away."""
    random, labels, claimed = np.random.default_rng(0), "abcdefgh", []
    periods = np.repeat(np.arange(8), 500)
    items = np.tile(np.arange(500), 8) + (500 - staying) * periods
    makers = items % 9 if staying else random.integers(6, size=4_000) + 3 * periods
    for draw in range(5):
        noise, windows, levels = random.normal(size=4_000)[items], [], np.zeros((8, 4_000))
        for first, span in enumerate(spans(labels, 4)):
            own = slice(500 * first, 500 * first + 2_000)
            places, groups = periods[own] - first, np.unique(makers[own], return_inverse=True)[1]
            fit = least_squares(indicators(places, 4), noise[own], by_chains, groups=groups)
            windows.append(window_of(fit, span, places, scrambled(20_000)[items[own] + 4_000 * draw]))
            # The same chain as weights on the rows, from a dense regression.
            effects = np.zeros((4, 4_000))
            effects[1:, own] = np.linalg.pinv(np.hstack([np.eye(4)[places, 1:], np.eye(groups.max() + 1)[groups]]))[:3]
            joined = effects + (levels[first : first + 3] - effects[:3]).mean(axis=0)
            levels[first + 3 * bool(first) : first + 4] = joined[3:] if first else effects
        result = chain(windows, labels, "mean")
        assert result.values == pytest.approx(levels @ noise, abs=1e-9)
        claimed.append(result.covariance[-1, -1])
    true = np.sum(np.bincount(items, levels[-1]) ** 2)
    assert np.mean(claimed) == pytest.approx(true, rel=0.15)
    assert true < 0.8 * np.sum(levels[-1] ** 2) if staying else true > 1.5 * 2 / 500
