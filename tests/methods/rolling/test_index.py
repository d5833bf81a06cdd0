import numpy as np
import pandas as pd
import pytest

import hci
from hci.methods.rolling.boosting import folds_of
from hci.methods.rolling.choices import choose_period
from hci.series.splicing import splice
from tests.methods.rolling.markets import MARKET, codes, logs, sales

TRUTH = np.array([0, 0.02, 0.05, 0.01, -0.03, 0.0, 0.04, 0.1])


def index(frame, **options):
    return hci.index(frame, **{"market": MARKET, "period": "month", "window": 4, "jobs": 1, **options})


def test_with_few_prices_one_window_is_the_time_dummy_and_says_so():
    frame = sales(TRUTH)
    ours, dummy = index(frame, window=8), hci.time_dummy(frame, market=MARKET, period="month")
    assert ours.rows["index"].to_numpy() == pytest.approx(dummy.rows["index"].to_numpy(), rel=1e-9)
    assert np.diag(ours.covariance) == pytest.approx(np.diag(dummy.covariance), rel=0.35)
    assert "regression-only" in codes(ours)
    assert set(ours.tables["windows"]["model"]) == {"regression"}


@pytest.mark.parametrize("method", ["mean", "movement", "window"])
def test_windows_meet_the_published_series(method):
    frame = sales(TRUTH)
    windows = [
        hci.time_dummy(frame, market=MARKET, period="month", since=f"2020-0{first}", until=f"2020-0{first + 3}")
        for first in range(1, 6)
    ]
    expected = splice([window.rows.set_index("period")["index"] for window in windows], method, "published")
    assert index(frame, splice=method).rows["index"].to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)


def test_boosting_removes_a_shift_in_mix_that_fools_the_regression():
    frame = sales(TRUTH[:5], 400, noise=0.03, drift=0.5, bend=0.2)
    errors = {model: logs(index(frame, window=5, model=model)) - TRUTH[:5] for model in ("boosting", "regression")}
    assert np.abs(errors["regression"]).max() > 0.05
    assert np.abs(errors["boosting"]).max() < 0.4 * np.abs(errors["regression"]).max()


def test_words_count_as_characteristics():
    frame, random = sales(np.zeros(3), 300, noise=0.03), np.random.default_rng(1)
    rare = random.random(len(frame)) < np.repeat([0.2, 0.4, 0.6], 300)
    frame = frame.assign(title=np.where(rare, "signed copy", "plain copy"), price=frame["price"] * (1 + rare))
    market = {**MARKET, "fields": {**MARKET["fields"], "title": {"kind": "text", "words": True}}}
    assert logs(index(frame))[-1] > 0.15
    assert logs(index(frame, market=market))[-1] == pytest.approx(0, abs=0.03)


def test_new_models_count_from_their_second_period():
    frame = sales(np.zeros(6), 200, noise=0.01, models=8)
    month = frame["date"].str[5:7].astype(int)
    new = frame["model"] > "Type D"
    frame = frame.assign(price=frame["price"] * np.where(new, 0.8 ** (month - 4), 1))[~new | (month >= 4)]
    assert logs(index(frame, window=6, first_window=6))[3] > 0.03
    series = index(frame, window=6)
    assert series.settings["first_window"] == 2
    assert logs(series)[:4] == pytest.approx(0, abs=0.01)
    assert logs(series)[-1] < logs(series)[-2] < -0.05
    values = logs(index(frame, splice="movement", window=2))
    assert values[:4] == pytest.approx(0, abs=0.01)
    assert np.diff(values)[3:] == pytest.approx(np.log(0.8) / 2, abs=0.02)


def test_stray_prices_are_bounded_but_a_segments_move_counts_in_full():
    frame = sales(np.zeros(4), 600, noise=0.03, models=20)
    last = frame["date"] >= "2020-04"
    slips = frame.assign(price=frame["price"].mask(last & (frame.index % 200 == 0), frame["price"] * 100))
    assert logs(index(slips, centre="geometric"))[-1] > 0.018
    assert logs(index(slips))[-1] == pytest.approx(0, abs=0.008)
    fallen = last & frame["model"].isin(["Type C", "Type K"])
    crash = frame.assign(price=frame["price"] * np.where(fallen, 0.7, 1))
    assert logs(index(crash))[-1] == pytest.approx(np.log(0.7) * fallen.sum() / last.sum(), abs=0.006)


