import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hci
from hci import InputError
from hci.methods.regression.weights import cap_weights
from tests.methods.regression.made import ARTNET_EXAMPLE, planted, quarterly, stones, table, values

NAN = float("nan")


def bounds(series):
    return series.rows[["lower", "upper"]][1:].to_numpy().ravel().tolist()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [247.3177, 154.8040]),
        ({"method": "paper"}, [247.3177, 154.8040]),
        ({"weights": "cap"}, [246.0038, 154.6938]),
        ({"weights": "cap", "method": "paper"}, [246.4834, 155.1025]),
    ],
)
def test_the_papers_example(options, expected):
    assert values(hci.sets(ARTNET_EXAMPLE, base=2000, **options)) == pytest.approx([100, *expected], abs=5e-5)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("corrected", [199.276, 306.942, 122.188, 196.126]), ("paper", [224.107, 272.933, 138.962, 172.452])],
)
def test_the_papers_intervals(method, expected):
    series = hci.sets(ARTNET_EXAMPLE, base=2000, method=method)
    assert bounds(series) == pytest.approx(expected, abs=5e-4)
    assert series.rows.loc[0, ["lower", "upper"]].tolist() == [100, 100]


def test_the_papers_cap_weights():
    weights = cap_weights(
        ARTNET_EXAMPLE["price"].to_numpy(), ARTNET_EXAMPLE["set"].to_numpy(), np.array([0, 1, 1, 1, 2, 2])
    )
    assert weights == pytest.approx([1, 0.313084, 0.313084, 0.373832, 0.428571, 0.571429], abs=5e-7)


ONE_LINK = "review: rests on one linking sale"


def test_the_base_is_the_first_overlap_and_earlier_periods_keep_their_values():
    rows = hci.sets(ARTNET_EXAMPLE).rows
    assert rows["index"].tolist() == pytest.approx([10000 / 247.3177, 100, 100 * 154.8040 / 247.3177], rel=1e-6)
    assert rows["status"][0] == f"{ONE_LINK}; before the base; thin: n = 1"
    assert ["before the base" in status for status in rows["status"]] == [True, False, False]


def test_chosen_sets_start_at_their_own_first_sale():
    rows = hci.sets(ARTNET_EXAMPLE, only_sets="2").rows
    assert rows["period"].tolist() == ["2001", "2002"]
    assert rows["index"].tolist() == pytest.approx([100, 100 * 4 / 6])
    assert hci.sets(ARTNET_EXAMPLE, only_sets=["1", "2"]).rows["index"][0] == 100


@pytest.mark.parametrize("method", ["sets", "repeat_sales"])
@pytest.mark.parametrize(
    ("sales", "expected", "statuses"),
    [
        ("A Q1 100; A Q3 121; B Q3 200; B Q4 220", [100, NAN, 121, 133.1], {1: "no usable prices"}),
        ("A Q1 100; A Q2 110; B Q3 200; B Q4 240", [100, 110, NAN, NAN], {2: "not linked to the base"}),
        (
            "A Q3 121; B Q2 220; A Q1 100; B Q1 200; A Q2 110",
            [100, 110, 121],
            {2: f"{ONE_LINK}; no interval: the items are all alike; thin: n = 1"},
        ),
        (
            "A Q1 100; A Q2 110; B Q3 500",
            [100, 110, NAN],
            {1: f"{ONE_LINK}; too few prices for an interval; thin: n = 1"},
        ),
    ],
)
def test_small_cases(method, sales, expected, statuses):
    rows = getattr(hci, method)(quarterly(sales, "id"), period="quarter", base="2020-Q1").rows
    assert rows["index"].tolist() == pytest.approx(expected, nan_ok=True)
    assert {row: rows["status"][row] for row in statuses} == statuses
    assert rows["lower"].isna().tolist() == (rows.index > 0).tolist()


@pytest.mark.parametrize("weights", ["equal", "cap"])
def test_prices_that_did_not_move_are_exactly_100(weights):
    sales = quarterly("A Q1 0.1; A Q2 0.1; A Q3 0.1; B Q1 7777; B Q2 7777; B Q3 7777")
    assert values(hci.sets(sales, period="quarter", weights=weights)) == [100, 100, 100]


