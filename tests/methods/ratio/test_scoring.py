import numpy as np
import pandas as pd
import pytest

import hci
from tests.stones import QUICK, baseline, first, stones, truth

CENTRES = ["mean", "median", "geometric", "robust"]
INTERVALS = ["bootstrap", "normal", "percentile-t"]


def repriced(rows, factor):
    return rows.assign(price=rows["price"] * factor)


@pytest.mark.parametrize("model", ["boosting", "forest", "glm"])
@pytest.mark.parametrize("centre", CENTRES)
def test_the_baseline_is_1000_and_five_per_cent_more_is_1050(model, centre):
    series = hci.score(baseline(model), [stones(), repriced(stones(), 1.05)], centre=centre, by="colour")
    frame = series.to_frame()
    for column in ("index", "lower", "upper"):
        np.testing.assert_allclose(frame[column], np.where(frame["period"] == "table 1", 1000, 1050), rtol=0, atol=1e-6)


@pytest.mark.parametrize("interval", INTERVALS)
@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize("ids", [True, False])
def test_row_order_changes_not_one_bit(interval, centre, ids):
    rows = stones(1) if ids else stones(1).drop(columns="id")
    one, other = (
        hci.score(baseline(), table, interval=interval, centre=centre, by="shape", draws=200)
        for table in (rows, rows.sample(frac=1, random_state=3))
    )
    pd.testing.assert_frame_equal(one.to_frame(), other.to_frame(), check_exact=True)
    pd.testing.assert_frame_equal(one.tables["mix"], other.tables["mix"], check_exact=True)
    assert first(one)["lower"] < first(one)["index"] < first(one)["upper"]


def test_the_index_follows_the_simulated_truth():
    rows = hci.score(baseline(), [stones(1), stones(2)], level=0.999).rows
    assert (rows["lower"] < [truth(1), truth(2)]).all()
    assert (rows["upper"] > [truth(1), truth(2)]).all()
    assert (rows["upper"] - rows["lower"]).max() < 35


def test_the_papers_method_is_the_weighted_mean_of_raw_ratios_with_squared_weights_in_its_variance():
    frozen, rows = baseline("forest", "paper"), stones(1)
    ratios = rows["price"] / hci.value(frozen, rows)["value"]
    by_class = ratios.groupby(frozen.scheme.classes(np.searchsorted([0.5, 1, 2, 3, 4, 5], rows["carat"], side="right")))
    row, weights = first(hci.score(frozen, rows, interval="normal")), np.array(frozen.scheme.weights)
    assert row["index"] == pytest.approx(1000 * weights @ by_class.mean(), abs=1e-6)
    assert row["upper"] - row["index"] == pytest.approx(1960 * np.sqrt(weights**2 @ by_class.sem() ** 2), rel=0.06)


def test_contributions_add_up_and_a_class_moves_the_index_by_its_weight():
    rows = stones()
    series = hci.score(baseline(), [repriced(rows, np.where(rows["carat"] < 0.5, 0.9, 1)), stones(1)], by="carat")
    assert first(series)["index"] == pytest.approx(1000 - 100 * baseline().scheme.weights[0])
    moves = series.tables["classes"].groupby("period")["contribution"].sum()
    np.testing.assert_allclose(moves, np.diff(series.rows["index"], prepend=1000))
    assert series.groups["index"].iloc[0] == pytest.approx(900)


def test_a_change_of_mix_moves_the_mean_price_and_not_the_index():
    rows = stones()
    better = rows[rows["colour"].isin(list("DEFG"))]
    series = hci.score(baseline(), repriced(better, 1.02))
    mix = series.tables["mix"].iloc[0]
    assert mix["change"] == pytest.approx(100 * (1.02 * better["price"].mean() / rows["price"].mean() - 1))
    assert mix["mix"] > 5
    assert (1 + mix["price"] / 100) * (1 + mix["mix"] / 100) == pytest.approx(1 + mix["change"] / 100)
    assert first(series)["index"] == pytest.approx(1020, abs=12)


