import builtins

import numpy as np
import pandas as pd
import pytest

import hci
from hci.baseline.trainers import import_lightgbm
from hci.dataset.kinds import kind_of
from hci.markets.market import load_market
from tests.baseline.sales import QUICK


def lots(free_text):
    """Prices are flat, and oils take over from prints."""
    luck, year = np.random.default_rng(0), np.repeat([2020, 2021], 150)
    oil = luck.random(300) < np.where(year == 2020, 0.3, 0.7)
    media = pd.Series(np.where(oil, "oil on canvas", "lithograph"))
    return pd.DataFrame(
        {
            "sale date": [f"{own}-06-01" for own in year],
            "artist": luck.choice(["Ana Holt", "Ben Ruse"], 300),
            "medium": media + [f", signed, no. {number}" for number in range(300)] if free_text else media,
            "price": np.exp(7 + 2 * oil + luck.normal(0, 0.05, 300)).round(),
        }
    )


@pytest.mark.parametrize("method", [hci.time_dummy, hci.sets])
def test_a_free_text_medium_gives_the_index_of_its_kinds(method):
    free, plain = (method(lots(free_text), market="art").rows["index"].tolist() for free_text in (True, False))
    assert free == pytest.approx(plain)
    assert free[1] == pytest.approx(100, abs=2)


def test_a_baseline_reads_media_as_it_was_trained_to():
    free, plain = (hci.train(lots(text), market="art", recipe=QUICK, model="glm") for text in (True, False))
    lot = {"artist": "Ana Holt", "medium": "Etching, 3/50"}
    assert hci.value(free, lot)["value"][0] == pytest.approx(np.exp(7), rel=0.03)
    assert hci.value(plain, lot)["reason"][0].startswith("medium the baseline never saw")
    assert set(plain.items()["medium"]) == {"oil on canvas", "lithograph"}
    assert (free.manifest["format"], plain.manifest["format"]) == (2, 1)


@pytest.mark.parametrize(
    ("medium", "kind"),
    [
        ("synthetic polymer and silkscreen ink on canvas", "acrylic"),
        ("etching with hand-colouring in watercolour", "print"),
        ("gelatin silver print", "photograph"),
        ("photolithograph", "print"),
        ("oil pastel on paper", "pastel"),
        ("Huile sur toile", "oil"),
        ("Öl auf Leinwand", "oil"),
        ("painted bronze", "sculpture"),
        ("gold foil", "other"),
    ],
)
def test_media_fall_into_their_kinds(medium, kind):
    assert kind_of(medium, load_market("art").fields["medium"].kinds) == kind


def test_a_category_of_thousands_of_levels_is_learnt_and_stays_small():
    luck, count = np.random.default_rng(0), 5_100
    effects, address = luck.normal(0, 0.5, count), np.tile(np.arange(count), 4)
    area = luck.uniform(40, 120, len(address)).round(2)
    price = area * np.exp(8 + effects[address] + luck.normal(0, 0.05, len(address)))
    sales = pd.DataFrame({"address": [f"{number} High Street" for number in address], "area": area, "price": price})
    fields = {"address": {"kind": "category"}, "area": {"kind": "number", "log": True}}
    baseline = hci.train(sales, market=hci.Market(name="flats", fields=fields), recipe=QUICK, jobs=1)
    assert not any(model.trees.categorical.any() for model in baseline.models)
    assert np.corrcoef(np.log(hci.value(baseline, sales[:500])["value"] / area[:500]), effects[:500])[0, 1] > 0.95


def test_an_age_is_held_constant_in_train_score_and_value():
    luck, sold = np.random.default_rng(0), np.repeat([2018, 2021], 300)
    made = sold - luck.integers(1, 12, 600)
    price = 30_000 * 0.88 ** (sold - made) * np.exp(luck.normal(0, 0.03, 600))
    cars = pd.DataFrame({"date": [f"{year}-07-01" for year in sold], "made": made, "price": price})
    market = hci.Market.model_validate({"name": "cars", "fields": {"made": {"kind": "age"}}})
    baseline = hci.train(cars[:300], market=market, recipe=QUICK, jobs=1)
    assert hci.score(baseline, cars[300:]).rows["index"][0] == pytest.approx(1000, rel=0.01)
    car = {"made": 2016, "date": "2021-07-01"}
    assert hci.value(baseline, car)["value"][0] == pytest.approx(30_000 * 0.88**5, rel=0.03)
    same_item = hci.score(hci.train(cars[:300], market=market, age="same-item", recipe=QUICK, jobs=1), cars[300:])
    assert same_item.rows["index"][0] == pytest.approx(1000 * 0.88**3, rel=0.02)
    assert same_item.rows["n"][0] == (made[300:] <= 2017).sum()


def test_the_working_folder_is_refused_for_a_baseline(cli, tmp_path_factory):
    lots(False).to_csv(file := tmp_path_factory.mktemp("data") / "lots.csv", index=False)
    outcome = cli("train", file, "--out", ".", "--overwrite", "--no-track")
    assert (outcome.code, "is the working folder" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    "cause", ["libgomp.so.1: cannot open shared object file", "Library not loaded: @rpath/libomp.dylib"]
)
def test_a_missing_openmp_is_named_with_its_fix(monkeypatch, cause):
    def failing(*_):
        raise OSError(cause)

    with pytest.raises(hci.InputError, match=r"OpenMP.*brew install libomp.*libgomp1"), monkeypatch.context() as patch:  # noqa: PT012
        patch.setattr(builtins, "__import__", failing)
        import_lightgbm()
