"""What the report says of reviews, of the account, and of a forecast that failed its test."""

import numpy as np
import pytest

import hci
from hci.findings import Finding
from hci.report.writer import compose
from tests.ledger.sales import FIRST, LATER, release
from tests.report.samples import HOSTILE
from tests.report.test_report import text_of
from tests.series.made import series

DOUBT = Finding("odd", "review", "2022: the prices look odd.", "Use --this.", "odd prices", "2022")


def test_an_open_review_comes_before_the_figures():
    document = compose(release(FIRST + LATER).with_findings(DOUBT), {}, None, 4)
    assert document.sections[0].blocks[1].text.endswith("would start from a value that needs review.")
    assert document.headline.endswith("This value needs review before it is used.")
    first = document.opening[0]
    assert (first.tone, first.text) == ("review", "Needs review, 2022: Odd prices. The prices look odd.")


@pytest.mark.parametrize("out", ["report.html", "report.pdf"])
def test_an_acceptance_and_the_account_are_shown(out):
    made = release(FIRST + LATER).with_findings(DOUBT)
    hci.Ledger().publish("homes", made, accept={"odd": HOSTILE}, person="the analyst")
    text = text_of(hci.write_report("homes", out, horizon=0))
    assert text.count("".join(HOSTILE.split())) == 2  # at the top, and in the list
    assert "Acceptedbytheanalyst" in text
    assert "needsreview" not in text.lower()
    assert "Theaccountbyperiod" in text


def test_a_forecast_that_lost_to_no_change_is_left_out():
    steps = {"lost": np.repeat([10, -10, 10, -10], [10, 2, 2, 2]), "won": np.tile([9, 11], 8)}
    said = {}
    for name, own in steps.items():
        blocks = compose(series(1000 + own.cumsum()), {}, None, 4).sections[0].blocks
        said[name] = (" ".join(b.text for b in blocks if b.kind == "text"), [line.label for line in blocks[0].lines])
    assert 'did worse than "no change"' in said["lost"][0]
    assert "forecasts" in said["won"][0]
    assert [any("Forecast" in label for label in labels) for _, labels in said.values()] == [False, True]
