import numpy as np
import pytest

import hci
from hci.methods.regression import chaining
from tests.dataset.test_one_path import lots


def change_errors(covariance):
    steps = np.diff(np.eye(len(covariance)), axis=0)
    return np.sqrt(np.diag(steps @ covariance.to_numpy() @ steps.T))


@pytest.mark.parametrize("method", [hci.sets, hci.repeat_sales, hci.time_dummy, hci.sector])
def test_the_covariance_gives_the_error_of_each_change(method):
    series = method(lots()[0], flat_premium=25)
    assert series.covariance.index.tolist() == series.rows["period"].tolist()
    assert change_errors(series.covariance) == pytest.approx(series.rows["change_se"][1:].to_numpy(), rel=1e-4)


def test_the_covariance_gives_the_bounds_of_a_fit_from_another_base():
    first, later = (hci.time_dummy(lots()[0], flat_premium=25, base=base, by="artist") for base in (2010, 2013))
    for group in (None, "Una Bell"):
        own, other = ((s.group_covariances[group] if group else s.covariance) for s in (first, later))
        moved = np.diag(own) + own.loc["2013", "2013"] - 2 * own["2013"].to_numpy()
        assert moved == pytest.approx(np.diag(other), abs=1e-15)


def test_a_chain_too_large_to_keep_whole_has_nearly_the_same_covariance(monkeypatch):
    whole = hci.sector(lots(count=3000)[0], flat_premium=25).covariance
    monkeypatch.setattr(chaining, "_MOST_FOLDED", 6 * 1000)
    folded = hci.sector(lots(count=3000)[0], flat_premium=25).covariance
    assert change_errors(folded) == pytest.approx(change_errors(whole), rel=0.1)