@pytest.mark.parametrize(
    ("sales", "options", "message"),
    [
        ("A Q1 100; A Q1 110", {}, "one period, 2020-Q1"),
        ("A Q1 100; B Q2 110", {}, "no set has more than one price"),
        ("A Q1 100; A Q1 105; B Q2 110; B Q2 115", {}, "nothing comparable has a price in two different periods"),
        ("A Q1 100; A Q3 110", {"base": "2020-Q2"}, "cannot be the base. Try --base 2020-Q1"),
        ("A Q1 100; A Q3 110", {"base": "2020"}, "run from 2020-Q1 to 2020-Q3"),
        ("A Q1 100; A Q3 110", {"only_sets": "Z"}, "no sales of the set 'Z'"),
        ("A Q1 100; A Q3 110", {"weights": "artist"}, "--column artist=HEADER"),
        ("A Q1 100; A Q3 110", {"set_by": "titel"}, "Did you mean 'title'"),
        ("A Q1 100; A Q3 110", {"carry": 12, "weights": "cap"}, "--carry has its own weights"),
        ("A Q1 100; A Q3 110", {"collection": {"A": 1}, "weights": "cap"}, "cannot go with --weights cap"),
        ("A Q1 100; A Q3 110", {"collection": {"A": -1}}, "a weight must be 0 or more"),
        ("A Q1 100; A Q3 110", {"by": "class"}, "classes need a baseline"),
    ],
)
def test_what_cannot_be_measured_is_explained(sales, options, message):
    with pytest.raises(InputError, match=message):
        hci.sets(quarterly(sales), period="quarter", **options)


def test_a_base_in_a_small_chain_points_to_the_large_one():
    series = hci.sets(quarterly("A Q1 1; A Q2 2; B Q3 1; B Q4 2; C Q3 1; C Q4 2"), period="quarter")
    assert "--base 2020-Q3" in series.warnings[0]


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from(["equal", "cap", "artist"]), st.floats(0.5, 2))
def test_row_order_is_nothing_and_one_periods_prices_scale_only_its_value(seed, weights, factor):
    sales = planted(seed, lots=120, sets=15)
    before = hci.sets(sales, base=2000, weights=weights).rows
    changed = sales.assign(price=sales["price"] * np.where(sales["date"] == "2002", factor, 1))
    after = hci.sets(changed.sample(frac=1, random_state=seed), base=2000, weights=weights).rows
    for column in ("index", "lower", "upper"):
        assert after[column].tolist() == pytest.approx((before[column] * [1, 1, factor, 1]).tolist())


def test_change_se_is_the_error_seen_from_the_period_before():
    sales = planted()
    step = hci.sets(sales, base=2002, level=0.682689).rows.iloc[3]
    assert hci.sets(sales, base=2000).rows["change_se"][3] == pytest.approx(
        np.log(step["upper"] / step["index"]), rel=2e-3
    )


TWO_ARTISTS = table(
    "artist,set,date,price; A,a1,2000,1; A,a1,2001,4; A,a2,2000,5; A,a2,2001,20; A,a3,2000,2; A,a3,2001,8; "
    "B,b,2000,9; B,b,2001,9"
)


@pytest.mark.parametrize(
    ("options", "share_of_a"),
    [({}, 3 / 4), ({"weights": "artist"}, 1 / 2), ({"collection": {"a": 1, " B": 4}}, 1 / 5), ({"artists": "a"}, 1)],
)
def test_artists_weights(options, share_of_a):
    assert values(hci.sets(TWO_ARTISTS, **options))[1] == pytest.approx(100 * 4**share_of_a)


def test_side_by_side():
    sales = pd.concat([TWO_ARTISTS, table("artist,set,date,price; B,late,2001,2; B,late,2002,3")])
    groups = hci.sets(sales, by="set", base=2000).groups.set_index(["group", "period"])
    assert groups["index"]["a2"].tolist() == pytest.approx([100, 400, NAN], nan_ok=True)
    assert groups["index"]["late"].tolist() == pytest.approx([NAN, 100, 150], nan_ok=True)
    assert groups["status"]["late", "2001"] == "based at 2001; thin: n = 1"


def test_a_set_that_mixes_artists_is_named():
    series = hci.sets(TWO_ARTISTS.replace({"set": {"b": "a1"}}))
    assert any("mix artists: a1" in warning for warning in series.warnings)


