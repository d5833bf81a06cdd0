"""The covariance through each transform, against formulas worked by hand and against simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import hci
from hci.series.movement import change_between
from hci.series.uncertainty import ASSUMED, covariance_of
from tests.series.made import months, sampled, series

LABELS = months(6)
ERRORS = np.array([0.01, 0.02, 0.1, 0.02, 0.01, 0.03])
VALUES = np.array([100, 120, 90, 150, 160, 130.0])
OTHER = sampled(VALUES[::-1], ERRORS[::-1], LABELS)
Z = stats.norm.ppf(0.975)


def errors_of(rows):
    return (np.log(rows["upper"] / rows["lower"]) / (2 * Z)).to_numpy()


@pytest.mark.parametrize(
    "transform",
    [
        lambda s: hci.rebase(s, base="2020-03"),
        lambda s: hci.rebase(s, base="2020-Q1"),
        lambda s: hci.resample(s, period="quarter"),
        lambda s: hci.resample(s, period="quarter", how="last"),
        lambda s: hci.smooth(s, window=2),
        lambda s: hci.smooth(s, alpha=0.3),
        lambda s: hci.combine([s, s], weights=[1, 3]),
        lambda s: hci.smooth(hci.rebase(hci.resample(s, period="quarter"), base="2020"), alpha=0.5),
    ],
)
def test_the_covariance_is_that_of_the_numerical_derivatives(transform):
    def logs(values):
        return np.log(transform(series(values, LABELS, margin=np.nan)).rows["index"].dropna().to_numpy())

    slopes = np.column_stack([(logs(VALUES * np.exp(1e-6 * step)) - logs(VALUES)) / 1e-6 for step in np.eye(6)])
    made = sampled(VALUES, ERRORS, LABELS)
    result, expected = transform(made), slopes @ made.covariance.to_numpy() @ slopes.T
    assert result.covariance.to_numpy() == pytest.approx(expected, abs=1e-7)
    assert errors_of(result.rows.dropna(subset="index")) == pytest.approx(np.sqrt(np.diag(expected)), abs=1e-6)
    last_change = expected[-1, -1] + expected[-2, -2] - 2 * expected[-1, -2]
    assert result.rows["change_se"].iloc[-1] == pytest.approx(np.sqrt(last_change), abs=1e-6)
    assert ASSUMED not in result.findings


def test_students_t_and_sub_indices_are_carried():
    widening = stats.t.ppf(0.975, 4) / Z
    made = sampled(VALUES, ERRORS, LABELS, widening)
    made = replace(made, groups=OTHER.rows.assign(group="a"), group_covariances={"a": OTHER.covariance})
    rebased = hci.rebase(made, base="2020-03")
    assert errors_of(rebased.rows)[[2, 5]] == pytest.approx([0, widening * np.hypot(0.1, 0.03)])
    assert errors_of(rebased.groups)[[2, 3]] == pytest.approx([0, np.hypot(0.02, 0.1)])
    assert change_between(rebased, "2020-01", "2020-06", "a").exact


def test_a_link_adds_the_errors_of_the_join_unless_they_are_the_same_errors():
    counts = 36 / ERRORS**2
    old = sampled(VALUES[:3], ERRORS[:3], LABELS[:3], n=counts[:3].round())
    new = sampled(VALUES[2:], ERRORS[2:], LABELS[2:], n=counts[2:].round())
    assert errors_of(hci.link(old, new).rows)[-1] == pytest.approx(np.sqrt(0.01**2 + 2 * 0.1**2 + 0.03**2))
    whole = sampled(VALUES, ERRORS, LABELS)
    assert hci.link(old, new, correlation=1).covariance.to_numpy() == pytest.approx(whole.covariance.to_numpy())


def test_a_sub_index_that_is_new_at_a_link_takes_the_error_of_the_indexs_factor():
    old = sampled(VALUES[:3], ERRORS[:3], LABELS[:3])
    new = replace(OTHER, groups=OTHER.rows.assign(group="a"), group_covariances={"a": OTHER.covariance})
    expected = old.covariance.iloc[2, 2] + OTHER.covariance.iloc[2, 2] + OTHER.covariance.iloc[5, 5]
    assert errors_of(hci.link(old, new).groups)[-1] == pytest.approx(np.sqrt(expected))


def test_independent_members_average_their_errors_and_a_sub_index_does_not():
    made, other = sampled([100, 100, 100], 0.02, n=400), sampled([100, 101, 100], 0.04, n=100)
    assert errors_of(hci.combine([made, other]).rows)[-1] == pytest.approx(np.sqrt(2 * (0.02**2 + 0.04**2)) / 2)
    parent = replace(made, groups=other.rows.assign(group="a"))
    nested = 2 * (0.02**2 + 0.04**2 + 2 * 0.02**2)  # a mean's covariance with that of a part is its own variance
    assert errors_of(hci.combine([parent, other]).rows)[-1] == pytest.approx(np.sqrt(nested) / 2)


def test_the_assumed_covariance_is_right_for_independent_periods_and_is_stated():
    made = sampled(VALUES, ERRORS, LABELS, n=(36 / ERRORS**2).round())
    read = hci.read_series(made.to_frame())
    assert covariance_of(read).to_numpy() == pytest.approx(made.covariance.to_numpy())
    smoothed = hci.smooth(hci.rebase(read))
    assert ASSUMED in smoothed.findings
    assert not change_between(smoothed, "2020-03", "2020-06").exact


def test_the_assumed_covariance_keeps_the_errors_of_changes():
    made = series([100, 101, 102], margin=4, change_se=[np.nan, 0.005, 0.01])
    assert hci.rebase(made).rows["change_se"][1:].tolist() == pytest.approx([0.005, 0.01])


def test_a_value_without_an_interval_gives_none_to_those_that_rest_on_it():
    made = series(VALUES, LABELS, margin=np.array([1, np.nan, 1, 1, 1, 1]))
    assert list(hci.resample(made, period="quarter").rows["lower"].isna()) == [True, False]
    bare = series(VALUES[::-1], LABELS, margin=np.nan)
    for result in (hci.rebase(bare), hci.combine([made, bare])):
        assert result.rows["lower"].isna().all()
        assert result.covariance is None
