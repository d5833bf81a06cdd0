import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm, zscore

import hci
from experiments.simulated_auctions import simulate, simulate_market
from hci.methods.artists.factors import FACTORS
from hci.methods.artists.hammer_scores import hammer_parts
from tests.methods.artists.lots import steady

NAMES = [f"Artist {letter}" for letter in "ABCDEFGHIJ"]


def by_artist(sales, **options):
    return hci.hammer_scores(sales, **options).set_index("artist").sort_index()


def parts(sales, artist="Artist A", **options):
    return hammer_parts(sales, artist=artist, **options).set_index("part")


def test_a_missing_factor_is_left_out_and_the_others_are_rescaled():
    market = simulate_market(0, years=3)
    weights = dict(zip(FACTORS, (1, 2, 3, 4, 5), strict=True))
    scores = by_artist(market.sales, facts=market.facts.iloc[1:], weights=weights)
    without, whole = scores.iloc[0], scores.iloc[1]
    assert (without["missing"], whole["missing"]) == ("rarity, institutional", "")
    assert without["rests_on"] == "trend, lots_a_year, excess_return"
    for row, total in ((without, 8), (whole, 15)):
        assert row["score"] == pytest.approx(100 * norm.cdf(np.nansum([row[f] * weights[f] for f in FACTORS]) / total))


def test_liquidity_is_the_standardised_count_of_the_last_years_lots():
    sales = simulate(0, years=3)
    counts = sales[sales["date"] > "2010"].groupby("artist").size()
    scores = by_artist(sales)
    expected = np.log1p(counts.reindex(scores.index, fill_value=0)).groupby(scores["segment"]).transform(zscore, ddof=1)
    assert list(scores["liquidity"]) == pytest.approx(list(expected.clip(-3, 3)))


def test_one_segments_liquidity_moves_no_others():
    sales = simulate(0, years=3, unsold=0.2)
    extra = sales[sales["artist"].isin(["Artist 01", "Artist 03"])]
    before, after = by_artist(sales), by_artist(pd.concat([sales, extra, extra.assign(price=np.nan), extra]))
    changed = before["liquidity"] != after["liquidity"]
    assert changed.equals(before["segment"] == "Modern")


@pytest.mark.parametrize("times", [1e3, 1e6, 2e-3])
def test_one_record_sale_cannot_push_momentum_past_its_cap(times):
    sales = simulate(0, years=4)
    record = sales[sales["artist"] == "Artist 01"].tail(1).assign(date="2011-12-28", price=lambda s: s["price"] * times)
    before, after = by_artist(sales)["momentum"], by_artist(pd.concat([sales, record]))["momentum"]
    assert abs(before["Artist 01"]) < 2
    assert after["Artist 01"] == (2 if times > 1 else -2)
    assert after.abs().max() == 2


def test_momentum_discounts_an_artist_who_only_magnifies_the_market():
    sales = steady(NAMES, "2010-01", 84)
    year = sales["date"].str[:4].astype(int) - 2010
    market = np.array([0, 0.5, 0, 0.5, 0, 0.5, 1])[year]
    own = market * np.where(sales["artist"] == "Artist A", 2, 1) + 0.5 * ((sales["artist"] == "Artist B") & (year == 6))
    momentum = by_artist(sales.assign(price=100 * np.exp(own)))["momentum"]
    assert momentum["Artist B"] == 2
    assert abs(momentum["Artist A"]) < 0.5, "A rose just as far as B in the last year"


def test_velocity_is_the_trend_shrunk_where_sales_are_few():
    sales = steady([f"Artist {n}" for n in range(200)], "2010-01", 24)
    month = np.repeat(np.arange(24), 200)
    rising = sales["artist"].isin(["Artist 0", "Artist 1"])
    sales = sales.assign(price=100 * np.exp(0.3 * rising * month / 12))
    sales = sales[(sales["artist"] != "Artist 1") | (month % 8 == 7)]
    spread = 24 * np.var(np.arange(24) / 12)
    assert parts(sales, "Artist 0")["value"]["trend"] == pytest.approx(0.3 * spread / (spread + 4), rel=0.02)
    assert parts(sales, "Artist 1")["value"]["trend"] == pytest.approx(0.3 * (8 / 9) / (8 / 9 + 4), rel=0.02)


