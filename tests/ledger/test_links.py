import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import hci
from hci import InputError, Ledger
from tests.series.made import series, values_of, weeks

W = weeks(6)


def on(baseline, values, periods, parts=None):
    classes = pd.DataFrame({"period": periods, "contribution": 10.0})
    return series(values, periods, parts=parts, baseline={"id": baseline}, tables={"classes": classes})


OLD = on("old", [1000, 1100, 1200], W[:3], {"round": [1000, 900, 800]})
NEW = on("new", [1000, 1050], W[2:4], {"round": [1000, 1100]})


@pytest.fixture
def ledger():
    ledger = Ledger()
    ledger.publish("d", OLD)
    return ledger


@pytest.mark.parametrize("by_name", [True, False])
def test_a_link_has_no_jump_and_later_publishes_are_scaled(ledger, by_name):
    ledger.publish("trial", NEW)
    linked = ledger.link("d", "trial" if by_name else NEW, reason="2025 baseline")
    assert_frame_equal(linked.to_frame(), hci.link(OLD, NEW).to_frame())
    receipt = ledger.publish("d", on("new", [1100], W[4:5], {"round": [1200]}))
    now = ledger.read("d")
    assert values_of(now) == pytest.approx([1000, 1100, 1200, 1260, 1320])
    assert list(now.groups["index"]) == pytest.approx([1000, 900, 800, 880, 960])
    assert list(now.rows["status"]) == ["ok", "ok", "ok", "new definition", "ok"]
    # The value's own error, and those of both definitions at the join.
    reach = np.linalg.norm([1 / 1100, 1 / 1200, 1 / 1000])
    assert now.rows["upper"].iloc[-1] == pytest.approx(1320 * np.exp(reach), rel=1e-8)
    assert list(now.tables["classes"]["contribution"]) == pytest.approx([10, 10, 10, 12, 12])
    assert now.tables["links"][["period", "reason"]].to_numpy().tolist() == [[W[2], "2025 baseline"]]
    assert "1320.00" in receipt.notes[0]
    assert values_of(ledger.read("trial")) == [1000, 1050]

    history = ledger.history("d")
    assert (values_of(history), history.baseline) == ([1000, 1050, 1100], {"id": "new"})
    assert list(history.tables["classes"]["contribution"]) == [10, 10, 10]
    with pytest.raises(InputError, match="baseline is old, not new"):
        ledger.publish("d", on("old", [1300], W[5:]))


def test_values_up_to_the_link_never_change(ledger):
    ledger.link("d", NEW)
    receipt = ledger.publish("d", on("new", [500, 600, 700], W[:3]), force="try")
    assert set(receipt.rows["outcome"]) == {"before the link"}
    assert values_of(ledger.read("d")) == pytest.approx([1000, 1100, 1200, 1260])


def test_links_chain_and_the_same_link_again_changes_nothing(ledger):
    ledger.link("d", on("new", [1000], W[2:3]))
    before = ledger.path.read_bytes()
    assert values_of(ledger.link("d", on("new", [1000], W[2:3]))) == [1000, 1100, 1200]
    assert ledger.path.read_bytes() == before
    ledger.publish("d", on("new", [1050], W[3:4]))
    assert values_of(ledger.link("d", on("third", [1000, 500], W[3:5]))) == pytest.approx([1000, 1100, 1200, 1260, 630])


def test_a_link_at_an_earlier_period_revises_what_follows_it(ledger):
    with pytest.raises(InputError, match=f"has published {W[2]}"):
        ledger.link("d", on("new", [1000], W[1:2]), at=W[1])
    linked = ledger.link("d", on("new", [1000, 1200], W[1:3]), at=W[1])
    assert values_of(linked) == pytest.approx([1000, 1100, 1320])
    assert linked.rows["status"].iloc[-1] == "revised; new definition"


def test_a_link_needs_a_period_in_both(ledger):
    with pytest.raises(InputError, match=f"needs a value for {W[2]} in both"):
        ledger.link("d", on("new", [1000], W[3:4]))
    with pytest.raises(InputError, match="itself"):
        ledger.link("d", "d")
    assert ledger.history("d").baseline == {"id": "old"}
