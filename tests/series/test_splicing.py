import numpy as np
import pandas as pd
import pytest

from hci import InputError
from hci.series.splicing import MEETS, SPLICES, splice, splice_weights

CHANGES = [(1.1, 0.9, 1.2), (0.8, 1.3, 1.4), (1.3, 1.3, 0.8)]
WINDOWS = [pd.Series(np.cumprod([1, *changes]), list("abcdef"[i : i + 4])) for i, changes in enumerate(CHANGES)]


@pytest.mark.parametrize(
    ("meet", "ends"), [("previous", [1.33056, 1.18976, 1.284405]), ("published", [1.33056, 1.33848, 1.306793])]
)
def test_the_values_of_the_r_package_gpindex(meet, ends):
    assert [splice(WINDOWS, method, meet)["f"] for method in SPLICES] == pytest.approx(ends, abs=5e-7)


@pytest.mark.parametrize("meet", MEETS)
@pytest.mark.parametrize("method", SPLICES)
def test_windows_that_agree_give_the_whole_series_whatever_their_scales(method, meet):
    whole = pd.Series(np.random.default_rng(0).uniform(50, 150, 9), list("abcdefghi"))
    windows = [whole[:4], 3 * whole[1:7].drop("c"), whole[4:] / 7]
    assert splice(windows, method, meet).to_dict() == pytest.approx(whole.to_dict())


def test_windows_must_overlap():
    with pytest.raises(InputError, match="overlap"):
        splice_weights([["a", "b"], ["c"]])
