"""Cutting the data at any month leaves everything earlier as it was."""

from functools import cache

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import hci
from experiments.simulated_auctions import simulate_market
from tests.methods.artists.lots import months


@cache
def records(seed):
    """A market in which the future differs: artists, media, a segment, unsold lots and facts all arrive late."""
    rng = np.random.default_rng(seed)
    market = simulate_market(seed, artists=30, years=5, lots_a_year=5, driver="liquidity")
    sales, facts = market.sales, market.facts
    late, count = sales["date"] > "2010-08", len(sales)
    sales = sales.assign(
        medium=sales["medium"].mask(late & (rng.random(count) < 0.4), "Oil and collage"),
        sector=sales["sector"].mask(late & (rng.random(count) < 0.2), "Abstract"),
        artist=sales["artist"].mask(late & (rng.random(count) < 0.2), "A newcomer"),
        area=sales["area"].mask(rng.random(count) < 0.2),
        price=sales["price"].mask(late & (rng.random(count) < 0.2)),
        created=rng.integers(1900, 2000, count),
        bidders=rng.integers(1, 9, count),
    )
    facts = pd.concat([facts, facts.assign(acquisitions=rng.integers(50, size=30), gallery_tier=1)], ignore_index=True)
    return sales, facts.assign(year=rng.integers(2006, 2013, len(facts)))


@cache
def whole_hammer(seed):
    sales, facts = records(seed)
    return hci.hammer(sales, facts=facts, top=6)


def cut(seed, month):
    sales, facts = records(seed)
    return sales[sales["date"] < f"{month}-32"], facts[facts["year"].astype(str) + "-12" <= month]


def assert_starts(whole, early):
    known = whole[whole["period"] <= early["period"].max()]
    if "group" in known:
        known = known[known["group"].isin(early["group"])]
    pd.testing.assert_frame_equal(known.reset_index(drop=True), early.reset_index(drop=True), rtol=1e-7, atol=1e-7)


@settings(max_examples=10)
@given(
    st.integers(0, 2), st.sampled_from(months("2009-12", 36)), st.sampled_from(["date", "order"]), st.integers(5, 40)
)
def test_artist_prices_and_their_index(seed, month, weighting, top):
    sales, early = records(seed)[0], cut(seed, month)[0]
    whole, part = (hci.artist_index(own, weighting=weighting, top=top, alpha=0.5) for own in (sales, early))
    assert_starts(whole.rows, part.rows)
    for table in ("moves", "retention") if month > "2009-12" else ():
        assert_starts(whole.tables[table], part.tables[table])
    pd.testing.assert_frame_equal(*(hci.artist_prices(own, month=month, weighting=weighting) for own in (sales, early)))


@settings(max_examples=10)
@given(st.integers(0, 1), st.sampled_from(months("2008-12", 48)))
def test_scores_weights_and_the_hammer_index(seed, month):
    (sales, facts), (early, early_facts) = records(seed), cut(seed, month)
    whole, part = whole_hammer(seed), hci.hammer(early, facts=early_facts, top=6)
    assert_starts(whole.to_frame(), part.to_frame())
    for table in ("weights", "constituents"):
        assert_starts(whole.tables[table], part.tables[table])
    pd.testing.assert_frame_equal(
        hci.hammer_scores(sales, facts=facts, month=month),
        hci.hammer_scores(early, facts=early_facts, month=month),
        rtol=1e-7,
        atol=1e-7,
    )


def test_these_records_are_enough_to_calibrate_on():
    assert whole_hammer(0).tables["weights"]["liquidity"].max() > 0.23
