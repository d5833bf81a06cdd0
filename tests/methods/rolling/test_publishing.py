import numpy as np
import pandas as pd
import pytest

import hci
from tests.methods.rolling.markets import MARKET, codes, sales, until

FRAME = sales(np.linspace(0, 0.2, 7), 30)
OPTIONS = {"market": MARKET, "period": "month", "window": 4, "jobs": 1}
LEVELS = ["index", "lower", "upper"]


def test_adding_a_period_fits_one_window_and_equals_the_whole_run():
    ledger, totals = hci.Ledger(), []
    ledger.publish("things", hci.index(until(FRAME, 6), by="finish", **OPTIONS))
    more = hci.index(FRAME, by="finish", history=ledger.history("things"), progress=lambda _, n: totals.append(n))
    ledger.publish("things", more)
    whole, published = hci.index(FRAME, by="finish", **OPTIONS), ledger.read("things")
    assert set(totals) == {1}
    pd.testing.assert_frame_equal(more.to_frame(), whole.to_frame())
    assert published.to_frame()[LEVELS].to_numpy() == pytest.approx(whole.to_frame()[LEVELS].to_numpy())
    assert published.covariance.to_numpy() == pytest.approx(whole.covariance.to_numpy())


def test_sub_indices_can_be_added_to_a_published_series():
    history = hci.index(until(FRAME, 6), **OPTIONS)
    more, whole = (hci.index(FRAME, by="finish", history=own, **OPTIONS) for own in (history, None))
    pd.testing.assert_frame_equal(more.to_frame(), whole.to_frame())


def test_the_latest_periods_are_enough_to_go_on_from():
    history = hci.index(until(FRAME, 6), **OPTIONS)
    more = hci.index(FRAME[FRAME["date"] >= "2020-04"], history=history)
    assert more.rows["index"].tolist() == pytest.approx(hci.index(FRAME, **OPTIONS).rows["index"].tolist())
    assert "short-window" in codes(hci.index(FRAME[FRAME["date"] >= "2020-06"], history=history))
    with pytest.raises(hci.InputError, match="nothing links"):
        hci.index(FRAME[FRAME["date"] >= "2020-07"], history=history)
    with pytest.raises(hci.InputError, match="--window 4, not 5"):
        hci.index(FRAME, history=history, window=5)


def test_a_series_made_without_the_history_is_spliced_on_to_it():
    ledger, first = hci.Ledger(), hci.index(until(FRAME, 6).iloc[::2], **OPTIONS)
    ledger.publish("things", first)
    ledger.publish("things", hci.index(FRAME, **OPTIONS))
    expected = hci.index(FRAME, history=first).rows["index"].tolist()
    assert ledger.read("things").rows["index"].tolist() == pytest.approx(expected)
    assert expected[:6] == first.rows["index"].tolist()


def test_the_command_fixes_its_choices_keeps_its_values_and_can_be_verified(cli):
    def publish(frame, name, *options):
        frame.to_csv(name, index=False)
        return cli("index", name, "--publish", "things", "--format", "csv", "--no-track", "--jobs", 1, *options)

    first = publish(until(FRAME, 3).iloc[5:], "march.csv", "--save-market", "things.toml").frame()
    settings = hci.Ledger().read("things").settings
    assert (settings["period"], settings["window"], settings["first_window"]) == ("month", 13, 3)
    assert hci.load_market("things.toml") == hci.load_market(settings["market"])

    # Left to itself, this file would be split into quarters.
    second = publish(FRAME, "july.csv")
    assert second.frame()[LEVELS][:3].equals(first[LEVELS])
    assert len(second.frame()) == 7
    assert "2020-01 was published with 25 prices, and now has 30" in second.err
    assert hci.Ledger().read("things").settings == settings
    assert set(hci.Ledger().verify("things")["result"]) == {"confirmed"}

    forced = publish(FRAME, "july.csv", "--force", "late sales").frame()
    assert forced["index"][1] != first["index"][1]
    assert hci.Ledger().read("things").rows["index"].tolist() == pytest.approx(forced["index"].tolist())
    assert set(hci.Ledger().verify("things")["result"]) == {"confirmed"}
    assert cli("report", "things", "--out", "things.html").code == 0
