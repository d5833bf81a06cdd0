"""A new fit that revises a published period."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hci
from hci import InputError, Ledger
from hci.report.writer import compose
from tests.ledger.sales import FIRST, LATER, release
from tests.series.made import series, values_of

YEARS = ["2020", "2021", "2022"]


@pytest.fixture
def ledger():
    Ledger().publish("homes", release(FIRST))
    return Ledger()


def test_a_movement_splice_continues_from_the_published_value(ledger, cli):
    fit = release(FIRST + LATER)
    run = cli(
        "repeat-sales",
        "sales.csv",
        "--market",
        "homes.toml",
        "--no-track",
        "--publish",
        "homes",
        "--splice",
        "movement",
    )
    assert "by a movement splice" in run.err
    read = ledger.read("homes")
    first, second = (
        values_of(least_squares(*fit)[0]) for fit in [(FIRST, [2020, 2021]), (FIRST + LATER, [2020, 2021, 2022])]
    )
    assert values_of(read)[2] == pytest.approx(first[1] * second[2] / second[1]) == pytest.approx(110.537, abs=0.0005)
    assert list(read.rows["status"]) == ["ok", "ok", "spliced"]
    assert read.rows["change_se"][2] == pytest.approx(fit.rows["change_se"][2])
    assert set(ledger.verify("homes")["result"]) == {"confirmed"}
    before = ledger.path.read_bytes()
    assert ledger.publish("homes", fit, splice="movement").rows["outcome"][2] == "same"
    assert ledger.path.read_bytes() == before


def test_without_a_splice_the_seam_is_marked_and_the_report_has_the_fits_own_change(ledger):
    receipt = ledger.publish("homes", release(FIRST + LATER))
    assert "differ by -1.07%, but the fit that gave 2022 measured a change of +0.66%" in receipt.warnings[-1]
    read = ledger.read("homes")
    assert list(read.rows["status"]) == ["ok", "ok", "seam"]
    assert "up 0.66% on 2021 in the latest fit" in compose(read, {}, None, 0).headline
    ledger.publish("homes", release(FIRST + LATER), force="late sales")
    assert list(ledger.read("homes").rows["status"]) == ["ok", "revised", "ok"]


@pytest.mark.parametrize(("method", "factor"), [("movement", 1.1), ("window", 1), ("mean", 1.1**0.5)])
def test_each_splice_and_each_sub_index(method, factor):
    ledger = Ledger()
    ledger.publish("a", series([100, 110], YEARS[:2], method="sets", parts={"oil": [100, 121]}))
    later = series([100, 100, 105], YEARS, method="sets", parts={"oil": [100, 100, 90]})
    ledger.publish("a", later, splice=method)
    assert values_of(ledger.read("a")) == pytest.approx([100, 110, 105 * factor])
    assert ledger.read("a").groups["index"][2] == pytest.approx(90 * factor**2)


def test_a_splice_meets_a_revised_value_as_revised():
    Ledger().publish("a", series([100, 110], YEARS[:2], method="sets"))
    Ledger().publish("a", series([100, 120, 126], YEARS, method="sets"), force="late sales", splice="movement")
    assert values_of(Ledger().read("a")) == [100, 120, 126]


def test_a_frozen_baseline_takes_no_splice():
    with pytest.raises(InputError, match="needs no --splice"):
        Ledger().publish("a", series([1000]), splice="mean")


def least_squares(pairs, years):
    """A repeat-sales fit with a known noise, and the weights of its log values on the pairs' log changes."""
    design = np.array([[(year == sold) - (year == bought) for year in years[1:]] for bought, sold, _ in pairs], float)
    weights = np.vstack([np.zeros(len(pairs)), np.linalg.pinv(design)])
    values, covariance = 100 * np.exp(weights @ np.log([rise for *_, rise in pairs])), 0.01 * weights @ weights.T
    labels, reach = list(map(str, years)), np.exp(1.959963984540054 * np.sqrt(np.diag(covariance)))
    made = series(values, labels, method="sets", covariance=pd.DataFrame(covariance, labels, labels))
    return replace(made, rows=made.rows.assign(lower=values / reach, upper=values * reach)), weights


@pytest.mark.parametrize("splice", [None, "movement", "mean"])
def test_the_covariance_across_fits_is_that_of_the_published_estimators(splice):
    ledger, pairs = Ledger(), FIRST + LATER + [(2020, 2023, 1.3), (2022, 2023, 1.1), (2021, 2023, 1.0)]
    published = np.zeros((0, len(pairs)))
    for last in (2021, 2022, 2023):
        fit, weights = least_squares([pair for pair in pairs if pair[1] <= last], range(2020, last + 1))
        ledger.publish("a", fit, revise="never", splice=splice)
        weights, known = np.pad(weights, [(0, 0), (0, len(pairs) - weights.shape[1])]), len(published)
        gaps = published - weights[:known]
        shift = 0 if not (splice and known) else gaps[-1] if splice == "movement" else gaps.mean(axis=0)
        published = np.vstack([published, weights[known:] + shift])
    truth, read = 0.01 * published @ published.T, ledger.read("a")
    np.testing.assert_allclose(read.covariance, truth, atol=1e-12)
    for made, variances in [
        (read, np.diag(truth)),
        (hci.rebase(read, base="2021"), 0.01 * np.sum((published - published[1]) ** 2, axis=1)),
    ]:
        reach = np.log(made.rows["upper"] / made.rows["index"])
        np.testing.assert_allclose(reach, 1.959964 * np.sqrt(variances), atol=1e-6)
