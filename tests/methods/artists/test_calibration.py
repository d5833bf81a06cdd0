from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hci
from experiments.simulated_auctions import simulate_market
from hci.methods.artists.calibration import calibrate, moments
from hci.methods.artists.factors import FACTORS
from hci.methods.artists.kalman import changes_since
from hci.methods.artists.parts import following_return
from hci.methods.artists.scoring import Scorer
from hci.methods.artists.weights import SegmentWeights

ALL = np.ones(5, bool)


def last_weights(driver, seed=0):
    market = simulate_market(seed, artists=200, years=10, lots_a_year=24, noise=0.2, driver=driver)
    series = hci.hammer(market.sales, facts=market.facts, without=["sector"])
    return series.tables["weights"].iloc[-1][list(FACTORS)].astype(float)


@pytest.mark.slow
@pytest.mark.parametrize("driver", FACTORS)
def test_the_factor_that_drives_prices_gets_the_largest_weight(driver):
    weights = last_weights(driver)
    assert weights.idxmax() == driver
    assert weights[driver] > 0.25


def test_where_levels_walk_at_random_no_trend_foretells_the_return():
    """Measured from the filtered level alone, the return correlates with both by about 0.06 here."""
    scorer = Scorer(simulate_market(0, artists=600, years=7, lots_a_year=20, noise=0.2).sales, without=["sector"])
    months, found = list(scorer.months(scorer.sales.last)), []
    for then, later in zip(months[12::6], months[24::6], strict=False):
        returns = pd.Series(following_return(scorer.panel, later.levels, then.members, then.month))
        found.append(pd.DataFrame(then.factors, columns=FACTORS)[["velocity", "momentum"]].corrwith(returns))
    assert np.abs(np.mean(found, axis=0)).max() < 0.025


@given(st.integers(0, 999))
def test_the_change_since_a_month_is_the_normal_distributions_conditional_mean(seed):
    rng = np.random.default_rng(seed)
    month, residual, doubt, drift = np.sort(rng.integers(1, 13, 6)), rng.normal(size=6), rng.uniform(0, 9), 0.05
    among = doubt + drift * np.minimum.outer(month, month) + np.eye(6)
    expected = drift * month @ np.linalg.solve(among, residual - 0.3)
    found = changes_since(0, np.array([0.3, 0.3]), np.array([doubt, 1.0]), drift, month, np.zeros(6, int), residual)
    assert found[0] == pytest.approx(expected)
    assert np.isnan(found[1])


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


@pytest.mark.slow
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