WORKS = table(
    "artist,title,size,date,price; Artist A,Cat & Dog,50 x 40 cm,2000,100; "
    "ARTIST  a,cat and dog.,19.7 x 15.7 in,2001,110; "
    "Artist A,Cat & Dog,200 x 160 cm,2001,9000; Artist A,Untitled,50 x 40 cm,2000,5; "
    "Artist A,UNTITLED,50 x 40 cm,2001,50; "
    "Artist A,Sans titre (1964),50 x 40 cm,2000,5; Artist A,Sans titre (1964),50 x 40 cm,2001,70; "
    "Unknown,Dog,50 x 40 cm,2000,5; Unknown,Dog,50 x 40 cm,2001,90; Artist B,Cat & Dog,50 x 40 cm,2001,7"
)


@pytest.mark.parametrize("set_by", [None, ["artist", "title", "size"]])
def test_sets_from_titles_and_sizes(set_by):
    series = hci.sets(WORKS, set_by=set_by)
    assert values(series) == pytest.approx([100, 110])
    assert [group.count for group in series.sources[0].left_out] == [4, 2, 2]  # untitled, no artist, alone in a set
    assert series.sources[0].read == len(WORKS)


def test_untitled_is_no_set_in_the_users_own_column():
    assert values(hci.sets(quarterly("A Q1 1; A Q2 2; Untitled Q1 1; Untitled Q2 9"), period="quarter")) == [100, 200]


def test_sets_are_written_corrected_and_read_back():
    series = hci.sets(WORKS, write_sets="sets.csv")
    assert values(hci.sets("sets.csv")) == values(series)
    lots = pd.read_csv("sets.csv")
    lots.loc[lots["price"].isin([5, 70]) & lots["title"].str.contains("1964"), "set"] = "mine"
    lots.to_csv("sets.csv", index=False)
    assert values(hci.sets("sets.csv"))[1] == pytest.approx(100 * np.sqrt(1.1 * 14))
    with pytest.raises(InputError, match="is being read"):
        hci.sets("sets.csv", write_sets="sets.csv")


def test_scattered_sets_are_flagged_and_may_be_dropped():
    sound = planted(noise=0.05)
    sales = pd.concat([sound, table("artist,set,date,price; Artist 0,mixed,2000,10; Artist 0,mixed,2001,900")])
    series = hci.sets(sales)
    assert series.tables["sets"].query("flag == 'scattered'")["set"].tolist() == ["mixed"]
    assert "1 of 61 sets" in series.warnings[0]
    assert values(hci.sets(sales, drop_scattered=True)) == pytest.approx(values(hci.sets(sound)))


def test_diamond_snapshots_see_through_a_change_of_mix():
    snapshots = {"2025-01-13": stones(2, level=1.05, heavy=0.8), "2025-01-06": stones(1)}
    series = hci.sets(snapshots, by="class")
    assert series.rows["period"].tolist() == [source.period for source in series.sources] == sorted(snapshots)
    assert values(series) == pytest.approx([1000, 1050])
    assert series.groups["index"].tolist() == pytest.approx([1000, 1050] * 2)


def test_diamonds_sets_read_back():
    snapshots = {"2025-01-06": stones(1), "2025-01-13": stones(2, level=1.05)}
    hci.sets(snapshots, write_sets="sets.csv")
    series = hci.sets("sets.csv", period="day")
    assert series.settings["set_by"] == ["set"]
    assert series.rows["index"].dropna().tolist() == pytest.approx([1000, 1050])


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("sets", {"collection": {"Artist 1": 2, "Artist 2": 1}, "base": 2001, "by": "artist", "drop_scattered": True}),
        ("sets", {"carry": 0, "prices_are": "hammer", "flat_premium": 0}),
        ("repeat_sales", {"weights": "case-shiller", "columns": {"id": "set"}, "level": 0.8}),
        ("time_dummy", {"artists": "Artist 3"}),
        ("sector", {"top": 3, "prints": []}),
    ],
)
def test_settings_make_the_series_again(method, options):
    planted().to_csv("sales.csv", index=False)
    series = getattr(hci, method)("sales.csv", **options)
    again = getattr(hci, series.method)(sources="sales.csv", **json.loads(json.dumps(series.settings)))
    pd.testing.assert_frame_equal(again.to_frame(), series.to_frame())
    assert again.settings == series.settings


@pytest.mark.parametrize(("errors", "warned"), [("classical", False), ("robust", False), ("clustered", True)])
def test_intervals_that_rest_on_few_sets_are_doubted(errors, warned):
    warnings = hci.sets(planted(sets=3), errors=errors).warnings
    assert any("2000, 2001, 2002, 2003: in effect fewer than 5" in warning for warning in warnings) == warned