def test_selling_larger_works_is_no_velocity():
    sales = simulate(0, years=4, lots_a_year=40, noise=0.1)
    larger = np.where((sales["artist"] == "Artist 01") & (sales["date"] > "2011"), 9, 1)
    changed = sales.assign(area=sales["area"] * larger, price=sales["price"] * larger**0.5)
    before = parts(sales, "Artist 01")["value"]["trend"]
    assert parts(changed, "Artist 01")["value"]["trend"] == pytest.approx(before, abs=0.02)
    assert parts(changed, "Artist 01", without=["area"])["value"]["trend"] > before + 0.3


def test_under_three_percent_circulating_scores_the_maximum_rarity():
    facts = pd.DataFrame({"artist": NAMES[:3], "year": 2000, "known_works": [2001, 2000, 100], "acquisitions": 50})
    sales = steady(NAMES, "2010-01", 24)
    rarity = by_artist(sales, facts=facts)["rarity"]
    assert rarity["Artist A"] == 3
    assert rarity["Artist B"] < 1
    assert list(parts(sales, "Artist C", facts=facts)["value"][["circulation", "held"]]) == [0.6, 0.5]


def test_each_part_of_one_artist_is_shown_or_said_to_be_missing():
    sales = steady(NAMES, "2010-01", 24).assign(bidders=3, days_to_sale=200, guarantee="")
    own = sales.index[sales["artist"] == "Artist A"]
    sales.loc[own[:6], "price"] = np.nan
    sales.loc[own[-2:], ["price", "bidders", "days_to_sale", "guarantee"]] = [500_000, 15, 20, "Yes"]
    sales.loc[sales["artist"] == "Artist J", "bidders"] = -1
    facts = pd.DataFrame({"artist": NAMES[:2], "year": 2001, "gallery_tier": ["I", "IV"], "retrospectives": [4, 0]})
    table = parts(sales, "a, artist", facts=facts)
    expected = {"lots_a_year": 12, "bidders": 4, "days_to_sale": 20, "sell_through": 0.75, "guarantees": 1 / 12}
    assert table["value"][list(expected)].to_dict() == pytest.approx(expected)
    assert list(table["value"][["retrospectives", "gallery_tier"]]) == [2, 1]
    assert table["standardised"]["gallery_tier"] == pytest.approx(0.5**0.5)
    assert list(table["peers"][["bidders", "days_to_sale", "catalogue"]]) == [9, 1, 0]
    assert table["basis"]["circulation"] == "missing: needs the fact known_works"
    factors = table.drop_duplicates("factor")
    assert 100 * norm.cdf((factors["weight"] * factors["factor_score"]).sum()) == pytest.approx(table["score"].iloc[0])


def test_an_artist_alone_in_a_segment_is_average_with_a_warning():
    sales = simulate(0, artists=3, years=3)
    scores = hci.hammer_scores(sales)
    assert scores.set_index("artist")["score"]["Artist 02"] == 50
    assert "1 of 2 segments have a single artist" in scores.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"month": "2010-11"}, "scores from 2010-12 to 2013-04"),
        ({"until": "2010-11"}, "needs 12 months"),
        ({"artist": "Artiste B"}, "Did you mean 'Artist B'"),
        ({"artist": "Artist Z"}, "sold nothing in the 24 months to 2013-04"),
        ({"weights": "best"}, "calibrated, equal"),
        ({"weights": {"speed": 1}}, "cannot be 'speed'"),
        ({"weights": {"velocity": -1, "rarity": 2}}, "from 0 up"),
        ({"high_value": -1}, "--high-value"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(hci.InputError, match=message):
        parts(pd.concat([steady(NAMES[:2], "2010-01", 40), steady(["Artist Z"], "2010-01", 1)]), **options)
