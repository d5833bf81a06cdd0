"""Every method takes its rows from the one loader, so none can disagree with another about a file."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomli_w

import hci
from hci.dataset import loading
from hci.methods.catalogue import METHODS

SPELLINGS = {
    "Una Bell": ["Una Bell", "Una Bell", "Una Bell", "Bell, Una", "UNA BELL (1850-1920)"],
    "Ivo Marsh": ["Ivo Marsh", "Ivo Marsh", "Marsh, Ivo"],
    "Ada Quill": ["Ada Quill"],
}
SIZES = {"20 x 30 cm": 600, "50 x 60 cm": 3000, "100 x 120 cm": 12000}


def lots(seed=0, count=600, years=(2010, 2016), noise=0.05):
    """A flat market, with each lot's true artist and area."""
    rng = np.random.default_rng(seed)
    artist, size = rng.choice(list(SPELLINGS), count), rng.choice(list(SIZES), count)
    area = pd.Series(size).map(SIZES)
    worth = pd.Series(artist).map({"Una Bell": 90, "Ivo Marsh": 20, "Ada Quill": 5}) * np.sqrt(area)
    days = pd.Timestamp(f"{years[0]}") + pd.to_timedelta(rng.integers(0, 365 * (years[1] - years[0]), count), "D")
    sales = {
        "id": [f"{name[0]}{a}-{n}" for name, a, n in zip(artist, area, rng.integers(0, 9, count), strict=True)],
        "Artist": [rng.choice(SPELLINGS[name]) for name in artist],
        "Medium": "oil",
        "Dimensions": size,
        "Sale date": days.strftime("%Y-%m-%d"),
        "Hammer price": (worth * np.exp(rng.normal(0, noise, count))).round(),
    }
    return pd.DataFrame(sales), artist, area


def with_premium(sales):
    return sales.assign(**{"Price with premium": sales["Hammer price"] * 1.25}).drop(columns="Hammer price")


def saved(sales, form):
    if form == "frame":
        return sales
    if form == "read":
        return hci.read(sales)
    if form == "halves":
        return [sales[::2], sales[1::2]]
    if form == "parquet":
        sales.to_parquet("sales.parquet")
        return "sales.parquet"
    if form == "jsonl":
        sales.to_json("sales.jsonl", orient="records", lines=True)
        return "sales.jsonl"
    Path("sales.csv.gz").write_bytes(gzip.compress(sales.to_csv(index=False, sep=";", decimal=",").encode("utf-16")))
    return "sales.csv.gz"


@pytest.fixture(scope="module")
def art_baseline():
    return hci.train(lots(99, years=(2009, 2010))[0], model="glm")


@pytest.mark.parametrize(("seed", "form"), list(enumerate(["frame", "read", "halves", "parquet", "jsonl", "utf-16"])))
def test_every_method_sees_the_same_rows_prices_names_and_periods(art_baseline, form, seed):
    sales, artist, area = lots(seed, 300)
    truth = sorted(zip(sales["id"], artist, area, sales["Hammer price"], sales["Sale date"], strict=True))
    source = saved(sales.sample(frac=1, random_state=seed), form)
    calls = {name: method.function for name, method in METHODS.items() if method.from_data and method.basis}
    calls |= {
        "score": lambda *given, **options: hci.score(art_baseline, *given, period="year", interval="normal", **options),
        "train": lambda *given, **options: hci.train(*given, model="glm", pool=True, period="year", **options),
        "artist_prices": hci.artist_prices,
    }
    for name, call in calls.items():
        seen, in_order = [], loading._in_time_order
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(loading, "_in_time_order", lambda data: seen.append(in_order(data)) or seen[-1])  # noqa: B023
            call(source, flat_premium=25)
        [data] = seen
        rows, hammer = data.rows, data.rows["price"] / (1.25 if data.basis == "with-premium" else 1)
        days = rows["date"].dt.strftime("%Y-%m-%d")
        assert sorted(zip(rows["id"], rows["artist"], rows["area"], hammer.round(6), days, strict=True)) == truth, name
        assert days.is_monotonic_increasing, name
        assert all(day.startswith(data.labels[at]) for day, at in zip(days, data.periods, strict=True)), name


def test_a_dataset_or_a_table_takes_the_place_of_its_file(art_baseline):
    lots()[0].to_csv("sales.csv", index=False)
    data, table = (read("sales.csv", flat_premium=25) for read in (hci.load_dataset, hci.read))
    for method in (
        hci.time_dummy,
        hci.artist_index,
        lambda x, **more: hci.score(art_baseline, x, period="year", **more),
    ):
        direct = method("sales.csv", flat_premium=25)
        for series in (method(data), method(table)):
            pd.testing.assert_frame_equal(series.rows, direct.rows)
            assert (series.settings, series.sources) == (direct.settings, direct.sources)
    fewer = hci.time_dummy(data.leave_out(data.periods == 0, "too early"))
    assert fewer.rows["period"][0] == "2011"
    assert fewer.sources[0].left_out[0].count == data.counts()[0]
    with pytest.raises(hci.InputError, match="already read, so dates cannot"):
        hci.time_dummy(data, dates="day-first")


