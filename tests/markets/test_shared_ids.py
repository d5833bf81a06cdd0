import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from hci.markets import repeats


@given(st.lists(st.none() | st.text("aAb", max_size=3), max_size=30))
def test_a_large_file_finds_the_same_shared_ids_as_pandas(monkeypatch, ids):
    """The hash ignores letter case, and takes a missing id for an empty one."""
    monkeypatch.setattr(repeats, "_ROWS_WORTH_HASHING", 0)
    column = pd.Series(ids, dtype="str")
    np.testing.assert_array_equal(repeats.shared(column.array), column.duplicated(keep=False))
