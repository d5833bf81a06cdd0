import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

from hci.markets.market import load_market
from hci.methods.artists.hedonic import characteristics, lot_effects
from hci.methods.artists.kalman import Cells, filter_levels, likeliest_drifts, own_changes


def cells_of(prices):
    """One lot a month for each column."""
    month, member = np.nonzero(~np.isnan(prices))
    return Cells(month.copy(), member.copy(), np.ones(len(month), np.int64), prices[month, member])


def test_one_artists_level_is_statsmodels_local_level():
    prices = np.random.default_rng(0).normal(size=40).cumsum()
    prices[[5, 6, 20]] = np.nan
    found = filter_levels(cells_of(prices[:, None]), np.zeros(1, np.int64), 40, 0.0, 0.3)
    reference = UnobservedComponents(prices, "local level", use_exact_diffuse=True).filter([1.0, 0.3])
    assert found.own == pytest.approx(reference.filtered_state[0][~np.isnan(prices)])


@pytest.mark.parametrize("since", [0, 5, 12, 20, 38])
def test_a_change_in_level_is_statsmodels_smoothed_one(since):
    prices = np.random.default_rng(0).normal(size=40).cumsum()
    prices[[5, 6, 20]] = np.nan
    cells = cells_of(prices[:, None])
    found = filter_levels(cells, np.zeros(1, np.int64), 40, 0.0, 0.3)
    changes = own_changes(found, 0.3, cells.month, np.arange(37) - 1, np.array([36, -1]), since)
    smoothed = UnobservedComponents(prices, "local level", use_exact_diffuse=True).smooth([1.0, 0.3]).smoothed_state[0]
    assert changes == pytest.approx([smoothed[-1] - smoothed[since], np.nan], nan_ok=True)


def test_a_dear_newcomer_does_not_move_the_segment():
    prices = np.column_stack([np.full(12, 5.0), np.r_[np.full(6, np.nan), np.full(6, 15.0)]])
    assert not filter_levels(cells_of(prices), np.zeros(2, np.int64), 12, 0.1, 0.1).segment.any()


def test_the_planted_drifts_are_the_likeliest():
    rng = np.random.default_rng(0)
    levels = rng.normal(0, 0.064**0.5, (200, 1)).cumsum(axis=0) + rng.normal(0, 0.016**0.5, (200, 50)).cumsum(axis=0)
    cells = cells_of(levels + rng.normal(size=levels.shape))
    assert likeliest_drifts(cells, np.zeros(50, np.int64), 200, 0.0) == pytest.approx((0.064, 0.016))


def test_hedonic_effects_are_the_planted_ones_though_dear_artists_paint_large_oils():
    rng, count = np.random.default_rng(0), 4000
    artist, year = rng.integers(20, size=count), np.sort(rng.integers(5, size=count))
    oil, area = rng.random(count) < (artist + 2 * year) / 30, np.exp(rng.normal(artist / 10, 1))
    early, worn = rng.random((2, count)) < 0.3
    lots = pd.DataFrame(
        {
            "medium": np.where(oil, "oil", "colour lithograph"),
            "area": area,
            "created": np.where(early, 1910, 1950) + rng.integers(10, size=count),
            "condition": np.where(worn, "poor", "good"),
        }
    )
    lots.loc[count - 1, "medium"], oil[-1] = "lithograph, in colour", False
    planted = 1.5 * oil + 0.6 * np.log(area) + 0.4 * early - 0.5 * worn
    found = lot_effects(characteristics(lots, load_market("art")), artist, year, (planted + artist + year / 5)[:-1])
    errors = (found - planted) - (found - planted)[:-1].mean()
    assert np.abs(errors[:-1]).max() < 0.03
    assert abs(errors[-1]) < 0.5, "a wording not seen before is priced nearer to a print than to an oil"
