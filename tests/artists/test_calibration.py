from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from experiments.simulated_auctions import simulate_market
from hci.artists.calibration import calibrate, moments
from hci.artists.factors import FACTORS
from hci.artists.scoring import Scorer
from hci.artists.weights import SegmentWeights

ALL = np.ones(5, bool)


def last_weights(driver, seed=0, noise=0.2):
    market = simulate_market(seed, artists=120, years=7, lots_a_year=20, noise=noise, driver=driver)
    series = hci.hammer(market.sales, facts=market.facts, without=["sector"])
    return series.tables["weights"].iloc[-1][list(FACTORS)].astype(float)


@pytest.mark.parametrize("driver", FACTORS)
def test_the_factor_that_drives_prices_gets_the_largest_weight(driver):
    weights = last_weights(driver, noise=0.05)
    assert weights.idxmax() == driver
    assert weights[driver] > 0.25


def test_where_prices_are_noisy_planted_momentum_lifts_both_measures_of_trend():
    assert set(last_weights("momentum").nlargest(2).index) == {"momentum", "velocity"}


@cache
def measured_factors():
    market = simulate_market(0, artists=120, years=6)
    scorer = Scorer(market.sales, market.facts)
    return [scores.factors for scores in scorer.months(scorer.sales.last)][3::3]


@pytest.mark.parametrize("driver", FACTORS)
def test_returns_planted_on_one_measured_factor_single_it_out(driver):
    rng, weights = np.random.default_rng(0), SegmentWeights(["all"], None, ())
    for factors in measured_factors():
        segment = np.zeros(len(factors), np.int64)
        weights.learn(segment, factors, 0.5 * factors[:, FACTORS.index(driver)] + rng.normal(size=len(factors)))
        weights.update(segment, factors, quarter_end=True)
    assert FACTORS[weights.weights[0].argmax()] == driver


@pytest.mark.parametrize("seed", range(2))
def test_with_no_driver_the_weights_stay_near_equal(seed):
    assert np.abs(last_weights(None, seed) - 0.2).max() < 0.06


@given(st.integers(0, 999), st.integers(0, 10**7), st.lists(st.booleans(), min_size=5, max_size=5), st.booleans())
def test_weights_sum_to_one_within_their_bounds(seed, pairs, at_hand, heritage):
    rng, at_hand = np.random.default_rng(seed), np.array(at_hand) | (np.array(FACTORS) == "liquidity")
    factors = rng.normal(size=(50, 5))
    weights = calibrate(moments(factors, factors @ rng.normal(size=5)), pairs, at_hand, heritage)
    assert weights.sum() == pytest.approx(1)
    assert not weights[~at_hand].any()
    assert weights[at_hand].min() >= 0.05 - 1e-9
    assert weights.max() <= 0.6 + 1e-9 or at_hand.sum() == 1
    assert weights[-1] >= 0.3 - 1e-9 or not (heritage and at_hand[-1])


def test_no_allowed_weights_do_better():
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(4000, 5)) + rng.normal(size=(4000, 1))
    returns = factors @ [0.3, -0.2, 0, 0.1, 0] + rng.normal(size=4000)

    def merit(weights):
        return np.corrcoef(factors @ weights, returns)[0, 1] - (0.5 + 60 / 1000**0.5) / 2 * ((weights - 0.2) ** 2).sum()

    best = calibrate(moments(factors, returns), 4000, ALL)
    steps = rng.normal(0, 0.01, (200, 5))
    assert merit(best) > max(merit(best + step - step.mean()) for step in steps)


def test_heritage_and_blue_have_a_higher_institutional_floor():
    weights = SegmentWeights(["H.IDX-HERITAGE", "Blue", "Old Masters", "Blue Rider"], None, ("old masters",))
    weights.update(np.arange(4), np.zeros((4, 5)), quarter_end=True)
    assert list(weights.weights[:, -1]) == pytest.approx([0.3, 0.3, 0.3, 0.2])
