"""Nothing from a later period, and nothing about how the work is done, may reach a value."""

import numpy as np
import pandas as pd
import pytest

import hci
from hci.methods.rolling import choices
from tests.methods.rolling.markets import MARKET, codes, sales, until

TRUTH = np.linspace(0, 0.2, 7)
SHOWN = ["period", "index", "lower", "upper", "n"]


def unruly(seed):
    """After the fifth month come other spellings, new levels and words, other scales, and a new column."""
    random, frame = np.random.default_rng(seed), sales(TRUTH, 130, seed, bend=0.2)
    words = np.array(["old", "fine", "boxed", "signed", "worn", "rare", "blue", "early", "large", "plain", "oak"])
    frame["description"] = [" ".join(random.choice(words, 6)) for _ in frame.index]
    late = pd.concat([frame[frame["date"] >= "2020-06"]] * 5, ignore_index=True)
    late = late.assign(
        model=late["model"].str.upper().mask(random.random(len(late)) < 0.2, "Aardvark"),
        finish=late["finish"].str.title().mask(random.random(len(late)) < 0.1, "chrome"),
        size=late["size"] * random.choice([1, 50], len(late)),
        description="newly " + late["description"],
        price=late["price"] * np.exp(random.normal(0, 0.5, len(late))),
        dealer=random.choice(["north", "south"], len(late)),
    )
    return pd.concat([until(frame, 5), late], ignore_index=True)


@pytest.mark.parametrize("seed", range(2))
def test_cutting_the_file_changes_no_earlier_value(seed, monkeypatch):
    monkeypatch.setattr(choices, "ROWS_IN_WINDOW", 600)
    frame, options = unruly(seed), {"period": "month", "weights": ["equal", "value"][seed], "by": "finish"}
    whole = hci.index(frame.sample(frac=1, random_state=seed), jobs=2, **options)
    assert set(whole.tables["windows"]["model"]) == {"boosting"}
    assert "drafted" in codes(whole)
    for month in (5, 6):
        cut = hci.index(until(frame, month).dropna(axis=1, how="all"), jobs=1, **options)
        assert cut.settings == whole.settings
        pd.testing.assert_frame_equal(cut.rows[SHOWN], whole.rows[SHOWN][:month], rtol=1e-12)
        parts = [own.groups.set_index([own.groups["group"].str.lower(), "period"])["index"] for own in (cut, whole)]
        pd.testing.assert_series_equal(parts[0], parts[1][parts[0].index], rtol=1e-12)


def test_a_later_spelling_of_an_artist_changes_nothing():
    frame = sales(TRUTH[:4], 200, bend=0.2).rename(columns={"model": "artist", "finish": "medium", "size": "area"})
    late = frame[frame["date"] >= "2020-04"]
    late = pd.concat([late.assign(artist=late["artist"] + " (1901-1980)")] * 4)
    cut, whole = (
        hci.index(own, period="month", window=3, jobs=1) for own in (until(frame, 3), [until(frame, 3), late])
    )
    assert whole.definition["market"] == "art"
    assert cut.rows["index"].tolist() == whole.rows["index"].tolist()[:3]


def test_dask_gives_the_same_series():
    distributed = pytest.importorskip("distributed")
    frame, options = sales(TRUTH[:4], 200), {"market": MARKET, "period": "month", "window": 3}
    with distributed.LocalCluster(
        n_workers=1, processes=False, dashboard_address=None, protocol="inproc://"
    ) as cluster:
        shared = hci.index(frame, scheduler=cluster.scheduler_address, **options)
    pd.testing.assert_frame_equal(shared.rows, hci.index(frame, jobs=1, **options).rows, check_exact=True)