def test_the_bound_on_stray_prices_adds_no_noise():
    frame = sales(np.zeros(30), 100, noise=0, models=4)
    frame["price"] *= np.exp(0.1 * np.random.default_rng(0).standard_t(3, len(frame)))
    robust, plain = (index(frame, window=30, centre=centre) for centre in ("robust", "geometric"))
    assert logs(robust).std() < 0.9 * logs(plain).std()
    assert np.diff(logs(robust)).std() == pytest.approx(robust.rows["change_se"].mean(), rel=0.3)


def test_value_weights_follow_the_dear_items_and_sub_indices_their_own():
    frame = sales(np.zeros(3), 150, noise=0.01)
    glossy, last = frame["finish"] == "gloss", frame["date"] >= "2020-03"
    frame["price"] *= np.where(glossy, 9, 1) * np.where(glossy & last, 1.2, 1)
    equal, by_value = index(frame, by="finish"), index(frame, weights="value")
    assert logs(equal)[-1] == pytest.approx(np.log(1.2) * glossy[last].mean(), abs=0.01)
    share = frame["price"][glossy & last].sum() / frame["price"][last].sum()
    assert logs(by_value)[-1] == pytest.approx(np.log(1.2) * share, abs=0.01)
    ends = equal.groups.groupby("group")["index"].last()
    assert ends.to_dict() == pytest.approx({"gloss": 120, "matt": 100}, rel=0.01)


def test_an_empty_period_is_skipped_and_an_unlinked_one_has_no_value():
    frame = sales(TRUTH, noise=0.01)
    frame = frame[~frame["date"].str.startswith(("2020-03", "2020-04", "2020-05"))].copy()
    frame.loc[frame["date"].str.startswith("2020-07"), "model"] += " special"
    series = index(frame, window=3, absorb="model")
    assert series.rows["status"].iloc[[2, 6]].str[:10].tolist() == ["no usable ", "not linked"]
    assert logs(series) == pytest.approx(np.where([1, 1, 0, 0, 0, 1, 0, 1], TRUTH, np.nan), abs=0.01, nan_ok=True)


def test_a_single_link_is_flagged_and_has_a_wide_interval():
    frame = sales(np.zeros(2), 30, models=1)
    frame["model"] = [f"Type {name}" for name in [*"AABBCCDDEEFFGGHHIIJJKKLLMMNNOZ", *"PPQQRRSSTTUUVVWWXXYY0011223344"]]
    frame.loc[59, "model"] = "Type Z"
    frame.loc[59, ["finish", "size"]] = frame.loc[29, ["finish", "size"]]
    last = index(frame).rows.iloc[-1]
    assert "review: few comparable prices" in last["status"]
    assert last["upper"] / last["lower"] > 1.3


def test_a_field_that_a_later_file_lacks_is_left_out_of_its_windows_only():
    frame = sales(TRUTH[:6])
    early, late = frame[frame["date"] < "2020-06"], frame[frame["date"] >= "2020-06"].drop(columns="finish")
    series = index([early, late])
    assert series.rows["index"][:5].tolist() == index(early).rows["index"].tolist()
    assert [f.figures["windows"] for f in series.findings if f.code == "field-lacking"] == [["2020-06"]]
    assert logs(series)[-1] == pytest.approx(TRUTH[5], abs=0.07)


def test_an_item_and_a_small_group_each_stay_in_one_fold():
    random = np.random.default_rng(0)
    items = random.integers(2**63, size=900).astype(np.uint64)[random.integers(900, size=2_000)]
    groups = np.where(items % np.uint64(2), 0, items % np.uint64(199) + np.uint64(1)).astype(int)
    folds = pd.Series(folds_of(items, groups))
    assert folds.groupby(items).nunique().max() == 1
    assert folds.groupby(groups).nunique().iloc[0] == 3
    assert (folds.groupby(groups).nunique()[folds.groupby(groups).size() < 30] == 1).all()


@pytest.mark.parametrize(
    ("days", "per_day", "period"), [(400, 5, "month"), (800, 2, "quarter"), (2000, 0.5, "year"), (30, 9, "week")]
)
def test_the_period_is_the_shortest_that_is_busy_enough(days, per_day, period):
    dates = pd.Series(np.datetime64("2020-01-01") + np.linspace(0, days, int(days * per_day)).astype(int))
    assert choose_period(dates)[0] == period


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"window": 1}, "--window"),
        ({"first_window": 6}, "--first-window"),
        ({"weights": "cap"}, "--weights"),
        ({"absorb": "size"}, "--absorb"),
        ({"base": "2019-01"}, "--base"),
        ({"until": "2020-01"}, "one period"),
        ({"save_market": "draft.toml"}, "--save-market"),
    ],
)
def test_bad_options_are_named(options, named):
    with pytest.raises(hci.InputError, match=named):
        index(sales(TRUTH[:4], 10), **options)
