"""The checks on a method that has no baseline: only a dataset, residuals and a series."""

import numpy as np
import pandas as pd

import hci
from hci.dataset.loading import load_dataset
from hci.review.engine import reviewed


def test_residuals_and_a_dataset_are_enough():
    weeks = {str(week.date): week.rows for week in hci.simulate(rows=1500, snapshots=4)}
    weeks["2025-02-03"] = weeks["2025-01-27"]
    data = load_dataset(weeks)
    residuals = np.random.default_rng(0).normal(0, 0.07, len(data.rows))
    planted = np.arange(10) + data.span(2).start
    residuals[planted] += 2
    rows = pd.DataFrame({"period": data.labels, "index": 1000.0, "lower": 985.0, "upper": 1015.0, "n": 1500})
    series = reviewed(hci.IndexSeries(rows.assign(status="ok"), "sets"), data, residuals)
    found = {(f.code, f.period): f for f in series.findings}
    assert {period for _, period in found} == {"2025-01-20", "2025-02-03"}
    assert set(data.lines[planted]) <= set(found["influential-rows", "2025-01-20"].rows["2025-01-20"])
    assert series.rows["status"].iloc[-1] == "review: same rows as 2025-01-27"
    account = series.tables["account"]
    assert list(account["read"]) == [1500] * 5
    assert 87 < account["carried_over"][1] < 93
