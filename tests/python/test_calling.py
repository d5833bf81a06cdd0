"""What a call from Python adds: warnings, keywords in messages, progress, and results as inputs."""

import inspect
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import hci
from experiments.simulated_auctions import simulate
from tests.conftest import ROOT
from tests.series.made import months, series

STORED = ROOT / "tests/stored/format-1"
DOUBTED = series([100, 150, 101], months(3)).with_findings(
    hci.Finding("jump", "review", "Prices jumped.", "Choose a longer --period.", period="2020-02"),
    hci.Finding("thin", "warning", "Few prices.", period="2020-03"),
    hci.Finding("aside", "note", "Only a note."),
)


@pytest.fixture(autouse=True)
def messages_as_written():
    """In place of the shared fixture, so that these tests see what a user does."""


def refusal(function, *arguments, **keywords):
    with pytest.raises(hci.InputError) as caught:
        function(*arguments, **keywords)
    return str(caught.value)


def test_findings_are_issued_once_at_the_users_line():
    with pytest.warns(hci.FindingWarning) as issued:
        line = hci.deflate(DOUBTED, series([1, 1, 1], months(3))) and inspect.currentframe().f_lineno
    assert [(w.category, w.filename, w.lineno) for w in issued] == [
        (hci.ReviewWarning, __file__, line),
        (hci.FindingWarning, __file__, line),
    ]
    assert str(issued[0].message).startswith("Prices jumped. Choose a longer `period=`.")
    assert pickle.loads(pickle.dumps(issued[0].message)).findings[0].code == "jump"
    with warnings.catch_warnings():
        warnings.simplefilter("error", hci.ReviewWarning)
        with pytest.raises(hci.ReviewWarning):
            hci.change(DOUBTED)


def test_the_command_line_issues_no_python_warning_and_keeps_its_flags(cli):
    DOUBTED.to_frame().to_csv("doubted.csv", index=False)
    with warnings.catch_warnings():
        warnings.simplefilter("error", hci.FindingWarning)
        assert "REVIEW" in cli("series", "rebase", "doubted.csv", "--no-track").err
    assert "--window must be" in cli("series", "smooth", "doubted.csv", "--window", "0").err


def test_errors_name_keywords():
    sales = simulate().head(300)
    assert refusal(hci.time_dummy, sales, period="decade").startswith("`period=` cannot be 'decade'")
    assert refusal(hci.read, sales, since="2021", until="2020") == 'since=2021 is after `until="2020"`. Swap them.'
    two = pd.DataFrame({"date": ["2020"], "a": [1], "b": [2]})
    assert refusal(hci.read_series, two).endswith('Name it with `columns={"index": "HEADER"}`.')
    assert "`force=`" in refusal(hci.Ledger().publish, "name", DOUBTED, force=" ")


def test_users_text_is_never_rewritten():
    pd.DataFrame({"date": ["2020"], "--period": [1], "use --market art": [2]}).to_csv("a --from b.csv", index=False)
    message = refusal(hci.read_series, "a --from b.csv")
    assert message.startswith("a --from b.csv: ")
    assert "date, --period, use --market art." in message
    assert "--column" not in message
    assert "cannot be '--period'" in refusal(hci.resample, DOUBTED, period="--period")


def test_public_functions_are_still_plain_functions():
    for name in hci.__all__:
        assert pickle.loads(pickle.dumps(getattr(hci, name))) is getattr(hci, name)
    assert "centre" in inspect.signature(hci.score).parameters


def test_progress_shows_only_when_asked(capsys):
    hci.score(STORED / "glm", STORED / "2025-01-13.csv")
    assert capsys.readouterr() == ("", "")
    hci.score(STORED / "glm", STORED / "2025-01-13.csv", progress=True)
    assert capsys.readouterr().err.endswith("Scoring: 1 of 1\n")


def test_a_table_already_read_is_diagnosed_as_its_file_is():
    rng = np.random.default_rng(0)
    years, items = rng.integers(2015, 2020, 300), rng.integers(60, size=300)
    prices = np.exp(8 + items / 30 + 0.05 * (years - 2015) + rng.normal(0, 0.1, 300)).round()
    sales = pd.DataFrame({"id": items, "artist": "A. Painter", "date": [f"{y}-06-01" for y in years], "price": prices})
    sales = sales.drop_duplicates(["id", "date"])
    table = hci.read(sales, market="art")
    from_table = hci.diagnose(hci.repeat_sales(table), table, folds=2).tables
    from_frame = hci.diagnose(hci.repeat_sales(sales, market="art"), sales, folds=2).tables
    for name in ("revision", "accuracy"):
        pd.testing.assert_frame_equal(from_table[name], from_frame[name])
