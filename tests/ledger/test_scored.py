"""The ledger with the real scorer, whose thin classes depend on earlier weeks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import hci
from tests.series.made import weeks


def snapshot(week, large):
    """Simulated stones, of which `large` weigh over a carat. Those gain 3% a week, and the rest 1%."""
    rng = np.random.default_rng(week)
    carat = np.r_[rng.uniform(0.3, 0.49, 200), rng.uniform(1, 1.9, large)].round(2)
    price = 4000 * carat**1.7 * np.where(carat < 1, 1.01, 1.03) ** week * rng.lognormal(0, 0.05, len(carat))
    grades = {"colour": rng.choice(list("DEF"), len(carat)), "clarity": "VS1", "cut": "Excellent"}
    pd.DataFrame({"carat": carat, **grades, "price": price.round()}).to_csv(
        file := f"{weeks(4)[week]}.csv", index=False
    )
    return file


def test_weeks_published_one_at_a_time_equal_the_weeks_together_and_verify(cli):
    files = [snapshot(week, large) for week, large in enumerate([100, 100, 2, 100])]
    hci.train(files[0], model="glm").save("baseline")
    options = ("--by", "colour", "--no-track", "--publish")
    assert cli("score", "baseline", *files, *options, "together").code == 0
    for file in files:
        assert cli("score", "baseline", file, *options, "weekly").code == 0
    together, weekly = (hci.Ledger().read(name) for name in ("together", "weekly"))
    assert "imputed" in weekly.rows["status"][2]
    assert weekly.rows["change_se"][1:].notna().all()
    assert_frame_equal(weekly.rows, together.rows, check_exact=True)
    assert_frame_equal(weekly.groups, together.groups, check_exact=True)
    for name in ("classes", "mix"):
        assert_frame_equal(weekly.tables[name], together.tables[name], check_exact=True)

    Path("baseline").rename("moved")
    assert "not checked" in hci.Ledger().verify("weekly")["result"][0]
    assert list(hci.Ledger().verify("weekly", baseline="moved")["result"]) == ["confirmed"] * 4

    hci.train(files[1], model="glm").save("second")
    assert cli("score", "second", files[3], *options, "weekly").code == 2
    assert cli("score", "second", files[3], *options, "trial").code == 0
    assert hci.Ledger().link("weekly", "trial").rows["index"][3] == pytest.approx(together.rows["index"][3])
