import numpy as np
import pandas as pd
import pytest

import hci
from hci.dataset.drafting import draft
from tests.dataset.drafting.made import sales


def rich():
    rng, frame = np.random.default_rng(3), sales(1200)
    sector = rng.integers(15, size=1200)
    return frame.assign(
        row=np.arange(1200),
        storey=[f"{low:02} TO {low + 2:02}" for low in rng.integers(9, size=1200) * 3 + 1],
        driven=[f"{n}k Miles" for n in rng.integers(1, 99, 1200)],
        plot=np.where(rng.random(1200) < 0.3, "unknown", rng.integers(100, 900, 1200).astype(str)),
        zipcode=98000 + rng.integers(20, size=1200),
        sector=sector,
        lat=rng.uniform(47, 48, 1200),
        lng=rng.uniform(-123, -122, 1200),
        title=[f"A fine {name} number {n}" for n, name in enumerate(frame["model"])],
        released=pd.Timestamp("2010") + pd.to_timedelta(rng.integers(3000, size=1200), "D"),
        price=frame["price"] * np.exp(rng.normal(0, 0.5, 15))[sector],
    )


def test_each_column_gets_its_kind():
    market = draft(rich()).market
    kinds = {name: market.fields[name].kind for name in market.features}
    assert [name for name in kinds if kinds[name] == "category"] == ["model", "zipcode", "sector"]
    assert [name for name in kinds if kinds[name] == "number"] == [
        "size",
        "storey",
        "driven",
        "plot",
        "lat",
        "lng",
        "age",
    ]
    assert (market.texts, market.coordinates, market.main_category) == (["title"], ["lat", "lng"], "sector")
    rows = hci.read(rich(), market=market).rows
    assert rows["driven"].iloc[0] == 1000 * int(rich()["driven"][0].partition("k")[0])
    assert rows["age"].tolist() == pytest.approx((rich()["sale_date"] - rich()["released"]).dt.days / 365.25, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_draft_is_the_same_for_any_order_of_rows_and_any_split_into_files(seed):
    shuffled = rich().sample(frac=1, random_state=seed)
    assert draft([shuffled[:500], shuffled[500:]], name="x").text == hci.draft_market(rich(), name="x")


def test_a_draft_up_to_a_date_owes_nothing_to_later_rows():
    frame = rich()
    late = frame["sale_date"] >= "2021"
    frame.loc[late, "size"] = frame["price"][late]
    frame["colour"] = np.where(late, "red", "")
    assert draft(frame, until="2020").text == draft(frame[~late].drop(columns="colour")).text != draft(frame).text


def test_a_draft_states_the_lowest_format_that_it_needs():
    assert "format = 1\n" in hci.draft_market(sales(100).drop(columns="model"))
    assert "format = 2\n" in hci.draft_market(sales(100))


def test_a_header_cannot_break_out_of_a_comment():
    frame = sales(300).rename(columns={"model": 'a"\nunit = "size"'})
    assert draft(frame.assign(copy=frame.iloc[:, 1])).market.unit is None


@pytest.mark.parametrize("count", [1, 2, 5, 25])
def test_a_tiny_file_gets_a_draft(count):
    assert draft(rich()[:count]).market.price.total == ["price"]


def test_singapores_flats_follow_the_official_index(real_data):
    flats = real_data / "homes/singapore_flats.csv.gz"
    ours = hci.time_dummy(flats, market=draft(flats).market, period="quarter").rows.set_index("period")["index"]
    official = pd.read_csv(real_data / "official/singapore_resale_index.csv").set_index("quarter")["index"][ours.index]
    assert (ours / ours[:4].mean()).tolist() == pytest.approx((official / official[:4].mean()).tolist(), rel=0.04)