def test_a_sub_index_shows_its_own_groups_move():
    rows = stones()
    groups = hci.score(baseline(), repriced(rows, np.where(rows["shape"] == "Oval", 1.08, 1)), by="shape").groups
    np.testing.assert_allclose(groups["index"], np.where(groups["group"] == "Oval", 1080, 1000))


def test_typing_errors_are_listed_but_a_crash_is_not_clipped():
    rows = repriced(stones(), 0.1)
    rows.loc[[10, 20], "price"] *= [10, 0.1]
    series = hci.score(baseline(), rows)
    assert first(series)["index"] == pytest.approx(100, abs=0.05)
    assert series.tables["outliers"]["id"].tolist() == rows["id"][[10, 20]].tolist()
    assert (series.sources[0].read, series.sources[0].kept, first(series)["n"]) == (6000, 5998, 5998)
    assert "unit" in series.warnings[0]
    assert "check the unit" in first(series)["status"]


def thin_weeks():
    rows = stones()
    top = rows["carat"] >= 5
    few = pd.concat([rows[~top], repriced(rows[top][:4], 3)])
    return {
        "2025-01-13": repriced(rows, np.where(top, 1.2, 1)),
        "2025-01-20": repriced(few, 1.1),
        "2025-01-27": repriced(rows[~top], 1.21),
    }


def test_a_thin_class_moves_with_the_others_since_it_was_last_seen():
    series = hci.score(baseline(), thin_weeks())
    start = 1000 + 200 * baseline().scheme.weights[-1]
    np.testing.assert_allclose(series.rows["index"], [start, 1.1 * start, 1.21 * start])
    assert series.rows["status"][0] == "no sampling error: the baseline's items, moved as one"
    assert series.rows["status"][1].startswith("review: most prices moved by exactly +10.0%; imputed: 5 and over")


def test_weeks_one_at_a_time_equal_the_same_weeks_together():
    weeks = thin_weeks() | {"2025-02-03": stones(2)}
    together = hci.score(baseline(), weeks)
    for week, rows in weeks.items():
        hci.Ledger().publish("w", hci.score(baseline(), {week: rows}, history=hci.Ledger().history("w")))
    pd.testing.assert_frame_equal(hci.Ledger().read("w").to_frame(), together.to_frame(), check_exact=True)


def test_a_snapshot_too_thin_for_any_class_has_a_row_but_no_value():
    row = first(hci.score(baseline(), stones()[:4]))
    assert np.isnan(row["index"])
    assert row["status"] == "no class has 5 rows"


def test_pairing_narrows_the_interval_with_ids_or_without():
    def width(rows):
        row = first(hci.score(baseline(), rows))
        return row["upper"] - row["lower"]

    strangers = stones(1).assign(id=lambda rows: "X" + rows["id"])
    assert max(width(stones(1)), width(stones(1).drop(columns="id")), width(stones(1).assign(id="TBA"))) < 0.75 * width(
        strangers
    )


def test_the_error_of_a_change_sees_that_the_stones_are_the_same():
    rows = hci.score(baseline(), [stones(1), repriced(stones(1), 1.001)], interval="normal").rows
    assert rows["change_se"][0] == pytest.approx((rows["upper"] - rows["lower"])[0] / 4000, rel=0.25)
    assert rows["change_se"][1] < 1e-9


@pytest.mark.parametrize(("share", "outcome"), [(0.01, "counted"), (0.03, "warned"), (0.6, "refused")])
def test_levels_that_the_baseline_never_saw(share, outcome):
    rows = stones().astype({"shape": str})
    rows.loc[: share * len(rows) - 1, "shape"] = "Kite"
    if outcome == "refused":
        with pytest.raises(hci.InputError, match="60.0%.*shape the baseline never saw: 'Kite'"):
            hci.score(baseline(), rows)
        return
    series = hci.score(baseline(), rows)
    assert series.sources[0].left_out[0].count == share * len(rows)
    assert bool(series.warnings) == (outcome == "warned")