@pytest.mark.parametrize("name", ["source", "snapshot", "line", "month", "period", "file", "item", "flag", "index"])
def test_no_field_has_a_special_name(name, cli):
    rng = np.random.default_rng(0)
    year = np.repeat([2020, 2021], 200)
    kind = np.where(rng.random(400) < np.where(year == 2020, 0.2, 0.8), "dealer", "private")
    sales = pd.DataFrame({"date": year, name: kind, "price": np.where(kind == "dealer", 200, 100)})
    market = {"name": "things", "date": ["date"], "fields": {name: {"kind": "category"}}}
    Path("things.toml").write_text(tomli_w.dumps(market))
    for own, part in sales.groupby("date"):
        part.assign(date=f"{own}-01-01").to_csv(f"{own}.csv", index=False)
    files, options = ["2020.csv", "2021.csv"], {"market": "things.toml"}
    assert hci.time_dummy(files, **options).rows["index"].tolist() == pytest.approx([100, 100])
    assert hci.sets(files, write_sets="sets.csv", **options).rows["index"].tolist() == pytest.approx([100, 100])
    assert set(pd.read_csv("sets.csv")[name]) == {"dealer", "private"}
    for baseline in (hci.train(files[0], model="glm", **options), hci.train(files, model="glm", pool=True, **options)):
        assert hci.score(baseline, files, period="year").rows["index"].tolist() == pytest.approx([1000] * 2, rel=0.01)
    assert hci.comparables(baseline, {name: "dealer"}).columns.is_unique
    assert cli("check", *files, "--market", "things.toml", "--out", "kept.csv").code == 0
    assert set(pd.read_csv("kept.csv")[name]) == {"dealer", "private"}


def test_a_baseline_puts_later_prices_on_its_own_basis_and_reads_dimensions(art_baseline):
    later = lots(1, years=(2011, 2012))[0]
    larger = later[(later["Dimensions"] != "20 x 30 cm") | (later.index % 4 == 0)]
    assert "area" in art_baseline.importance
    for sales in (larger, with_premium(larger)):
        index = hci.score(art_baseline, sales, period="year", flat_premium=25).rows["index"]
        assert index.tolist() == pytest.approx([1000], abs=15)
    with pytest.raises(hci.InputError, match="No premium schedule covers.*--flat-premium"):
        hci.score(art_baseline, with_premium(later), period="year")
    item = {"artist": "Bell, Una", "medium": "oil", "dimensions": "50 x 60 cm"}
    assert hci.value(art_baseline, item)["value"][0] == pytest.approx(90 * 3000**0.5, rel=0.03)


def test_a_baseline_that_recorded_only_its_price_header_knows_its_basis_too(art_baseline, monkeypatch):
    for key in ("basis", "reduced"):
        monkeypatch.delitem(art_baseline.manifest["reading"], key)
    later = with_premium(lots(1, years=(2011, 2012))[0])
    index = hci.score(art_baseline, later, period="year", flat_premium=25).rows["index"]
    assert index.tolist() == pytest.approx([1000], abs=15)


def test_lots_marked_unsold_are_not_scored(art_baseline):
    later = lots(1, years=(2011, 2012))[0].assign(**{"Bought in": ["yes", "no"] * 300})
    assert hci.score(art_baseline, later, period="year").rows["n"].tolist() == [300]


def test_every_method_joins_an_artists_spellings_and_leaves_out_followers_and_schools(art_baseline):
    sales = lots()[0]
    others = sales[:200].assign(Artist=["Circle of Una Bell", "Dutch School", "Bell, Una (after, 1850-1920)", ""] * 50)
    sales = pd.concat([sales, others.assign(**{"Hammer price": 10**6})])
    sector = hci.sector(sales, flat_premium=25)
    assert set(sector.tables["constituents"]["artist"]) == set(SPELLINGS)
    results = [
        sector,
        hci.sets(sales, set_by=["artist", "area"], flat_premium=25),
        hci.time_dummy(sales, flat_premium=25),
        hci.artist_index(sales),
        hci.score(art_baseline, sales, period="year"),
        hci.train(sales, model="glm"),
    ]
    for result in results:
        assert {group.reason: group.count for group in result.sources[0].left_out} == {
            "not surely by the artist": 100,
            "with no known artist": 100,
        }
    own = hci.time_dummy(sales, artists="Bell, Una", flat_premium=25)
    assert own.sources[0].kept == (lots()[1] == "Una Bell").sum()
