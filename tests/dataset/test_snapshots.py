from pathlib import Path

import pandas as pd
import pytest

import hci
from tests.conftest import ROOT

WEEK = pd.read_csv(ROOT / "tests/stored/format-1/2025-01-13.csv")[:200]
BASELINE = ROOT / "tests/stored/format-1/glm"


def written(names):
    """Each file is 1% dearer than the one before."""
    Path("weeks").mkdir()
    for step, name in enumerate(names):
        WEEK.assign(price=WEEK["price"] * 1.01**step).to_csv(f"weeks/{name}.csv", index=False)
    return [f"weeks/{name}.csv" for name in names]


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        ([f"wk{number}" for number in range(1, 13)], None),
        (["Nov 2024", "Dec 2024", "Jan 2025", "Feb 2025"], None),
        (["week 52 2024", "week 1 2025", "week 10 2025"], None),
        (["30.12.2024", "06.01.2025", "03.02.2025"], ["2024-12-30", "2025-01-06", "2025-02-03"]),
        (["12-30-2024", "01-06-2025", "02-03-2025"], ["2024-12-30", "2025-01-06", "2025-02-03"]),
        (["06.12.2024", "06.01.2025"], None),
    ],
)
def test_snapshots_are_ordered_by_time_and_not_as_text(names, labels):
    files = written(names)
    for series in (hci.score(BASELINE, "weeks", interval="normal"), hci.repeat_sales(files[::-1])):
        assert series.rows["period"].tolist() == (labels or names)
        assert series.rows["index"].pct_change()[1:].tolist() == pytest.approx([0.01] * (len(names) - 1))
    assert hci.train(sorted(files), model="glm", pool=True).manifest["label"] == (labels or names)[-1]


def test_weeks_given_in_order_over_a_new_year_stay_so():
    assert hci.load_dataset(written(["wk51", "wk52", "wk1"])).labels == ["wk51", "wk52", "wk1"]


def test_names_whose_order_hangs_on_day_against_month_are_refused():
    files = written(["06.01.2025", "03.02.2025"])
    with pytest.raises(hci.InputError, match="ambiguous.*--dates day-first"):
        hci.score(BASELINE, files)
    assert hci.load_dataset(files, dates="month-first").labels == ["2025-03-02", "2025-06-01"]


def test_one_table_of_many_weeks_does_not_pass_for_one_period():
    weeks = pd.concat(
        WEEK.assign(date=day, price=WEEK["price"] * rise) for day, rise in [("2025-01-13", 1), ("2025-03-03", 1.1)]
    )
    whole = hci.score(BASELINE, weeks)
    assert whole.has("many-dates").all()
    assert "add --period" in whole.warnings[0]
    assert not hci.score(BASELINE, weeks, period="week").has("many-dates").any()
    delivered = WEEK.assign(date=["2025-01-14", "2025-02-20"] * 100)
    assert [f.period for f in hci.score(BASELINE, delivered).findings if f.code == "many-dates"] == [None]
    assert "many-dates" not in [f.code for f in hci.score(BASELINE, {"2025-01-13": delivered}).findings]