def test_stones_of_a_size_that_the_baseline_never_saw_are_not_guessed_at():
    frozen = hci.train(stones().query("carat < 1"), recipe=QUICK)
    series = hci.score(frozen, stones())
    assert first(series)["index"] == pytest.approx(1000)
    assert first(series)["n"] == frozen.manifest["rows"]
    assert "unlike any in the baseline" in series.warnings[0]


@pytest.mark.parametrize("change", [lambda rows: rows.drop(columns="polish"), lambda rows: rows.assign(polish="")])
def test_a_column_that_the_baseline_uses_is_required_by_name(change):
    with pytest.raises(hci.InputError, match="polish"):
        hci.score(baseline(), change(stones()))


def test_a_column_that_the_baseline_does_not_use_costs_no_row():
    frozen = hci.train(stones(), recipe=QUICK, without=["polish"])
    assert first(hci.score(frozen, stones().assign(polish="???x")))["n"] == 6000


def test_another_currency_is_refused_or_converted():
    frozen = hci.train(stones().assign(currency="USD"), recipe=QUICK, model="glm")
    euros = {"2020-04-02": repriced(stones(), 1 / 1.0906).assign(currency="EUR")}  # the ECB's rate that day
    with pytest.raises(hci.InputError, match="--currency USD"):
        hci.score(frozen, euros)
    assert first(hci.score(frozen, euros, currency="USD"))["index"] == pytest.approx(1000)


def test_how_the_baselines_file_was_explained_holds_for_later_ones():
    feed = stones().eval("price = price / carat").rename(columns={"colour": "Hue"}).assign(**{"Disc %": -30})
    frozen = hci.train(feed, recipe=QUICK, model="glm", price_is="per-unit", columns={"colour": "Hue"})
    assert first(hci.score(frozen, feed))["index"] == pytest.approx(1000)


def test_snapshots_are_put_in_time_order_and_none_twice():
    series = hci.score(baseline(), {"b_2025-02-03": stones(1), "z_2025-01-06": stones()})
    assert series.rows["period"].tolist() == ["2025-01-06", "2025-02-03"]
    with pytest.raises(hci.InputError, match="both the snapshot 2025-02-03"):
        hci.score(baseline(), {"a_2025-02-03": stones(), "b_20250203": stones()})


def test_dated_rows_split_by_period_equal_the_same_rows_as_files():
    rows = pd.concat([stones(1).assign(date="2025-01-31"), stones(2).assign(date="2025-03-01")])
    split = hci.score(baseline(), rows, period="month").rows
    files = hci.score(baseline(), {"2025-01": stones(1), "2025-03": stones(2)}).rows
    pd.testing.assert_frame_equal(split.drop(index=1).reset_index(drop=True), files)
    assert split.loc[1, ["period", "n", "status"]].tolist() == ["2025-02", 0, "no rows"]


@pytest.mark.parametrize(
    "options",
    [{"level": 95}, {"interval": "bca"}, {"centre": "mode"}, {"by": "color"}, {"draws": 3}, {"period": "decade"}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(hci.InputError, match=f"--{next(iter(options))}"):
        hci.score(baseline(), stones(), **options)


def test_new_levels_can_fall_back_on_like_items_and_the_status_says_so():
    rows = stones(1).astype({"shape": str})
    rows.loc[rows.index[rows["shape"] == "Pear"][:200], "shape"] = "Kite"
    plain, kept = (hci.score(baseline(), rows, interval="normal", fall_back=fields) for fields in ((), "shape"))
    assert (first(plain)["n"], first(kept)["n"]) == (5800, 6000)
    assert "priced from similar items" in first(kept)["status"]
    assert kept.settings["fall_back"] == ["shape"]
    assert "fall_back" not in plain.settings
