import pytest

import hci
from tests.methods.regression.test_official import homes, market

NUMBERS = ["index", "lower", "upper"]


@pytest.mark.slow
def test_a_smoothed_index_published_in_two_steps_is_that_of_one_run_and_verifies():
    sales = homes(8, 30)
    sales.loc[sales["date"].dt.year == 2014, "price"] *= 1.05
    sales[:150].to_csv("early.csv", index=False)
    sales.to_csv("all.csv", index=False)
    options = {"market": market(), "period": "year", "window": 3, "by": "town", "jobs": 1}
    whole, plain = hci.index("all.csv", smooth=True, **options), hci.index("all.csv", **options)
    assert whole.tables["smoothing"]["unsmoothed"].tolist() == plain.rows["index"].tolist()
    assert whole.rows["index"][1:].tolist() != pytest.approx(plain.rows["index"][1:].tolist(), rel=1e-3)

    (ledger := hci.Ledger()).publish("homes", hci.index("early.csv", smooth=True, **options))
    ledger.publish("homes", hci.index("all.csv", history=ledger.history("homes"), **options))
    published = ledger.read("homes")
    assert published.to_frame()[NUMBERS].to_numpy() == pytest.approx(whole.to_frame()[NUMBERS].to_numpy())
    assert published.to_frame()["status"].tolist() == whole.to_frame()["status"].tolist()
    assert published.covariance.to_numpy() == pytest.approx(whole.covariance.to_numpy())
    assert set(ledger.verify("homes")["result"]) == {"confirmed"}
    with pytest.raises(hci.InputError, match="unset, not filtered"):
        hci.index("all.csv", history=plain, smooth=True, **options)


def test_an_index_smoothed_with_later_periods_is_not_published(cli):
    homes().to_csv("sales.csv", index=False)
    outcome = cli("index", "sales.csv", "--smooth-history", "--publish", "homes")
    assert outcome.code == 2
    assert "Publish with --smooth" in outcome.err
